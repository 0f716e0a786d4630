/** Making certificate requests. */
import type { Attribute } from '../../asn1/modules/common.ts';
import type { Extension, Name } from '../../asn1/modules/x509.ts';
import { EXTENSION } from '../../asn1/oids.ts';
import type { Certificate } from '../certificate.ts';
import { applyExtensions } from '../extensions/build.ts';
import { encodeRequestBody, extensionRequest, type CertificateRequest } from '../request.ts';
import { encodeSigned } from '../signed.ts';
import { copyExtensions, type CopyMode } from './copy-extensions.ts';
import type { Profile } from './profile.ts';
import { signRequest, type Signer } from './sign.ts';

export interface RequestTemplate {
  readonly subject: Name;
  readonly keyInfo: Buffer;
  readonly attributes: readonly Attribute[];
  readonly extensions: readonly Extension[];
}

export function makeRequest(
  template: RequestTemplate,
  { entries, ...settings }: Profile,
  by: Signer,
): CertificateRequest {
  const context = { ...settings, subject: template.subject, subjectKeyInfo: template.keyInfo };
  const { extensions, subject = template.subject } = applyExtensions(template.extensions, entries, context);
  return signRequest(
    { ...template, subject, attributes: [...template.attributes, ...extensionRequest(extensions)] },
    by,
  );
}

/** Makes a request for a certificate's subject and key. The key identifiers are left out, since an issuer sets those. */
export function requestFromCertificate(
  certificate: Certificate,
  mode: CopyMode,
  profile: Profile,
  by: Signer,
): CertificateRequest {
  const identifiers: readonly string[] = [EXTENSION.subjectKeyIdentifier, EXTENSION.authorityKeyIdentifier];
  const offered = certificate.extensions.filter(({ oid }) => !identifiers.includes(oid));
  return makeRequest({ ...certificate, attributes: [], extensions: copyExtensions([], offered, mode) }, profile, by);
}

/** Gives a request another subject. Without a signer it keeps its signature, which then no longer fits. */
export function withSubject(request: CertificateRequest, subject: Name, by: Signer | undefined): CertificateRequest {
  if (by) return signRequest({ ...request, subject }, by);
  const signedBytes = encodeRequestBody({ ...request, subject });
  return { ...request, subject, signedBytes, bytes: encodeSigned({ ...request, signedBytes }) };
}
