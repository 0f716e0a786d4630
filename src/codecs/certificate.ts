/** The little that tsl needs of a certificate (RFC 5280 section 4.1) or a request (RFC 2986 section 4). */
import * as pkijs from 'pkijs';
import * as read from '../asn1/read.ts';
import * as der from '../asn1/write.ts';
import type { Key } from '../keys/model.ts';
import { structure } from './pkijs.ts';
import { decodeSpki } from './spki.ts';

export interface Certificate {
  readonly bytes: Buffer;
  readonly subject: read.Element;
  readonly issuer: read.Element;
  /** Throws for an algorithm that tsl lacks, which is no reason to refuse the certificate itself. */
  publicKey(): Key;
}

function decodeKeyInfo(info: pkijs.PublicKeyInfo): Key {
  return decodeSpki(read.parse(der.encode(info.toSchema())));
}

export function decodeCertificate(element: read.Element): Certificate {
  const { subject, issuer, subjectPublicKeyInfo } = structure(pkijs.Certificate, element, 'certificate');
  return {
    bytes: read.rawBytes(element),
    subject: read.parse(Buffer.from(subject.valueBeforeDecode)),
    issuer: read.parse(Buffer.from(issuer.valueBeforeDecode)),
    publicKey: () => decodeKeyInfo(subjectPublicKeyInfo),
  };
}

export function requestPublicKey(element: read.Element): Key {
  return decodeKeyInfo(structure(pkijs.CertificationRequest, element, 'certificate request').subjectPublicKeyInfo);
}
