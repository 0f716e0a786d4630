/** Issuing a certificate, as `x509`, `req`, `ca` and the library all do. */
import { randomBytes } from 'node:crypto';
import { EXTENSION } from '../../asn1/oids.ts';
import * as asn from '../../asn1/schema.ts';
import { fromBytes } from '../../base/bigint.ts';
import { asByteString } from '../../base/byte-string.ts';
import { TslError } from '../../base/errors.ts';
import { encodeSpki } from '../../codecs/der/spki.ts';
import { VERSION_3, type Certificate, type CertificateBody } from '../certificate.ts';
import { applyExtensions, type BuildContext } from '../extensions/build.ts';
import { keyIdOf } from '../extensions/key-ids.ts';
import { isKeyOf } from '../signature-check.ts';
import { DAY, timeAt } from '../time.ts';
import type { Profile } from './profile.ts';
import { signCertificate, type Signer } from './sign.ts';

/** Without a certificate, the new one is its own issuer. */
export interface Issuer extends Signer {
  readonly certificate?: Certificate;
}

export type CertificateTemplate = Omit<CertificateBody, 'issuer' | 'version'> & { readonly version?: number };

/** RFC 5280 section 4.1.2.2 allows 20 bytes, of which the top bit is the sign. */
export function randomSerial(): bigint {
  return fromBytes(randomBytes(20)) >> 1n;
}

export function validFor(days: number, now = Date.now()): Pick<CertificateTemplate, 'notBefore' | 'notAfter'> {
  return { notBefore: timeAt(now), notAfter: timeAt(now + days * DAY) };
}

export function requireMatchingKey(certificate: Certificate, { key }: Pick<Signer, 'key'>): void {
  if (isKeyOf(certificate, key)) return;
  throw new TslError(
    'invalid-key',
    'CA certificate and CA private key do not match',
    'tsl inspect -match compares a key with a certificate',
  );
}

/** What a certificate with any extension gets, unless it has them or they are set to none. */
const KEY_IDENTIFIERS = [
  { name: 'subjectKeyIdentifier', oid: EXTENSION.subjectKeyIdentifier, value: 'hash' },
  { name: 'authorityKeyIdentifier', oid: EXTENSION.authorityKeyIdentifier, value: 'keyid, issuer' },
];

/** The template's extensions come first, and give way to those of the profile. */
export function issueCertificate(template: CertificateTemplate, profile: Profile, issuer: Issuer): Certificate {
  return signTemplate(applyProfile(template, profile, issuer), profile, issuer);
}

function contextOf(
  template: CertificateTemplate,
  { config, stringMask }: Profile,
  { certificate, key }: Issuer,
): BuildContext {
  const keyInfo = encodeSpki(key);
  const keyId = {
    oid: EXTENSION.subjectKeyIdentifier,
    isCritical: false,
    value: asn.encode(asn.octetString, keyIdOf(keyInfo)),
  };
  return {
    config,
    stringMask,
    subject: template.subject,
    subjectKeyInfo: template.keyInfo,
    issuer: certificate ?? { issuer: template.subject, serial: template.serial, keyInfo, extensions: [keyId] },
    isSelfSigned: !certificate && isKeyOf(template, key),
  };
}

/** The first half of issuing, for a caller that has more to do to the template before it is signed. */
export function applyProfile(template: CertificateTemplate, profile: Profile, issuer: Issuer): CertificateTemplate {
  const context = contextOf(template, profile, issuer);
  const { extensions, subject = template.subject } = applyExtensions(template.extensions, profile.entries, context);
  return { ...template, subject, extensions };
}

/** The second half: it adds the key identifiers that the profile does not mention. */
export function signTemplate(template: CertificateTemplate, profile: Profile, issuer: Issuer): Certificate {
  const [{ certificate, key }, { config, entries }] = [issuer, profile];
  if (certificate) requireMatchingKey(certificate, issuer);
  const isVersion3 = template.extensions.length + entries.length > 0;
  const defaults = KEY_IDENTIFIERS.slice(0, !isVersion3 ? 0 : isKeyOf(template, key) ? 1 : 2)
    .filter(
      ({ oid }) =>
        !template.extensions.some((extension) => extension.oid === oid) &&
        !entries.some(({ name }) => config.oidNamed(name) === oid),
    )
    .map(({ name, value }) => ({
      name: asByteString(name),
      value: asByteString(value),
      where: 'the default extensions',
    }));
  const { extensions } = applyExtensions(template.extensions, defaults, contextOf(template, profile, issuer));
  const version = isVersion3 ? VERSION_3 : (template.version ?? 0);
  return signCertificate(
    { ...template, version, issuer: certificate?.subject ?? template.subject, extensions },
    issuer,
  );
}
