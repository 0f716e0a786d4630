/** Making certificate requests. */
import type { Name } from '../../asn1/modules/x509.ts';
import { EXTENSION } from '../../asn1/oids.ts';
import type { Certificate } from '../certificate.ts';
import { applyExtensions } from '../extensions/build.ts';
import { encodeRequestBody, extensionRequest, type CertificateRequest, type RequestBody } from '../request.ts';
import { encodeSigned } from '../signed.ts';
import { copyExtensions, type CopyMode } from './copy-extensions.ts';
import type { Profile } from './profile.ts';
import { signRequest, type Signer } from './sign.ts';

export type RequestTemplate = Required<RequestBody> & Pick<Certificate, 'extensions'>;

/** Applies a profile's extensions to a template, and returns the signed request. */
export function makeRequest(
  template: RequestTemplate,
  { entries, ...settings }: Profile,
  signer: Signer,
): Promise<CertificateRequest> {
  const context = { ...settings, subject: template.subject, subjectKeyInfo: template.keyInfo };
  const { extensions, subject = template.subject } = applyExtensions(template.extensions, entries, context);
  return signRequest(
    { ...template, subject, attributes: [...template.attributes, ...extensionRequest(extensions)] },
    signer,
  );
}

/** Makes a request for a certificate's subject and key. It omits the key identifiers, since an issuer sets those. */
export function requestFromCertificate(
  certificate: Certificate,
  mode: CopyMode,
  profile: Profile,
  signer: Signer,
): Promise<CertificateRequest> {
  const identifiers: readonly string[] = [EXTENSION.subjectKeyIdentifier, EXTENSION.authorityKeyIdentifier];
  const offered = certificate.extensions.filter(({ oid }) => !identifiers.includes(oid));
  return makeRequest(
    { ...certificate, attributes: [], extensions: copyExtensions([], offered, mode) },
    profile,
    signer,
  );
}

/** Returns a request with a new subject. Without a signer it keeps its old signature, which is then invalid. */
export async function withSubject(
  request: CertificateRequest,
  subject: Name,
  signer: Signer | undefined,
): Promise<CertificateRequest> {
  if (signer) return signRequest({ ...request, subject }, signer);
  const signedBytes = encodeRequestBody({ ...request, subject });
  return { ...request, subject, signedBytes, bytes: encodeSigned({ ...request, signedBytes }) };
}
