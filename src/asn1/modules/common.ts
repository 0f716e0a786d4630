/** The structures that keys, certificates and messages share. */
import * as asn from '../schema.ts';

/** An AlgorithmIdentifier (RFC 5280 section 4.1.1.2) names an algorithm and holds its parameters. */
export const ALGORITHM = asn.sequence({ oid: asn.oid, parameters: asn.optional(asn.any) });
export type Algorithm = asn.Decoded<typeof ALGORITHM>;

/** Many algorithms that have no parameters put an encoded NULL in their place. */
export const NULL_PARAMETERS = Buffer.of(5, 0);

/** Returns the encoded parameters of an algorithm, or undefined if they are absent or NULL. */
export function algorithmParameters({ parameters }: Algorithm): Buffer | undefined {
  return asn.fits(asn.nullValue, parameters) ? undefined : parameters;
}

/** An Attribute (X.501) is an OID with a set of values. */
export const ATTRIBUTE = asn.sequence({ oid: asn.oid, values: asn.setOf(asn.any) });
export type Attribute = asn.Decoded<typeof ATTRIBUTE>;

/** RFC 8017 section 9.2. */
export const DIGEST_INFO = asn.sequence({ digestAlgorithm: ALGORITHM, digest: asn.octetString });

/** RFC 5652 section 3. */
export const CONTENT_INFO = asn.sequence({ contentType: asn.oid, content: asn.optionalExplicit(0, asn.any) });

/** RFC 5652 section 6.1. */
export const ENCRYPTED_CONTENT_INFO = asn.sequence({
  contentType: asn.oid,
  contentEncryptionAlgorithm: ALGORITHM,
  encryptedContent: asn.optionalImplicit(0, asn.octetString),
});

/** A PFX is the outermost structure of a PKCS#12 file (RFC 7292 section 4). */
export const PFX = asn.sequence({
  version: asn.count,
  authSafe: CONTENT_INFO,
  macData: asn.optional(asn.unchecked(asn.sequence({}))),
});
