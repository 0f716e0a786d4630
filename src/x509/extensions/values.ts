/**
 * The extensions that decisions depend on, as plain data. Each reader returns undefined if its extension is absent, and
 * throws if it is malformed or occurs twice (RFC 5280 section 4.2).
 */
import { RDN, type Extension } from '../../asn1/modules/x509.ts';
import { shortName } from '../../asn1/objects.ts';
import { EXTENSION } from '../../asn1/oids.ts';
import * as asn from '../../asn1/schema.ts';
import { memoized } from '../../base/collections.ts';
import { damaged, TslError } from '../../base/errors.ts';
import { GENERAL_NAME, GENERAL_NAMES } from '../names/general.ts';

/** Returns a function that finds one extension in a list and decodes its value. */
export function extensionReader<T>(
  oid: string,
  type: asn.Type<T>,
): (extensions: readonly Extension[]) => T | undefined {
  // Values are cached, since path validation reads the same extension again for each issuer and each CRL.
  const decode = memoized(({ value }: Extension) => asn.decode(type, value), new WeakMap());
  return (extensions) => {
    const [extension, second] = extensions.filter((candidate) => candidate.oid === oid);
    if (second) throw damaged(`the extension ${shortName(oid)} occurs twice`);
    if (!extension) return undefined;
    try {
      return decode(extension);
    } catch (error) {
      if (!(error instanceof TslError) || error.code === 'limit') throw error;
      throw damaged(`the extension ${shortName(oid)} is malformed`);
    }
  };
}

/** RFC 5280 section 4.2.1.9. */
export const BASIC_CONSTRAINTS = asn.sequence({
  isCa: asn.withDefault(asn.boolean, false),
  pathLength: asn.optional(asn.integer),
});

/** Reads the basic constraints. A negative path length can be printed but not enforced, so it is malformed here. */
export const basicConstraints = extensionReader(
  EXTENSION.basicConstraints,
  asn.constrained(BASIC_CONSTRAINTS, ({ pathLength = 0n }) => pathLength >= 0n),
);

/** RFC 5280 section 4.2.1.3. */
// prettier-ignore
export const KEY_USAGES = [
  'digitalSignature', 'nonRepudiation', 'keyEncipherment', 'dataEncipherment', 'keyAgreement', 'keyCertSign', 'cRLSign',
  'encipherOnly', 'decipherOnly',
] as const;
export const keyUsage = extensionReader(EXTENSION.keyUsage, asn.namedBits(KEY_USAGES));

/** The bits of the Netscape certificate type are listed under the names that a configuration uses. */
// prettier-ignore
export const NS_CERT_TYPES = ['client', 'server', 'email', 'objsign', 'reserved', 'sslCA', 'emailCA', 'objCA'] as const;
export const nsCertType = extensionReader(EXTENSION.nsCertType, asn.namedBits(NS_CERT_TYPES));

/** RFC 5280 section 4.2.1.12. */
export const extendedKeyUsage = extensionReader(EXTENSION.extendedKeyUsage, asn.sequenceOf(asn.oid));

/** RFC 5280 section 4.2.1.2. */
export const subjectKeyId = extensionReader(EXTENSION.subjectKeyIdentifier, asn.octetString);

/** RFC 5280 section 4.2.1.1. */
export const AUTHORITY_KEY_ID = asn.sequence({
  keyId: asn.optionalImplicit(0, asn.octetString),
  issuer: asn.optionalImplicit(1, GENERAL_NAMES),
  serial: asn.optionalImplicit(2, asn.integer),
});
export type AuthorityKeyId = asn.Decoded<typeof AUTHORITY_KEY_ID>;
export const authorityKeyId = extensionReader(EXTENSION.authorityKeyIdentifier, AUTHORITY_KEY_ID);

/** RFC 5280 section 4.2.1.6. */
export const subjectAltNames = extensionReader(EXTENSION.subjectAltName, GENERAL_NAMES);

const SUBTREE = asn.sequence({
  base: GENERAL_NAME,
  minimum: asn.optionalImplicit(0, asn.integer),
  maximum: asn.optionalImplicit(1, asn.integer),
});
export type Subtree = asn.Decoded<typeof SUBTREE>;

/** RFC 5280 section 4.2.1.10. */
export const NAME_CONSTRAINTS = asn.sequence({
  permitted: asn.optionalImplicit(0, asn.sequenceOf(SUBTREE)),
  excluded: asn.optionalImplicit(1, asn.sequenceOf(SUBTREE)),
});

export const nameConstraints = extensionReader(EXTENSION.nameConstraints, NAME_CONSTRAINTS);

/** RFC 5280 section 4.2.2.1. */
export const INFO_ACCESS = asn.sequenceOf(asn.sequence({ method: asn.oid, location: GENERAL_NAME }));
export const authorityInfoAccess = extensionReader(EXTENSION.authorityInfoAccess, INFO_ACCESS);

export const QUALIFIER = asn.sequence({ oid: asn.oid, qualifier: asn.any });

/** RFC 5280 section 4.2.1.4. */
export const POLICIES = asn.sequenceOf(
  asn.sequence({ oid: asn.oid, qualifiers: asn.optional(asn.sequenceOf(QUALIFIER)) }),
);
export const certificatePolicies = extensionReader(EXTENSION.certificatePolicies, POLICIES);

/** RFC 5280 section 4.2.1.5. */
export const POLICY_MAPPINGS = asn.sequenceOf(asn.sequence({ issuer: asn.oid, subject: asn.oid }));
export const policyMappings = extensionReader(EXTENSION.policyMappings, POLICY_MAPPINGS);

/** RFC 5280 section 4.2.1.11. */
export const POLICY_CONSTRAINTS = asn.sequence({
  require: asn.optionalImplicit(0, asn.integer),
  inhibit: asn.optionalImplicit(1, asn.integer),
});
export const policyConstraints = extensionReader(EXTENSION.policyConstraints, POLICY_CONSTRAINTS);

/** RFC 5280 section 4.2.1.14. */
export const inhibitAnyPolicy = extensionReader(EXTENSION.inhibitAnyPolicy, asn.integer);

/** The bits of ReasonFlags are listed under the names that a configuration uses. */
// prettier-ignore
export const REASON_FLAGS = [
  'unused', 'keyCompromise', 'CACompromise', 'affiliationChanged', 'superseded', 'cessationOfOperation',
  'certificateHold', 'privilegeWithdrawn', 'AACompromise',
] as const;
export type ReasonFlag = (typeof REASON_FLAGS)[number];

const POINT_NAME = asn.choice({
  full: asn.named('names', asn.implicit(0, GENERAL_NAMES)),
  relative: asn.named('parts', asn.implicit(1, RDN)),
});
export type PointName = asn.Decoded<typeof POINT_NAME>;

/** RFC 5280 section 4.2.1.13. */
const DISTRIBUTION_POINT = asn.sequence({
  name: asn.optionalExplicit(0, POINT_NAME),
  reasons: asn.optionalImplicit(1, asn.namedBits(REASON_FLAGS)),
  crlIssuer: asn.optionalImplicit(2, GENERAL_NAMES),
});
export type DistributionPoint = asn.Decoded<typeof DISTRIBUTION_POINT>;
export const DISTRIBUTION_POINTS = asn.sequenceOf(DISTRIBUTION_POINT);
export const crlDistributionPoints = extensionReader(EXTENSION.crlDistributionPoints, DISTRIBUTION_POINTS);

const flag = (number: number): asn.Type<boolean> => asn.withDefault(asn.implicit(number, asn.boolean), false);

/** RFC 5280 section 5.2.5. */
export const ISSUING_POINT = asn.sequence({
  name: asn.optionalExplicit(0, POINT_NAME),
  onlyUsers: flag(1),
  onlyCas: flag(2),
  onlyReasons: asn.optionalImplicit(3, asn.namedBits(REASON_FLAGS)),
  isIndirect: flag(4),
  onlyAttributes: flag(5),
});
export type IssuingPoint = asn.Decoded<typeof ISSUING_POINT>;
export const issuingDistributionPoint = extensionReader(EXTENSION.issuingDistributionPoint, ISSUING_POINT);

/** The CRL number, delta CRL indicator and reason code are defined in RFC 5280 sections 5.2.3, 5.2.4 and 5.3.1. */
export const crlNumber = extensionReader(EXTENSION.crlNumber, asn.integer);
export const deltaCrlBase = extensionReader(EXTENSION.deltaCrlIndicator, asn.integer);
export const crlReason = extensionReader(EXTENSION.crlReason, asn.enumerated);
