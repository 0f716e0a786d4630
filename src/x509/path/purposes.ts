/** What a certificate may be used for, by its key usage, extended key usage and Netscape type, as OpenSSL judges it. */
import { EXTENSION, OID } from '../../asn1/oids.ts';
import type { Certificate } from '../certificate.ts';
import { basicConstraints, extendedKeyUsage, keyUsage, nsCertType } from '../extensions/values.ts';
import { looksSelfSigned } from './issuer-match.ts';

/** A CaStatus gives the reason why a certificate counts as a CA. Only 'basic-constraints' conforms to RFC 5280. */
export type CaStatus = 'basic-constraints' | 'version-1-root' | 'key-usage' | 'netscape-type' | 'not-a-ca';

/**
 * A Suitability says whether a certificate suits a purpose. Any value other than 'yes' and 'no' is a qualified yes, and
 * names the weak evidence for it.
 */
export type Suitability = 'yes' | 'no' | 'netscape-client-type' | Exclude<CaStatus, 'basic-constraints' | 'not-a-ca'>;

const keyPurpose = (n: number): string => `1.3.6.1.5.5.7.3.${n}`;
/** KEY_PURPOSE holds the OIDs of the extended key usages that validation knows. */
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

/**
 * A Purpose lists the values that a certificate's extensions must allow. An extension that is present must contain at
 * least one value from each of its lists.
 */
export interface Purpose {
  readonly name: string;
  readonly title: string;
  readonly extended?: readonly string[];
  readonly usages?: readonly (readonly string[])[];
  /** A leaf and a CA each need their own Netscape certificate type. */
  readonly netscape?: readonly [leaf: string, ca: string];
  /** The trust settings of a TRUSTED CERTIFICATE refer to the purpose by this OID. */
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
  { name: 'codesign', title: 'Code signing', trust: KEY_PURPOSE.code },
];

/** Reports whether a certificate allows any of the wanted key usages. Without the extension, it allows all. */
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
  if (name === 'codesign') return isForCodeSigning(certificate) ? 'yes' : 'no';
  if (name === 'timestampsign') return isForTimeStampsAlone(certificate) ? 'yes' : 'no';
  if (!netscape || !types || types.has(netscape[0])) return 'yes';
  return netscape[0] === 'email' && types.has('client') ? 'netscape-client-type' : 'no';
}

/** Reports whether a certificate is for time stamping only, as RFC 3161 section 2.3 requires. */
function isForTimeStampsAlone({ extensions }: Certificate): boolean {
  const known = extendedKeyUsage(extensions)?.filter((oid) => Object.values<string>(KEY_PURPOSE).includes(oid)) ?? [];
  return (
    [...(keyUsage(extensions) ?? [])].every((usage) => SIGNING.includes(usage)) &&
    known.length > 0 &&
    known.every((oid) => oid === KEY_PURPOSE.time) &&
    extensions.some(({ oid, isCritical }) => oid === EXTENSION.extendedKeyUsage && isCritical)
  );
}

/**
 * Applies OpenSSL 3.5's rule: a critical key usage for signing and not for issuing, and no use as a server or for
 * anything.
 */
function isForCodeSigning({ extensions }: Certificate): boolean {
  const usages = keyUsage(extensions);
  const purposes = extendedKeyUsage(extensions) ?? [];
  return (
    !!usages?.has('digitalSignature') &&
    !usages.has('keyCertSign') &&
    !usages.has('cRLSign') &&
    extensions.some(({ oid, isCritical }) => oid === EXTENSION.keyUsage && isCritical) &&
    purposes.includes(KEY_PURPOSE.code) &&
    !purposes.includes(KEY_PURPOSE.any) &&
    !purposes.includes(KEY_PURPOSE.server)
  );
}
