/** Certificates and CRLs in PKCS#7, whose definition stands in codecs/pkcs7.ts. */
import { measureElement, readHeader, TAG } from '../asn1/framing.ts';
import * as read from '../asn1/read.ts';
import * as der from '../asn1/write.ts';
import { CONTENT_TYPE, itemsInPkcs7 } from '../codecs/pkcs7.ts';
import { decodeCertificate, type Certificate } from '../x509/certificate.ts';
import { decodeCrl, type Crl } from '../x509/crl.ts';
import type { Signed } from '../x509/signed.ts';

export interface Bundle {
  readonly certificates: readonly Certificate[];
  readonly crls: readonly Crl[];
}

export function decodeBundle(contentInfo: read.Element): Bundle {
  const { certificates, crls } = itemsInPkcs7(contentInfo);
  return { certificates: certificates.map((element) => decodeCertificate(element)), crls: crls.map(decodeCrl) };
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
