/**
 * Certificates and CRLs in PKCS#7. A bundle (.p7b) is SignedData that has no content and no signer.
 *
 *     ContentInfo ::= SEQUENCE { contentType OBJECT IDENTIFIER, content [0] EXPLICIT ANY OPTIONAL }
 *
 *     SignedData ::= SEQUENCE {                                      -- RFC 2315 section 9.1, RFC 5652 section 5.1
 *       version INTEGER, digestAlgorithms SET, contentInfo ContentInfo,
 *       certificates [0] IMPLICIT SET OPTIONAL, crls [1] IMPLICIT SET OPTIONAL, signerInfos SET }
 */
import { measureElement, readHeader, TAG } from '../asn1/framing.ts';
import * as read from '../asn1/read.ts';
import * as der from '../asn1/write.ts';
import { decodeCertificate, type Certificate } from '../x509/certificate.ts';
import { decodeCrl, type Crl } from '../x509/crl.ts';
import type { Signed } from '../x509/signed.ts';

export const CONTENT_TYPE = {
  data: '1.2.840.113549.1.7.1',
  signed: '1.2.840.113549.1.7.2',
  enveloped: '1.2.840.113549.1.7.3',
  signedAndEnveloped: '1.2.840.113549.1.7.4',
  authEnveloped: '1.2.840.113549.1.9.16.1.23',
} as const;

export interface Bundle {
  readonly certificates: readonly Certificate[];
  readonly crls: readonly Crl[];
}

/** What a ContentInfo carries. Types of content that have no place for certificates carry none. */
export function decodeBundle(contentInfo: read.Element): Bundle {
  const outer = read.fields(contentInfo);
  const type = read.oid(outer[0]);
  const content = read.explicit(outer, 0);
  const isSigned = type === CONTENT_TYPE.signed || type === CONTENT_TYPE.signedAndEnveloped;
  const members = isSigned && content ? read.fields(content) : [];
  // CMS gives a tag to its other choices, such as attribute certificates and OCSP responses.
  const untagged = (list: read.Element | undefined): read.Element[] =>
    list ? read.fields(list).filter((member) => read.tagOf(member) === TAG.sequence) : [];
  return {
    certificates: untagged(read.tagged(members, 0)).map((element) => decodeCertificate(element)),
    crls: untagged(read.tagged(members, 1)).map(decodeCrl),
  };
}

export function encodeContentInfo(type: string, members: readonly (read.Element | undefined)[]): Buffer {
  const bytes = der.encode(der.sequence(der.oid(type), der.explicit(0, der.sequence(...members))));
  // It throws past the limits of the reader, so nothing is written that could not be read.
  measureElement(bytes);
  return bytes;
}

/** Each item keeps its bytes and its place, since programs take the order for that of the chain. */
export function encodeBundle({ certificates, crls }: Bundle): Buffer {
  const list = (tag: number, items: readonly Signed[]): read.Element | undefined =>
    items.length > 0
      ? der.implicitSetOf(
          tag,
          items.map(({ bytes }) => der.raw(bytes)),
        )
      : undefined;
  return encodeContentInfo(CONTENT_TYPE.signed, [
    der.integer(1),
    der.setOf([]),
    der.sequence(der.oid(CONTENT_TYPE.data)),
    list(0, certificates),
    list(1, crls),
    der.setOf([]),
  ]);
}

/** Streaming writers leave lengths open and cut content into pieces. What has a length may be signed, and stays as it is. */
export function withDefiniteLengths(element: read.Element): Buffer {
  const bytes = read.rawBytes(element);
  const { tag, length } = readHeader(bytes, 0);
  if (length !== undefined) return bytes;
  if (tag === (TAG.octetString | TAG.constructed)) return der.encode(der.octetString(read.octetString(element)));
  return der.encode(der.tlv(tag, Buffer.concat(read.fields(element).map(withDefiniteLengths))));
}
