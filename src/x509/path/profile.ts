/** The checks of -x509_strict, which cover what RFC 5280 section 4 requires of issuers but validation does not need. */
import type { Name } from '../../asn1/modules/x509.ts';
import { EXTENSION } from '../../asn1/oids.ts';
import { VERSION_3, type Certificate } from '../certificate.ts';
import { authorityKeyId, basicConstraints, keyUsage, subjectAltNames } from '../extensions/values.ts';
import type { Fault } from './failures.ts';

const isEmpty = (name: Name): boolean => name.rdns.length === 0;

/** Yields a certificate's violations of the RFC 5280 profile, in the order in which OpenSSL reports them. */
export function* profileFaults(certificate: Certificate, isAnchor: boolean): Generator<Fault> {
  const { extensions, subject, issuer } = certificate;
  const find = (wanted: string): { isCritical: boolean } | undefined => extensions.find(({ oid }) => oid === wanted);
  const { isCa = false, pathLength } = basicConstraints(extensions) ?? {};
  const usage = keyUsage(extensions);
  const altNames = subjectAltNames(extensions);
  const signsCertificates = usage?.has('keyCertSign');

  // Sections 4.2.1.9 and 4.2.1.3 govern basic constraints and key usage.
  if (pathLength !== undefined && !isCa) yield 'pathLengthOfLeaf';
  if (pathLength !== undefined && !signsCertificates) yield 'pathLengthUnusable';
  if (isCa && !find(EXTENSION.basicConstraints)?.isCritical) yield 'caNotCritical';
  if (isCa && !usage) yield 'noKeyUsage';
  if (!isCa && signsCertificates) yield 'certSignOfLeaf';

  // Sections 4.1.2.4, 4.1.2.6 and 4.2.1.6 govern empty names.
  if (isEmpty(issuer)) yield 'emptyIssuer';
  if (isEmpty(subject) && (isCa || !altNames || usage?.has('cRLSign'))) yield 'emptySubject';
  if (isEmpty(subject) && altNames && !find(EXTENSION.subjectAltName)?.isCritical) yield 'altNameNotCritical';
  if (altNames?.length === 0) yield 'emptyAltName';

  // Sections 4.2.1.1, 4.2.1.2 and 4.1.2.9 govern key identifiers and the version. A critical key identifier and
  // mismatched signature algorithms are not checked here, since they fail even without -x509_strict.
  if (certificate.version >= VERSION_3) {
    if (!isAnchor && !authorityKeyId(extensions)?.keyId) yield 'noAuthorityId';
    if (isCa && !find(EXTENSION.subjectKeyIdentifier)) yield 'noSubjectId';
  } else if (extensions.length > 0) yield 'extensionsTooEarly';
}
