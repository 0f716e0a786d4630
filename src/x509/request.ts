/**
 *     CertificationRequestInfo ::= SEQUENCE {                        -- RFC 2986 section 4.1
 *       version INTEGER (0), subject Name, subjectPKInfo SubjectPublicKeyInfo,
 *       attributes [0] IMPLICIT SET OF SEQUENCE { type OBJECT IDENTIFIER, values SET OF ANY } }
 */
import * as read from '../asn1/read.ts';
import * as der from '../asn1/write.ts';
import { decodeName, type Name } from './name.ts';
import { decodeExtensions, decodeSigned, encodeExtensions, type Extension, type Signed } from './signed.ts';

export interface RequestBody {
  readonly subject: Name;
  readonly keyInfo: read.Element;
  /** With the one that asks for extensions. */
  readonly attributes: readonly read.Attribute[];
}

export interface Request extends RequestBody, Signed {
  readonly version: number;
  /** Some writers leave out the list of attributes, where it should be empty. */
  readonly lacksAttributes: boolean;
}

/** RFC 2985 section 5.4.2, and Microsoft's older one. */
export const EXTENSION_REQUESTS = ['1.2.840.113549.1.9.14', '1.3.6.1.4.1.311.2.1.14'] as const;

export const isRequest = (item: Signed): item is Request => 'attributes' in item;

export function decodeRequest(element: read.Element): Request {
  const [signed, [version, subject, keyInfo, attributes]] = decodeSigned(element);
  return {
    ...signed,
    version: Number(read.signedInteger(version)),
    subject: decodeName(subject),
    keyInfo: read.present(keyInfo),
    lacksAttributes: !attributes,
    attributes: attributes ? read.attributes(attributes) : [],
  };
}

export function requestedExtensions({ attributes }: RequestBody): Extension[] {
  const [request] = EXTENSION_REQUESTS.flatMap((wanted) => attributes.filter(({ oid }) => oid === wanted));
  return decodeExtensions(request?.values[0]);
}

/** The attribute that asks for these extensions, if there are any. */
export function extensionRequest(extensions: readonly Extension[]): read.Attribute[] {
  const list = encodeExtensions(extensions);
  return list ? [{ oid: EXTENSION_REQUESTS[0], values: [list] }] : [];
}

export function encodeRequestBody({ subject, keyInfo, attributes }: RequestBody): Buffer {
  const members = attributes.map(({ oid, values }) => der.attribute(oid, values));
  return der.encode(
    der.sequence(
      der.integer(0),
      der.raw(subject.bytes),
      der.raw(read.rawBytes(keyInfo)),
      der.implicitSetOf(0, der.sorted(members)),
    ),
  );
}
