/** What RFC 5280 section 4 asks of an issuer, and validation does not need: the checks of -x509_strict. */
import type { Name } from '../../asn1/modules/x509.ts';
import { EXTENSION } from '../../asn1/oids.ts';
import { VERSION_3, type Certificate } from '../certificate.ts';
import { authorityKeyId, basicConstraints, keyUsage, subjectAltNames } from '../extensions/values.ts';

// prettier-ignore
export const PROFILE_FAULTS = [
  'pathLengthOfLeaf', 'pathLengthUnusable', 'caNotCritical', 'noKeyUsage', 'certSignOfLeaf', 'emptyIssuer', 'emptySubject',
  'altNameNotCritical', 'emptyAltName', 'noAuthorityId', 'noSubjectId', 'extensionsTooEarly',
] as const;

const isEmpty = (name: Name): boolean => name.rdns.length === 0;

/** In the order in which OpenSSL reports. */
export function* profileFaults(
  certificate: Certificate,
  isAnchor: boolean,
): Generator<(typeof PROFILE_FAULTS)[number]> {
  const { extensions, subject, issuer } = certificate;
  const find = (wanted: string): { isCritical: boolean } | undefined => extensions.find(({ oid }) => oid === wanted);
  const { isCa = false, pathLength } = basicConstraints(extensions) ?? {};
  const usage = keyUsage(extensions);
  const altNames = subjectAltNames(extensions);
  const signsCertificates = usage?.has('keyCertSign');

  // Sections 4.2.1.9 and 4.2.1.3.
  if (pathLength !== undefined && !isCa) yield 'pathLengthOfLeaf';
  if (pathLength !== undefined && !signsCertificates) yield 'pathLengthUnusable';
  if (isCa && !find(EXTENSION.basicConstraints)?.isCritical) yield 'caNotCritical';
  if (isCa && !usage) yield 'noKeyUsage';
  if (!isCa && signsCertificates) yield 'certSignOfLeaf';

  // Sections 4.1.2.4, 4.1.2.6 and 4.2.1.6.
  if (isEmpty(issuer)) yield 'emptyIssuer';
  if (isEmpty(subject) && (isCa || !altNames || usage?.has('cRLSign'))) yield 'emptySubject';
  if (isEmpty(subject) && altNames && !find(EXTENSION.subjectAltName)?.isCritical) yield 'altNameNotCritical';
  if (altNames?.length === 0) yield 'emptyAltName';

  // Sections 4.2.1.1, 4.2.1.2 and 4.1.2.9. Every validation fails a critical identifier, and two signature algorithms.
  if (certificate.version >= VERSION_3) {
    if (!isAnchor && !authorityKeyId(extensions)?.keyId) yield 'noAuthorityId';
    if (isCa && !find(EXTENSION.subjectKeyIdentifier)) yield 'noSubjectId';
  } else if (extensions.length > 0) yield 'extensionsTooEarly';
}
