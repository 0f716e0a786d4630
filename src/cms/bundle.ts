/** Certificates and CRLs in PKCS#7. */
import { Cursor } from '../asn1/cursor.ts';
import { SIGNED_DATA } from '../asn1/modules/cms.ts';
import { CONTENT_TYPE } from '../asn1/oids.ts';
import * as asn from '../asn1/schema.ts';
import { enforceBlockLimit } from '../base/limits.ts';
import { itemsInPkcs7 } from '../codecs/der/pkcs7.ts';
import { decodeCertificate, type Certificate } from '../x509/certificate.ts';
import { decodeCrl, type Crl } from '../x509/crl.ts';
import { frameOf } from './content.ts';

/** A Bundle holds the certificates and CRLs of a PKCS#7 structure. */
export interface Bundle {
  readonly certificates: readonly Certificate[];
  readonly crls: readonly Crl[];
}

export function decodeBundle(contentInfo: Buffer): Bundle {
  const { certificates, crls } = itemsInPkcs7(contentInfo);
  return { certificates: certificates.map((der) => decodeCertificate(der)), crls: crls.map(decodeCrl) };
}

/** Encodes a bundle as SignedData without content or signers, in a ContentInfo. */
export function encodeBundle({ certificates, crls }: Bundle): Buffer {
  enforceBlockLimit(certificates.length + crls.length);
  return frameOf(CONTENT_TYPE.signed, SIGNED_DATA, {
    version: 1n,
    digestAlgorithms: [],
    encapContentInfo: { eContentType: CONTENT_TYPE.data },
    certificates: certificates.map(({ bytes }) => bytes),
    crls: crls.map(({ bytes }) => bytes),
    signerInfos: [],
  });
}

/**
 * Rewrites the indefinite lengths and chunked strings of streaming writers with definite lengths. An element that
 * already has a definite length may be signed, so it is left unchanged.
 */
export function withDefiniteLengths(ber: Buffer): Buffer {
  const { tag, isIndefinite, encoding } = Cursor.at(ber);
  if (!isIndefinite) return encoding;
  if (asn.octetString.accepts(tag)) return asn.encode(asn.octetString, asn.decode(asn.octetString, ber));
  const members = asn.sequenceOf(asn.unchecked(asn.any), tag);
  return asn.encode(members, asn.decode(members, ber).map(withDefiniteLengths));
}
