/** Issuing a certificate, as `x509`, `req`, `ca` and the library all do. */
import { randomBytes } from 'node:crypto';
import type { Name } from '../../asn1/modules/x509.ts';
import { oidNamed } from '../../asn1/objects.ts';
import { fromBytes } from '../../base/bigint.ts';
import { TslError } from '../../base/errors.ts';
import { encodeSpki } from '../../codecs/der/spki.ts';
import { hasExtension, VERSION_3, type Certificate, type CertificateBody } from '../certificate.ts';
import { applyExtensions, type BuildContext } from '../extensions/build.ts';
import { keyIdOf } from '../extensions/key-ids.ts';
import { isKeyOf } from '../signature-check.ts';
import { DAY, timeAt } from '../time.ts';
import { defaultEntry, type Profile } from './profile.ts';
import { signCertificate, type Signer } from './sign.ts';

/** An Issuer is a signer with its CA certificate. Without a certificate, the new certificate is self-issued. */
export interface Issuer extends Signer {
  readonly certificate?: Certificate;
}

/** IdentifierRules hold what OpenSSL's versions do differently about key identifiers. */
export interface IdentifierRules {
  /** Key identifiers that nobody asked for are added in these cases. */
  readonly keyIdentifiers: 'always' | 'with extensions' | 'never';
  /** If true, authorityKeyIdentifier = issuer takes effect in a self-signed certificate too. */
  readonly namesItselfAsAuthority: boolean;
}

/** A CertificateTemplate holds the fields of a certificate to be issued. */
export interface CertificateTemplate extends Omit<CertificateBody, 'issuer' | 'version'> {
  /** A certificate without extensions keeps this version. */
  readonly version?: number;
  /** The issuer's name is normally the subject of the signer's certificate. */
  readonly issuerName?: Name;
  readonly identifierRules?: IdentifierRules;
}

/**
 * Returns a random serial number of 159 bits. RFC 5280 section 4.1.2.2 allows 20 bytes, and the top bit is the sign.
 */
export function randomSerial(): bigint {
  return fromBytes(randomBytes(20)) >> 1n;
}

/** Returns a validity period that starts at `now` and lasts for `days`. */
export function validFor(days: number, now = Date.now()): Pick<CertificateTemplate, 'notBefore' | 'notAfter'> {
  return { notBefore: timeAt(now), notAfter: timeAt(now + days * DAY) };
}

/** Throws unless the signer's private key belongs to the CA certificate. */
export function requireMatchingKey(certificate: Certificate, { key }: Pick<Signer, 'key'>): void {
  if (isKeyOf(certificate, key)) return;
  throw new TslError(
    'invalid-key',
    'CA certificate and CA private key do not match',
    'tsl inspect -match compares a key with a certificate',
  );
}

/** A certificate with any extension gets these key identifiers, unless it has them already or they are set to none. */
const DEFAULT_KEY_IDENTIFIERS = [
  defaultEntry('subjectKeyIdentifier', 'hash'),
  defaultEntry('authorityKeyIdentifier', 'keyid, issuer'),
];

/** Issues a certificate. The template's extensions come first, and the profile's replace any with the same OID. */
export function issueCertificate(
  template: CertificateTemplate,
  profile: Profile,
  issuer: Issuer,
): Promise<Certificate> {
  return signTemplate(applyProfile(template, profile, issuer), profile, issuer);
}

function buildContextFor(
  template: CertificateTemplate,
  { config, stringMask }: Profile,
  { certificate, key }: Issuer,
): BuildContext {
  const defaultKeyId = keyIdOf(encodeSpki(key));
  return {
    config,
    stringMask,
    subject: template.subject,
    subjectKeyInfo: template.keyInfo,
    issuer: certificate ?? { issuer: template.subject, serial: template.serial, extensions: [], defaultKeyId },
    namesItselfAsAuthority: template.identifierRules?.namesItselfAsAuthority,
    isSelfSigned: !certificate && isKeyOf(template, key),
  };
}

/**
 * Returns the template with the profile's extensions applied. A caller that must change the template further before
 * signing calls this and then signTemplate, instead of issueCertificate.
 */
export function applyProfile(template: CertificateTemplate, profile: Profile, issuer: Issuer): CertificateTemplate {
  const context = buildContextFor(template, profile, issuer);
  const { extensions, subject = template.subject } = applyExtensions(template.extensions, profile.entries, context);
  return { ...template, subject, extensions };
}

/** Signs a template that applyProfile returned, after adding the key identifiers that the profile does not mention. */
export function signTemplate(template: CertificateTemplate, profile: Profile, issuer: Issuer): Promise<Certificate> {
  const { certificate, key } = issuer;
  const { config, entries } = profile;
  if (certificate) requireMatchingKey(certificate, issuer);
  const keyIdentifiers = template.identifierRules?.keyIdentifiers ?? 'with extensions';
  const isVersion3 = keyIdentifiers === 'always' || template.extensions.length + entries.length > 0;
  // A certificate for the signer's own key needs no authority key identifier.
  const wanted = isKeyOf(template, key) ? DEFAULT_KEY_IDENTIFIERS.slice(0, 1) : DEFAULT_KEY_IDENTIFIERS;
  const isMentioned = (oid = ''): boolean =>
    hasExtension(template, oid) || entries.some(({ name }) => config.oidNamed(name) === oid);
  const defaults =
    isVersion3 && keyIdentifiers !== 'never' ? wanted.filter(({ name }) => !isMentioned(oidNamed(name))) : [];
  const { extensions } = applyExtensions(template.extensions, defaults, buildContextFor(template, profile, issuer));
  const version = isVersion3 ? VERSION_3 : (template.version ?? 0);
  return signCertificate(
    { ...template, version, issuer: template.issuerName ?? certificate?.subject ?? template.subject, extensions },
    issuer,
  );
}
