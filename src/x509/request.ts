/** Certificate requests as plain data. */
import type { Attribute } from '../asn1/modules/common.ts';
import { CERTIFICATION_REQUEST, CERTIFICATION_REQUEST_INFO, EXTENSIONS, type Extension } from '../asn1/modules/x509.ts';
import * as asn from '../asn1/schema.ts';
import { orUndefined, TslError } from '../base/errors.ts';
import { decodeSigned, type Signed } from './signed.ts';

export type CertificateRequest = asn.Decoded<typeof CERTIFICATION_REQUEST_INFO> & Signed;
/** A RequestBody holds the fields that a requester signs, except for the version. */
export type RequestBody = Pick<CertificateRequest, 'subject' | 'keyInfo' | 'attributes'>;

/** Two attributes can request extensions: the one in RFC 2985 section 5.4.2, and Microsoft's older one. */
export const EXTENSION_REQUESTS = ['1.2.840.113549.1.9.14', '1.3.6.1.4.1.311.2.1.14'] as const;

export const isRequest = (item: Signed): item is CertificateRequest => 'attributes' in item;

export const decodeRequest = (der: Buffer): CertificateRequest => decodeSigned(CERTIFICATION_REQUEST, der);

/**
 * Returns the extensions that a request asks for, and throws if they are malformed. As in OpenSSL, only the first value
 * of the first extension request attribute counts.
 */
export function requestedExtensions({ attributes = [] }: RequestBody): readonly Extension[] {
  const [request] = EXTENSION_REQUESTS.flatMap((wanted) => attributes.filter(({ oid }) => oid === wanted));
  const list = request?.values[0];
  const extensions = list ? orUndefined(() => asn.decode(EXTENSIONS, list)) : [];
  if (extensions) return extensions;
  const hint = 'OpenSSL does not show them either; without copy_extensions, the request is signed without them';
  throw new TslError('damaged', "the request's extensions are malformed", hint);
}

/** Returns a list with the one attribute that requests these extensions, or an empty list if there are none. */
export function extensionRequest(extensions: readonly Extension[]): Attribute[] {
  return extensions.length > 0 ? [{ oid: EXTENSION_REQUESTS[0], values: [asn.encode(EXTENSIONS, extensions)] }] : [];
}

export function encodeRequestBody({ subject, keyInfo, attributes = [] }: RequestBody): Buffer {
  return asn.encode(CERTIFICATION_REQUEST_INFO, { version: 0, subject, keyInfo, attributes });
}
