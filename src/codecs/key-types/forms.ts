/** The forms in which PKCS#8 can hold an ML-DSA or ML-KEM key. */

/**
 * The forms have OpenSSL's names, in its order of preference. The first three are the standard's choices. The others
 * are what earlier implementations wrote, without the ASN.1 around the bytes or with the public key appended.
 */
export const KEY_FORMS = ['seed-priv', 'priv-only', 'seed-only', 'oqskeypair', 'bare-priv', 'bare-seed'] as const;

export type KeyForm = (typeof KEY_FORMS)[number];

/** KeyForms lists the acceptable forms for a type of key. A key is written in the first that it has the parts for. */
export type KeyForms = Partial<Record<'ml-dsa' | 'ml-kem' | 'slh-dsa', readonly KeyForm[]>>;
