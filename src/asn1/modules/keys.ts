/**
 * The structures of keys and their parameters. Numbers are `unsigned`, so they may be padded or lack their sign byte.
 * Some sequences are extensible, so that a key can still be read if the program that wrote it added a field.
 */
import * as asn from '../schema.ts';
import { ALGORITHM, ATTRIBUTE } from './common.ts';

const { unsigned } = asn;

/** A key's AlgorithmIdentifier leaves its parameters unchecked, so their decoder decides how lenient to be. */
const KEY_ALGORITHM = asn.extensibleSequence({ oid: asn.oid, parameters: asn.optional(asn.unchecked(asn.any)) });

/**
 * In a SubjectPublicKeyInfo (RFC 5280 section 4.1), the BIT STRING holds an RSAPublicKey, DSA's y as an INTEGER, an EC
 * point, or the raw key of RFC 8410.
 */
export const KEY_INFO_FIELDS = { algorithm: KEY_ALGORITHM, subjectPublicKey: asn.bitBytes };
export const SUBJECT_PUBLIC_KEY_INFO = asn.sequence(KEY_INFO_FIELDS);

/** The attributes of a PrivateKeyInfo are a SET under the implicit tag [0]. */
export const KEY_ATTRIBUTES = asn.implicit(0, asn.setOf(ATTRIBUTE));

/**
 * In a PrivateKeyInfo (RFC 5958 section 2), `privateKey` holds an RSAPrivateKey, DSA's x, an ECPrivateKey, or the OCTET
 * STRING of RFC 8410.
 */
export const PRIVATE_KEY_INFO = asn.extensibleSequence({
  version: unsigned,
  privateKeyAlgorithm: KEY_ALGORITHM,
  privateKey: asn.octetString,
  attributes: asn.optional(asn.unchecked(KEY_ATTRIBUTES)),
  // Some programs tag this field explicitly. It then reads as a constructed string with one piece.
  publicKey: asn.optionalImplicit(1, asn.bitBytes),
});

/** RFC 5958 section 3. */
export const ENCRYPTED_PRIVATE_KEY_INFO = asn.sequence({
  encryptionAlgorithm: ALGORITHM,
  encryptedData: asn.octetString,
});

/** RFC 8017 appendix A.1.1. */
export const RSA_PUBLIC_KEY = asn.sequence({ n: unsigned, e: unsigned });

/**
 * An RSAPrivateKey (RFC 8017 appendix A.1.2) is declared here with the field names of section 3.2. The RFC requires the
 * fields after d, but some programs leave them out.
 */
export const RSA_PRIVATE_KEY = asn.sequence({
  version: unsigned,
  n: unsigned,
  e: unsigned,
  d: unsigned,
  p: asn.optional(unsigned),
  q: asn.optional(unsigned),
  dp: asn.optional(unsigned),
  dq: asn.optional(unsigned),
  qInv: asn.optional(unsigned),
  otherPrimeInfos: asn.orEmpty(
    asn.sequenceOf(asn.sequence({ prime: unsigned, exponent: unsigned, coefficient: unsigned })),
  ),
});

/** The fields of RSASSA-PSS-params (RFC 4055 section 3.1) default to SHA-1, MGF1 with SHA-1, 20 and 1. */
export const PSS_PARAMETERS = asn.sequence({
  hashAlgorithm: asn.optionalExplicit(0, ALGORITHM),
  maskGenAlgorithm: asn.optionalExplicit(1, ALGORITHM),
  saltLength: asn.optionalExplicit(2, asn.integer),
  trailerField: asn.optionalExplicit(3, asn.integer),
});

/** RFC 3279 section 2.3.2. */
export const DSA_PARAMETERS = asn.extensibleSequence({ p: unsigned, q: unsigned, g: unsigned });

/** The traditional DSA private and public keys are OpenSSL's own structures, which no standard describes. */
export const DSA_PRIVATE_KEY = asn.sequence({
  version: unsigned,
  p: unsigned,
  q: unsigned,
  g: unsigned,
  y: unsigned,
  x: unsigned,
});
export const DSA_PUBLIC_KEY = asn.sequence({ y: unsigned, p: unsigned, q: unsigned, g: unsigned });

/** DSA and ECDSA signatures have the same structure, Dss-Sig-Value (RFC 3279 sections 2.2.2 and 2.2.3). */
export const SIGNATURE_PAIR = asn.sequence({ r: unsigned, s: unsigned });

/** PKCS#3 section 9. */
export const DH_PARAMETERS = asn.sequence({ p: unsigned, g: unsigned, privateValueLength: asn.optional(asn.count) });

/** X9.42 Diffie-Hellman parameters are the DomainParameters of RFC 3279 section 2.3.3. */
export const X942_PARAMETERS = asn.sequence({
  p: unsigned,
  g: unsigned,
  q: unsigned,
  j: asn.optional(unsigned),
  validationParms: asn.optional(asn.sequence({ seed: asn.bitBytes, counter: asn.count })),
});

/** In a SpecifiedECDomain (SEC 1 version 2, appendix C.2), the parameter of a prime field is its prime. */
export const SPECIFIED_EC_DOMAIN = asn.extensibleSequence({
  version: unsigned,
  fieldId: KEY_ALGORITHM,
  curve: asn.extensibleSequence({ a: asn.octetString, b: asn.octetString, seed: asn.optional(asn.bitBytes) }),
  base: asn.octetString,
  order: unsigned,
  cofactor: asn.optional(unsigned),
});
export type SpecifiedEcDomain = asn.Decoded<typeof SPECIFIED_EC_DOMAIN>;

/** RFC 5480 section 2.1.1. */
export const EC_PARAMETERS = asn.choice({ namedCurve: asn.named('oid', asn.oid), specifiedCurve: SPECIFIED_EC_DOMAIN });

/** RFC 5915 section 3. */
export const EC_PRIVATE_KEY = asn.extensibleSequence({
  version: unsigned,
  privateKey: asn.octetString,
  parameters: asn.optionalExplicit(0, asn.any),
  publicKey: asn.optionalExplicit(1, asn.bitBytes),
});
