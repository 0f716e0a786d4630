/** What a certificate may be used for, by its key usage, extended key usage and Netscape type, as OpenSSL judges it. */
import { EXTENSION, OID } from '../../asn1/oids.ts';
import type { Certificate } from '../certificate.ts';
import { basicConstraints, extendedKeyUsage, keyUsage, nsCertType } from '../extensions/values.ts';
import { looksSelfSigned } from './issuer-match.ts';

/** OpenSSL's numbers: 0 is no and 1 is yes. Higher ones are a yes on weaker grounds. */
export type Fitness = 0 | 1 | 2 | 3 | 4 | 5;

const keyPurpose = (n: number): string => `1.3.6.1.5.5.7.3.${n}`;
export const KEY_PURPOSE = {
  server: keyPurpose(1),
  client: keyPurpose(2),
  code: keyPurpose(3),
  email: keyPurpose(4),
  time: keyPurpose(8),
  ocsp: keyPurpose(9),
  dvcs: keyPurpose(10),
  netscapeSgc: '2.16.840.1.113730.4.1',
  microsoftSgc: '1.3.6.1.4.1.311.10.3.3',
  any: OID.anyExtendedKeyUsage,
} as const;

/** For each extension that the certificate has, it must name one of the values in every list. */
export interface Purpose {
  readonly name: string;
  readonly title: string;
  readonly extended?: readonly string[];
  readonly usages?: readonly (readonly string[])[];
  /** The Netscape types of a leaf and of a CA. */
  readonly netscape?: readonly [leaf: string, ca: string];
  /** What the trust settings of a TRUSTED CERTIFICATE call it. */
  readonly trust?: string;
}

const SERVER = {
  extended: [KEY_PURPOSE.server, KEY_PURPOSE.netscapeSgc, KEY_PURPOSE.microsoftSgc],
  netscape: ['server', 'sslCA'],
  trust: KEY_PURPOSE.server,
} as const;
const SMIME = { extended: [KEY_PURPOSE.email], netscape: ['email', 'emailCA'], trust: KEY_PURPOSE.email } as const;
const SIGNING = ['digitalSignature', 'nonRepudiation'];

// prettier-ignore
export const PURPOSES: readonly Purpose[] = [
  { name: 'sslclient', title: 'SSL client', extended: [KEY_PURPOSE.client], netscape: ['client', 'sslCA'], trust: KEY_PURPOSE.client,
    usages: [['digitalSignature', 'keyAgreement']] },
  { name: 'sslserver', title: 'SSL server', ...SERVER, usages: [['digitalSignature', 'keyEncipherment', 'keyAgreement']] },
  { name: 'nssslserver', title: 'Netscape SSL server', ...SERVER, usages: [['keyEncipherment']] },
  { name: 'smimesign', title: 'S/MIME signing', ...SMIME, usages: [SIGNING] },
  { name: 'smimeencrypt', title: 'S/MIME encryption', ...SMIME, usages: [['keyEncipherment']] },
  { name: 'crlsign', title: 'CRL signing', usages: [['cRLSign']] },
  { name: 'any', title: 'Any Purpose' },
  { name: 'ocsphelper', title: 'OCSP helper' },
  { name: 'timestampsign', title: 'Time Stamp signing', usages: [SIGNING], trust: KEY_PURPOSE.time },
];

export function allowsUsage({ extensions }: Certificate, ...wanted: readonly string[]): boolean {
  const usages: ReadonlySet<string> | undefined = keyUsage(extensions);
  return !usages || wanted.some((usage) => usages.has(usage));
}

/** 1 by its basic constraints. Without those, 3 for a root of version 1, 4 by its key usage and 5 by its Netscape type. */
export function fitnessAsCa(certificate: Certificate): Fitness {
  const { extensions, version } = certificate;
  const constraints = basicConstraints(extensions);
  if (!allowsUsage(certificate, 'keyCertSign')) return 0;
  if (constraints) return constraints.isCa ? 1 : 0;
  if (version === 0 && looksSelfSigned(certificate)) return 3;
  if (keyUsage(extensions)) return 4;
  return [...(nsCertType(extensions) ?? [])].some((type) => type.endsWith('CA')) ? 5 : 0;
}

/** It throws where one of the extensions is malformed. */
export function fitness(
  certificate: Certificate,
  { name, extended, usages = [], netscape }: Purpose,
  asCa: boolean,
): Fitness {
  if (name === 'any') return 1;
  const purposes = extendedKeyUsage(certificate.extensions);
  const types: ReadonlySet<string> | undefined = nsCertType(certificate.extensions);
  if (extended && purposes && !extended.some((oid) => purposes.includes(oid))) return 0;
  if (asCa) {
    const grounds = fitnessAsCa(certificate);
    if (grounds === 5 && netscape && !types?.has(netscape[1])) return 0;
    return grounds > 0 && netscape?.[1] === 'sslCA' ? 1 : grounds;
  }
  if (!usages.every((list) => allowsUsage(certificate, ...list))) return 0;
  if (name === 'timestampsign') return isForTimeStampsAlone(certificate) ? 1 : 0;
  if (!netscape || !types || types.has(netscape[0])) return 1;
  return netscape[0] === 'email' && types.has('client') ? 2 : 0;
}

/** RFC 3161 section 2.3. */
function isForTimeStampsAlone({ extensions }: Certificate): boolean {
  const known = extendedKeyUsage(extensions)?.filter((oid) => Object.values<string>(KEY_PURPOSE).includes(oid)) ?? [];
  return (
    [...(keyUsage(extensions) ?? [])].every((usage) => SIGNING.includes(usage)) &&
    known.length > 0 &&
    known.every((oid) => oid === KEY_PURPOSE.time) &&
    extensions.some(({ oid, isCritical }) => oid === EXTENSION.extendedKeyUsage && isCritical)
  );
}
