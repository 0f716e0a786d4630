/**
 *     TBSCertificate ::= SEQUENCE {                                  -- RFC 5280 section 4.1
 *       version [0] EXPLICIT INTEGER DEFAULT 0, serialNumber INTEGER, signature AlgorithmIdentifier,
 *       issuer Name, validity SEQUENCE { notBefore, notAfter Time }, subject Name, subjectPublicKeyInfo,
 *       issuerUniqueID [1], subjectUniqueID [2] IMPLICIT BIT STRING OPTIONAL, extensions [3] EXPLICIT OPTIONAL }
 *
 * In a TRUSTED CERTIFICATE, OpenSSL's own settings follow the certificate:
 *
 *     SEQUENCE { trust SEQUENCE OF OBJECT IDENTIFIER OPTIONAL, reject [0] IMPLICIT the same OPTIONAL,
 *       alias UTF8String OPTIONAL, keyid OCTET STRING OPTIONAL, other [1] OPTIONAL }
 */
import { bitsIn } from '../asn1/contents.ts';
import { TAG } from '../asn1/framing.ts';
import * as read from '../asn1/read.ts';
import { STRING_TAG } from '../asn1/strings.ts';
import * as der from '../asn1/write.ts';
import { decodeName, type Name } from './name.ts';
import { decodeExtensions, decodeSigned, encodeExtensions, type Extension, type Signed } from './signed.ts';
import { decodeTime, encodeTime, type Time } from './time.ts';

/** As encoded. */
export const VERSION_3 = 2;

/** What an issuer signs. */
export interface CertificateBody {
  /** As encoded: 2 for version 3. */
  readonly version: number;
  readonly serial: bigint;
  readonly issuer: Name;
  readonly notBefore: Time;
  readonly notAfter: Time;
  readonly subject: Name;
  /** A SubjectPublicKeyInfo. That tsl lacks its algorithm is no reason to refuse the certificate. */
  readonly keyInfo: read.Element;
  readonly issuerUniqueId?: Buffer;
  readonly subjectUniqueId?: Buffer;
  readonly extensions: readonly Extension[];
}

export interface Certificate extends CertificateBody, Signed {
  /** The copy of `algorithm` that the signature covers. */
  readonly innerAlgorithm: read.Element;
  readonly trust?: Trust;
}

/** Purposes go by their OIDs. */
export interface Trust {
  readonly trusted?: readonly string[];
  readonly rejected?: readonly string[];
  readonly alias?: Buffer;
  readonly keyId?: Buffer;
}

/** `trailer` is what follows it in a TRUSTED CERTIFICATE. */
export function decodeCertificate(element: read.Element, trailer?: Buffer): Certificate {
  const [signed, members] = decodeSigned(element);
  const version = read.explicit(members.slice(0, 1), 0);
  const [serial, innerAlgorithm, issuer, validity, subject, keyInfo, ...optional] = members.slice(version ? 1 : 0);
  const [notBefore, notAfter] = read.fields(validity);
  const [issuerUniqueId, subjectUniqueId] = [1, 2]
    .map((tag) => read.tagged(optional, tag))
    .map((id) => id && bitsIn(read.contents(id)));
  return {
    ...signed,
    version: version ? Number(read.signedInteger(version)) : 0,
    serial: read.signedInteger(serial),
    innerAlgorithm: read.present(innerAlgorithm),
    issuer: decodeName(issuer),
    notBefore: decodeTime(notBefore),
    notAfter: decodeTime(notAfter),
    subject: decodeName(subject),
    keyInfo: read.present(keyInfo),
    issuerUniqueId,
    subjectUniqueId,
    extensions: decodeExtensions(read.explicit(optional, 3)),
    trust: trailer?.[0] === TAG.sequence ? decodeTrust(read.parse(trailer)) : undefined,
  };
}

export function encodeCertificateBody(body: CertificateBody, algorithm: read.Element): Buffer {
  const uniqueId = (tag: number, id: Buffer | undefined): read.Element | undefined =>
    id && der.implicitOctetString(tag, Buffer.of(0, ...id));
  const extensions = encodeExtensions(body.extensions);
  return der.encode(
    der.sequence(
      body.version === 0 ? undefined : der.explicit(0, der.integer(body.version)),
      der.integer(body.serial),
      algorithm,
      der.raw(body.issuer.bytes),
      der.sequence(encodeTime(body.notBefore), encodeTime(body.notAfter)),
      der.raw(body.subject.bytes),
      der.raw(read.rawBytes(body.keyInfo)),
      uniqueId(1, body.issuerUniqueId),
      uniqueId(2, body.subjectUniqueId),
      extensions && der.explicit(3, extensions),
    ),
  );
}

function decodeTrust(element: read.Element): Trust {
  const members = read.fields(element);
  const [trusted, alias, keyId] = [TAG.sequence, STRING_TAG.utf8, TAG.octetString].map((tag) =>
    members.find((member) => read.tagOf(member) === tag),
  );
  const purposes = (list: read.Element | undefined): string[] | undefined => list && read.fields(list).map(read.oid);
  return {
    trusted: purposes(trusted),
    rejected: purposes(read.tagged(members, 0)),
    alias: alias && read.contents(alias),
    keyId: keyId && read.contents(keyId),
  };
}

export function encodeTrust({ trusted, rejected, alias, keyId }: Trust): Buffer {
  return der.encode(
    der.sequence(
      trusted && der.sequence(...trusted.map(der.oid)),
      rejected && der.implicitSetOf(0, rejected.map(der.oid)),
      alias && der.tlv(STRING_TAG.utf8, alias),
      keyId && der.octetString(keyId),
    ),
  );
}
