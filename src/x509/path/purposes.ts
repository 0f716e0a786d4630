/** What a certificate may be used for, by its key usage, extended key usage and Netscape type, as OpenSSL judges it. */
import { EXTENSION, OID } from '../../asn1/oids.ts';
import type { Certificate } from '../certificate.ts';
import { basicConstraints, extendedKeyUsage, keyUsage, nsCertType } from '../extensions/values.ts';
import { looksSelfSigned } from './issuer-match.ts';

/** This tells on what grounds a certificate counts as a CA. Only the first is in keeping with RFC 5280. */
export type CaStatus = 'basic-constraints' | 'version-1-root' | 'key-usage' | 'netscape-type' | 'not-a-ca';

/** This tells whether a certificate suits a purpose. Any answer but these two is a yes on weak grounds, which it names. */
export type Suitability = 'yes' | 'no' | 'netscape-client-type' | Exclude<CaStatus, 'basic-constraints' | 'not-a-ca'>;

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

export function caStatusOf(certificate: Certificate): CaStatus {
  const { extensions, version } = certificate;
  const constraints = basicConstraints(extensions);
  if (!allowsUsage(certificate, 'keyCertSign')) return 'not-a-ca';
  if (constraints) return constraints.isCa ? 'basic-constraints' : 'not-a-ca';
  if (version === 0 && looksSelfSigned(certificate)) return 'version-1-root';
  if (keyUsage(extensions)) return 'key-usage';
  return [...(nsCertType(extensions) ?? [])].some((type) => type.endsWith('CA')) ? 'netscape-type' : 'not-a-ca';
}

/** Judges a certificate for a purpose, as a leaf or as a CA. It throws if one of the extensions is malformed. */
export function suitability(certificate: Certificate, purpose: Purpose, asCa: boolean): Suitability {
  const { name, extended, usages = [], netscape } = purpose;
  if (name === 'any') return 'yes';
  const purposes = extendedKeyUsage(certificate.extensions);
  const types: ReadonlySet<string> | undefined = nsCertType(certificate.extensions);
  if (extended && purposes && !extended.some((oid) => purposes.includes(oid))) return 'no';
  if (asCa) {
    const caStatus = caStatusOf(certificate);
    if (caStatus === 'not-a-ca' || (caStatus === 'netscape-type' && netscape && !types?.has(netscape[1]))) return 'no';
    return caStatus === 'basic-constraints' || netscape?.[1] === 'sslCA' ? 'yes' : caStatus;
  }
  if (!usages.every((list) => allowsUsage(certificate, ...list))) return 'no';
  if (name === 'timestampsign') return isForTimeStampsAlone(certificate) ? 'yes' : 'no';
  if (!netscape || !types || types.has(netscape[0])) return 'yes';
  return netscape[0] === 'email' && types.has('client') ? 'netscape-client-type' : 'no';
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
