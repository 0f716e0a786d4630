/** The structures that keys, certificates and messages share. */
import * as asn from '../schema.ts';

/** RFC 5280 section 4.1.1.2. */
export const ALGORITHM = asn.sequence({ oid: asn.oid, parameters: asn.optional(asn.any) });
export type Algorithm = asn.Decoded<typeof ALGORITHM>;

/** The parameters that many algorithms have in place of none. */
export const NULL_PARAMETERS = Buffer.of(5, 0);

/** NULL parameters count as absent. */
export function algorithmParameters({ parameters }: Algorithm): Buffer | undefined {
  return asn.fits(asn.nullValue, parameters) ? undefined : parameters;
}

/** X.501. */
export const ATTRIBUTE = asn.sequence({ oid: asn.oid, values: asn.setOf(asn.any) });
export type Attribute = asn.Decoded<typeof ATTRIBUTE>;

/** RFC 8017 section 9.2. */
export const DIGEST_INFO = asn.sequence({ digestAlgorithm: ALGORITHM, digest: asn.octetString });

/** RFC 5652 section 3. */
export const CONTENT_INFO = asn.sequence({ contentType: asn.oid, content: asn.wrapped(0, asn.any) });

/** RFC 5652 section 6.1. */
export const ENCRYPTED_CONTENT_INFO = asn.sequence({
  contentType: asn.oid,
  contentEncryptionAlgorithm: ALGORITHM,
  encryptedContent: asn.tagged(0, asn.octetString),
});

/** RFC 7292 section 4. */
export const PFX = asn.sequence({
  version: asn.count,
  authSafe: CONTENT_INFO,
  macData: asn.optional(asn.unchecked(asn.sequence({}))),
});
