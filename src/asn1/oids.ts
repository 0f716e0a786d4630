import { shown } from '../base/display.ts';
import { TslError } from '../base/errors.ts';

/**
 * Each OID is written once. The OIDs that several layers need are in this file, and the OIDs of ciphers, digests,
 * curves and signatures are in their own tables.
 */
export const OID = {
  rsa: '1.2.840.113549.1.1.1',
  rsaX500: '2.5.8.1.1',
  rsaPss: '1.2.840.113549.1.1.10',
  rsaOaep: '1.2.840.113549.1.1.7',
  mgf1: '1.2.840.113549.1.1.8',
  dsa: '1.2.840.10040.4.1',
  dsaOiw: '1.3.14.3.2.12',
  ec: '1.2.840.10045.2.1',
  primeField: '1.2.840.10045.1.1',
  sm2: '1.2.156.10197.1.301',
  dh: '1.2.840.113549.1.3.1',
  dhX942: '1.2.840.10046.2.1',
  nistDigests: '2.16.840.1.101.3.4.2',
  nistSignatures: '2.16.840.1.101.3.4.3',
  nistKems: '2.16.840.1.101.3.4.4',
  jksKey: '1.3.6.1.4.1.42.2.17.1.1',
  jceksKey: '1.3.6.1.4.1.42.2.19.1',
  ocsp: '1.3.6.1.5.5.7.48.1',
  anyExtendedKeyUsage: '2.5.29.37.0',
} as const;

export const CONTENT_TYPE = {
  data: '1.2.840.113549.1.7.1',
  signed: '1.2.840.113549.1.7.2',
  enveloped: '1.2.840.113549.1.7.3',
  signedAndEnveloped: '1.2.840.113549.1.7.4',
  encrypted: '1.2.840.113549.1.7.6',
  authEnveloped: '1.2.840.113549.1.9.16.1.23',
} as const;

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
  ocspNonce: `${OID.ocsp}.2`,
  ocspNoCheck: `${OID.ocsp}.5`,
  precertificatePoison: '1.3.6.1.4.1.11129.2.4.3',
  nsCertType: '2.16.840.1.113730.1.1',
} as const;

/** Error messages name these algorithms if tsl refuses them in some role. A name also covers all OIDs below its own. */
const UNSUPPORTED_NAMES: readonly (readonly [name: string, ...arcs: string[]])[] = [
  ['DH', OID.dh],
  ['X9.42 DH', OID.dhX942],
  ['RSAES-OAEP', OID.rsaOaep],
  ['ElGamal', '1.3.14.7.2.1.1'],
  ['SM2', OID.sm2, '1.2.156.10197.1.501'],
  ['GOST', '1.2.643'],
  ['HashML-DSA', ...oidRange(OID.nistSignatures, 32, 34)],
  ['HashSLH-DSA', ...oidRange(OID.nistSignatures, 35, 46)],
  ['AES-ECB', ...aesOids(1)],
  ['AES key wrap', ...aesOids(5), ...aesOids(8)],
  ['AES-GCM', ...aesOids(6)],
  ['AES-CCM', ...aesOids(7)],
  ['DES-ECB', '1.3.14.3.2.6'],
  ['DES-EDE-ECB', '1.3.14.3.2.17'],
  ['RC5', ...oidRange('1.2.840.113549.3', 8, 9)],
  ['MD2', '1.2.840.113549.2.2'],
  ['PBE-MD2-DES', '1.2.840.113549.1.5.1'],
  ['PBE-MD2-RC2-64', '1.2.840.113549.1.5.4'],
  ["Java's key protector", OID.jksKey, OID.jceksKey],
  ['PKCS#7 signed data', CONTENT_TYPE.signed],
  ['PKCS#7 enveloped data', CONTENT_TYPE.enveloped],
];

function oidRange(arc: string, first: number, last: number): string[] {
  return Array.from({ length: last - first + 1 }, (_, i) => `${arc}.${first + i}`);
}

function aesOids(mode: number): string[] {
  return [0, 20, 40].map((size) => `2.16.840.1.101.3.4.1.${size + mode}`);
}

/** Returns the error for an unsupported algorithm, with its name if known. `role` is its use, such as "cipher". */
export function unsupportedOid(role: string, oid: string): TslError {
  const name = UNSUPPORTED_NAMES.find(([, ...arcs]) => arcs.some((arc) => `${oid}.`.startsWith(`${arc}.`)))?.[0];
  return new TslError('unsupported', `unsupported ${role} ${name ?? 'with no known name'} (OID ${shown(oid)})`);
}
