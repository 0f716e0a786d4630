/**
 * The extensions that decisions rest on, as plain data. Each reader returns undefined where its extension is absent,
 * and throws where it is malformed or occurs twice (RFC 5280 section 4.2).
 */
import { shortName } from '../../asn1/objects.ts';
import { damaged, TslError } from '../../base/errors.ts';
import { GENERAL_NAME, GENERAL_NAMES, RDN, type GeneralName } from '../general-name.ts';
import type { NamePart } from '../name.ts';
import type { Extension } from '../signed.ts';
import * as asn from './schema.ts';

export const EXTENSION = {
  subjectKeyIdentifier: '2.5.29.14',
  keyUsage: '2.5.29.15',
  privateKeyUsagePeriod: '2.5.29.16',
  subjectAltName: '2.5.29.17',
  issuerAltName: '2.5.29.18',
  basicConstraints: '2.5.29.19',
  crlNumber: '2.5.29.20',
  crlReason: '2.5.29.21',
  holdInstructionCode: '2.5.29.23',
  invalidityDate: '2.5.29.24',
  deltaCrlIndicator: '2.5.29.27',
  issuingDistributionPoint: '2.5.29.28',
  certificateIssuer: '2.5.29.29',
  nameConstraints: '2.5.29.30',
  crlDistributionPoints: '2.5.29.31',
  certificatePolicies: '2.5.29.32',
  policyMappings: '2.5.29.33',
  authorityKeyIdentifier: '2.5.29.35',
  policyConstraints: '2.5.29.36',
  extendedKeyUsage: '2.5.29.37',
  freshestCrl: '2.5.29.46',
  inhibitAnyPolicy: '2.5.29.54',
  authorityInfoAccess: '1.3.6.1.5.5.7.1.1',
  ipAddressBlocks: '1.3.6.1.5.5.7.1.7',
  asIdentifiers: '1.3.6.1.5.5.7.1.8',
  subjectInfoAccess: '1.3.6.1.5.5.7.1.11',
  proxyCertInfo: '1.3.6.1.5.5.7.1.14',
  tlsFeature: '1.3.6.1.5.5.7.1.24',
  ocspNoCheck: '1.3.6.1.5.5.7.48.1.5',
  precertificatePoison: '1.3.6.1.4.1.11129.2.4.3',
  nsCertType: '2.16.840.1.113730.1.1',
} as const;

export function reader<T>(oid: string, type: asn.Type<T>): (extensions: readonly Extension[]) => T | undefined {
  // A path reads one extension again for each issuer and each CRL.
  const decoded = new WeakMap<Extension, T>();
  return (extensions) => {
    const [extension, second] = extensions.filter((candidate) => candidate.oid === oid);
    if (second) throw damaged(`the extension ${shortName(oid)} occurs twice`);
    if (!extension) return undefined;
    try {
      if (!decoded.has(extension)) decoded.set(extension, asn.decode(type, extension.value));
      return decoded.get(extension);
    } catch (error) {
      if (!(error instanceof TslError) || error.code === 'limit') throw error;
      throw damaged(`the extension ${shortName(oid)} is malformed`);
    }
  };
}

/** An IMPLICIT, OPTIONAL member. */
export const tagged = <T>(number: number, type: asn.Type<T>): asn.Type<T | undefined> =>
  asn.optional(asn.implicit(number, type));

export interface BasicConstraints {
  readonly isCa: boolean;
  readonly pathLength?: bigint;
}

/** SEQUENCE { cA BOOLEAN DEFAULT FALSE, pathLenConstraint INTEGER (0..MAX) OPTIONAL }  -- RFC 5280 section 4.2.1.9 */
export const BASIC_CONSTRAINTS = asn.map(
  asn.sequence({ isCa: asn.optional(asn.boolean), pathLength: asn.optional(asn.integer) }),
  ({ isCa = false, pathLength }): BasicConstraints => ({ isCa, pathLength }),
);

/** A negative length can be printed, but not obeyed. */
export const basicConstraints = reader(
  EXTENSION.basicConstraints,
  asn.map(BASIC_CONSTRAINTS, (constraints) => {
    if ((constraints.pathLength ?? 0n) < 0n) throw damaged('a path length is negative');
    return constraints;
  }),
);

/** KeyUsage ::= BIT STRING  -- RFC 5280 section 4.2.1.3 */
// prettier-ignore
export const KEY_USAGES = [
  'digitalSignature', 'nonRepudiation', 'keyEncipherment', 'dataEncipherment', 'keyAgreement', 'keyCertSign', 'cRLSign',
  'encipherOnly', 'decipherOnly',
] as const;
export type KeyUsage = (typeof KEY_USAGES)[number];
export const keyUsage = reader(EXTENSION.keyUsage, asn.namedBits(KEY_USAGES));

/** A BIT STRING, by the names that a configuration uses. */
// prettier-ignore
export const NS_CERT_TYPES = ['client', 'server', 'email', 'objsign', 'reserved', 'sslCA', 'emailCA', 'objCA'] as const;
export type NsCertType = (typeof NS_CERT_TYPES)[number];
export const nsCertType = reader(EXTENSION.nsCertType, asn.namedBits(NS_CERT_TYPES));

/** SEQUENCE OF OBJECT IDENTIFIER  -- RFC 5280 section 4.2.1.12 */
export const extendedKeyUsage = reader(EXTENSION.extendedKeyUsage, asn.sequenceOf(asn.oid));

/** OCTET STRING  -- RFC 5280 section 4.2.1.2 */
export const subjectKeyId = reader(EXTENSION.subjectKeyIdentifier, asn.octetString);

/** SEQUENCE { keyIdentifier [0], authorityCertIssuer [1], authorityCertSerialNumber [2], all OPTIONAL }  -- 4.2.1.1 */
export const AUTHORITY_KEY_ID = asn.sequence({
  keyId: tagged(0, asn.octetString),
  issuer: tagged(1, GENERAL_NAMES),
  serial: tagged(2, asn.integer),
});
export type AuthorityKeyId = asn.Decoded<typeof AUTHORITY_KEY_ID>;
export const authorityKeyId = reader(EXTENSION.authorityKeyIdentifier, AUTHORITY_KEY_ID);

/** SEQUENCE OF GeneralName  -- RFC 5280 section 4.2.1.6 */
export const subjectAltNames = reader(EXTENSION.subjectAltName, GENERAL_NAMES);

/** GeneralSubtree ::= SEQUENCE { base GeneralName, minimum [0] INTEGER DEFAULT 0, maximum [1] INTEGER OPTIONAL } */
const SUBTREE = asn.sequence({ base: GENERAL_NAME, minimum: tagged(0, asn.integer), maximum: tagged(1, asn.integer) });
export type Subtree = asn.Decoded<typeof SUBTREE>;

/** SEQUENCE { permittedSubtrees [0], excludedSubtrees [1], both OPTIONAL }  -- RFC 5280 section 4.2.1.10 */
export const NAME_CONSTRAINTS = asn.sequence({
  permitted: tagged(0, asn.sequenceOf(SUBTREE)),
  excluded: tagged(1, asn.sequenceOf(SUBTREE)),
});

export interface NameConstraints {
  readonly permitted: readonly Subtree[];
  readonly excluded: readonly Subtree[];
}

export const nameConstraints = reader(
  EXTENSION.nameConstraints,
  asn.map(NAME_CONSTRAINTS, ({ permitted = [], excluded = [] }): NameConstraints => ({ permitted, excluded })),
);

/** SEQUENCE OF SEQUENCE { accessMethod OBJECT IDENTIFIER, accessLocation GeneralName }  -- RFC 5280 section 4.2.2.1 */
export const INFO_ACCESS = asn.sequenceOf(asn.sequence({ method: asn.oid, location: GENERAL_NAME }));
export const authorityInfoAccess = reader(EXTENSION.authorityInfoAccess, INFO_ACCESS);

/** PolicyQualifierInfo ::= SEQUENCE { policyQualifierId OBJECT IDENTIFIER, qualifier ANY DEFINED BY that } */
export const QUALIFIER = asn.sequence({ oid: asn.oid, encoding: asn.map(asn.any, (_, bytes) => bytes) });

/** SEQUENCE OF SEQUENCE { policyIdentifier OBJECT IDENTIFIER, policyQualifiers OPTIONAL }  -- RFC 5280 section 4.2.1.4 */
export const POLICIES = asn.sequenceOf(
  asn.sequence({ oid: asn.oid, qualifiers: asn.optional(asn.sequenceOf(QUALIFIER)) }),
);
export const certificatePolicies = reader(EXTENSION.certificatePolicies, POLICIES);

/** SEQUENCE OF SEQUENCE { issuerDomainPolicy, subjectDomainPolicy OBJECT IDENTIFIER }  -- RFC 5280 section 4.2.1.5 */
export const POLICY_MAPPINGS = asn.sequenceOf(asn.sequence({ issuer: asn.oid, subject: asn.oid }));
export const policyMappings = reader(EXTENSION.policyMappings, POLICY_MAPPINGS);

/** SEQUENCE { requireExplicitPolicy [0], inhibitPolicyMapping [1] INTEGER OPTIONAL }  -- RFC 5280 section 4.2.1.11 */
export const POLICY_CONSTRAINTS = asn.sequence({ require: tagged(0, asn.integer), inhibit: tagged(1, asn.integer) });
export const policyConstraints = reader(EXTENSION.policyConstraints, POLICY_CONSTRAINTS);

/** INTEGER  -- RFC 5280 section 4.2.1.14 */
export const inhibitAnyPolicy = reader(EXTENSION.inhibitAnyPolicy, asn.integer);

/** ReasonFlags ::= BIT STRING, as a configuration spells its bits. */
// prettier-ignore
export const REASON_FLAGS = [
  'unused', 'keyCompromise', 'CACompromise', 'affiliationChanged', 'superseded', 'cessationOfOperation',
  'certificateHold', 'privilegeWithdrawn', 'AACompromise',
] as const;
export type ReasonFlag = (typeof REASON_FLAGS)[number];

/** DistributionPointName ::= CHOICE { fullName [0] GeneralNames, nameRelativeToCRLIssuer [1] RelativeDistinguishedName } */
export type PointName =
  | { readonly kind: 'full'; readonly names: readonly GeneralName[] }
  | { readonly kind: 'relative'; readonly parts: readonly NamePart[] };

const POINT_NAME = asn.choice<PointName>(
  asn.map(asn.implicit(0, GENERAL_NAMES), (names) => ({ kind: 'full', names })),
  asn.map(asn.implicit(1, RDN), (parts) => ({ kind: 'relative', parts })),
);

/** SEQUENCE { distributionPoint [0] EXPLICIT, reasons [1], cRLIssuer [2], all OPTIONAL }  -- RFC 5280 section 4.2.1.13 */
export const DISTRIBUTION_POINT = asn.sequence({
  name: asn.optional(asn.explicit(0, POINT_NAME)),
  reasons: tagged(1, asn.namedBits(REASON_FLAGS)),
  crlIssuer: tagged(2, GENERAL_NAMES),
});
export type DistributionPoint = asn.Decoded<typeof DISTRIBUTION_POINT>;
export const crlDistributionPoints = reader(EXTENSION.crlDistributionPoints, asn.sequenceOf(DISTRIBUTION_POINT));

/**
 *     SEQUENCE { distributionPoint [0] EXPLICIT OPTIONAL,            -- RFC 5280 section 5.2.5
 *       onlyContainsUserCerts [1], onlyContainsCACerts [2], onlySomeReasons [3] ReasonFlags OPTIONAL,
 *       indirectCRL [4], onlyContainsAttributeCerts [5], the four BOOLEAN DEFAULT FALSE }
 */
export const ISSUING_POINT = asn.sequence({
  name: asn.optional(asn.explicit(0, POINT_NAME)),
  onlyUsers: tagged(1, asn.boolean),
  onlyCas: tagged(2, asn.boolean),
  onlyReasons: tagged(3, asn.namedBits(REASON_FLAGS)),
  isIndirect: tagged(4, asn.boolean),
  onlyAttributes: tagged(5, asn.boolean),
});
export type IssuingPoint = asn.Decoded<typeof ISSUING_POINT>;
export const issuingDistributionPoint = reader(EXTENSION.issuingDistributionPoint, ISSUING_POINT);

/** ENUMERATED, in which 8 is removeFromCRL  -- RFC 5280 section 5.3.1 */
export const crlReason = reader(EXTENSION.crlReason, asn.map(asn.enumerated, Number));
