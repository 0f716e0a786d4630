/** The structures of certificates (RFC 5280 section 4.1), CRLs (section 5.1) and requests (RFC 2986 section 4). */
import { TAG } from '../cursor.ts';
import * as asn from '../schema.ts';
import { isUnicode, STRING_TAG } from '../strings.ts';
import { ALGORITHM, ATTRIBUTE } from './common.ts';
import { KEY_INFO_FIELDS } from './keys.ts';

/** In a name, OpenSSL accepts most string types, BIT STRING, SEQUENCE, and some types that it does not know. */
const NAME_VALUE_TAGS = [3, 7, 8, 9, 11, 12, 13, 14, 15, 18, 19, 20, 22, 28, 29, 30, TAG.sequence];

/** A NamePart is one AttributeTypeAndValue of a distinguished name. */
export interface NamePart extends asn.Value {
  readonly oid: string;
}

function rdnType(isValid: (value: asn.Value) => boolean): asn.Type<readonly NamePart[]> {
  const value = asn.constrained(asn.anyValue, (given) => NAME_VALUE_TAGS.includes(given.tag) && isValid(given));
  const part = asn.sequence({ oid: asn.oid, value });
  return asn.setOf(
    asn.map(
      part,
      ({ oid, value }): NamePart => ({ oid, ...value }),
      (flat) => ({ oid: flat.oid, value: flat }),
    ),
  );
}

/** OpenSSL requires the strings of a RelativeDistinguishedName to be valid Unicode only if it is part of a Name. */
export const RDN = rdnType(() => true);
export const RDN_SEQUENCE = asn.sequenceOf(rdnType(isUnicode));
export const NAME = asn.keepingBytes(asn.named('rdns', RDN_SEQUENCE));
export type Name = asn.Decoded<typeof NAME>;

/** The text of a Time is not checked here, since a malformed time still has to be printed. */
export const TIME = asn.oneStringOf(STRING_TAG.utcTime, STRING_TAG.generalizedTime);
export type Time = asn.Decoded<typeof TIME>;

/** The value of an extension is nested DER, which is decoded only when it is needed. */
export const EXTENSION_FIELDS = asn.sequence({
  oid: asn.oid,
  isCritical: asn.withDefault(asn.boolean, false),
  value: asn.octetString,
});
export type Extension = asn.Decoded<typeof EXTENSION_FIELDS>;
export const EXTENSIONS = asn.sequenceOf(EXTENSION_FIELDS);

/** A version keeps its encoded number, so 0 means version 1. */
const VERSION = asn.map(asn.integer, Number, BigInt);

/** Here a key's AlgorithmIdentifier must be well formed, but it may name an algorithm that tsl does not support. */
const KEY_INFO = asn.encoded(asn.sequence({ ...KEY_INFO_FIELDS, algorithm: ALGORITHM }));

/** `innerAlgorithm` is the field that RFC 5280 calls signature: the copy of the algorithm that the signature covers. */
export const TBS_CERTIFICATE = asn.sequence({
  version: asn.withDefault(asn.explicit(0, VERSION), 0),
  serial: asn.integer,
  innerAlgorithm: ALGORITHM,
  issuer: NAME,
  validity: asn.sequence({ notBefore: TIME, notAfter: TIME }),
  subject: NAME,
  keyInfo: KEY_INFO,
  issuerUniqueId: asn.optionalImplicit(1, asn.bitBytes),
  subjectUniqueId: asn.optionalImplicit(2, asn.bitBytes),
  extensions: asn.orEmpty(asn.explicit(3, EXTENSIONS)),
});

export const REVOKED_CERTIFICATE = asn.sequence({
  serial: asn.integer,
  date: TIME,
  extensions: asn.orEmpty(asn.shared(EXTENSIONS)),
});
export type Revocation = asn.Decoded<typeof REVOKED_CERTIFICATE>;

export const TBS_CERT_LIST = asn.sequence({
  version: asn.withDefault(VERSION, 0),
  innerAlgorithm: ALGORITHM,
  issuer: NAME,
  thisUpdate: TIME,
  nextUpdate: asn.optional(TIME),
  revoked: asn.orEmpty(asn.longListOf(REVOKED_CERTIFICATE)),
  extensions: asn.orEmpty(asn.explicit(0, EXTENSIONS)),
});

export const CERTIFICATION_REQUEST_INFO = asn.sequence({
  version: VERSION,
  subject: NAME,
  keyInfo: KEY_INFO,
  // Some programs omit the attributes instead of writing an empty set.
  attributes: asn.optionalImplicit(0, asn.setOf(ATTRIBUTE)),
});

/** X.509's SIGNED{} adds these fields to any structure. The signature covers the original bytes of that structure. */
const SIGNATURE = { signatureAlgorithm: ALGORITHM, signatureValue: asn.bitString };
export const SIGNED = asn.sequence({ toBeSigned: asn.any, ...SIGNATURE });

export const CERTIFICATE = asn.sequence({ toBeSigned: asn.keepingBytes(TBS_CERTIFICATE), ...SIGNATURE });
export const CERTIFICATE_LIST = asn.sequence({ toBeSigned: asn.keepingBytes(TBS_CERT_LIST), ...SIGNATURE });
export const CERTIFICATION_REQUEST = asn.sequence({
  toBeSigned: asn.keepingBytes(CERTIFICATION_REQUEST_INFO),
  ...SIGNATURE,
});

/** OpenSSL's trust settings follow the certificate in a TRUSTED CERTIFICATE block. They identify purposes by OID. */
export const TRUST_SETTINGS = asn.sequence({
  trusted: asn.optional(asn.sequenceOf(asn.oid)),
  rejected: asn.optionalImplicit(0, asn.sequenceOf(asn.oid)),
  alias: asn.optional(asn.utf8String),
  keyId: asn.optional(asn.octetString),
  other: asn.optionalImplicit(1, asn.sequenceOf(ALGORITHM)),
});
export type Trust = asn.Decoded<typeof TRUST_SETTINGS>;
