/** The bags of PKCS#12: their types, their structures and their attributes. */
import { ATTRIBUTE } from '../../asn1/modules/common.ts';
import * as asn from '../../asn1/schema.ts';

/** BAG holds the OIDs of the bag types (RFC 7292 section 4.2). */
export const BAG = {
  key: '1.2.840.113549.1.12.10.1.1',
  shroudedKey: '1.2.840.113549.1.12.10.1.2',
  certificate: '1.2.840.113549.1.12.10.1.3',
  crl: '1.2.840.113549.1.12.10.1.4',
  secret: '1.2.840.113549.1.12.10.1.5',
  safeContents: '1.2.840.113549.1.12.10.1.6',
} as const;

/** A CertBag has this type if it holds an X.509 certificate. */
export const X509_CERTIFICATE = '1.2.840.113549.1.9.22.1';

export const BAG_ATTRIBUTE = {
  friendlyName: '1.2.840.113549.1.9.20',
  localKeyId: '1.2.840.113549.1.9.21',
  cspName: '1.3.6.1.4.1.311.17.1',
  localKeySet: '1.3.6.1.4.1.311.17.2',
  javaTrustedUsage: '2.16.840.1.113894.746875.1.1',
} as const;

/** RFC 7292 section 4.2. */
export const SAFE_BAG = asn.sequence({
  bagId: asn.oid,
  bagValue: asn.explicit(0, asn.any),
  bagAttributes: asn.optional(asn.setOf(ATTRIBUTE)),
});
export const SAFE_CONTENTS = asn.sequenceOf(SAFE_BAG);

/**
 * CertBag and SecretBag share this structure (RFC 7292 sections 4.2.3 and 4.2.5). An X.509 certificate is wrapped in an
 * OCTET STRING.
 */
export const TYPED_VALUE = asn.sequence({ type: asn.oid, value: asn.explicit(0, asn.any) });
