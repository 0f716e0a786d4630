/** Certificates as plain data. */
import { Cursor, TAG } from '../asn1/cursor.ts';
import type { Algorithm } from '../asn1/modules/common.ts';
import {
  CERTIFICATE,
  TBS_CERTIFICATE,
  TRUST_SETTINGS,
  type Extension,
  type Name,
  type Time,
  type Trust,
} from '../asn1/modules/x509.ts';
import * as asn from '../asn1/schema.ts';
import { decodeSigned, type Signed } from './signed.ts';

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
  readonly keyInfo: Buffer;
  readonly issuerUniqueId?: Buffer;
  readonly subjectUniqueId?: Buffer;
  readonly extensions: readonly Extension[];
}

export interface Certificate extends CertificateBody, Signed {
  /** The copy of `algorithm` that the signature covers. */
  readonly innerAlgorithm: Algorithm;
  readonly trust?: Trust;
}

/** `trailer` is what follows it in a TRUSTED CERTIFICATE. */
export function decodeCertificate(der: Buffer, trailer?: Buffer): Certificate {
  const [signed, { serialNumber, signature, validity, subjectPublicKeyInfo, ...fields }] = decodeSigned(
    CERTIFICATE,
    der,
  );
  const trust = trailer?.[0] === TAG.sequence ? asn.decode(TRUST_SETTINGS, trailer) : undefined;
  return {
    ...fields,
    ...validity,
    ...signed,
    serial: serialNumber,
    innerAlgorithm: signature,
    keyInfo: subjectPublicKeyInfo,
    trust,
  };
}

/** The encoding of the subject, which is all that it takes to pass over a certificate in the search for an issuer. */
export function subjectIn(der: Buffer): Buffer | undefined {
  return TBS_CERTIFICATE.locate(asn.within(Cursor.at(der)), 'subject')?.encoding;
}

export function encodeCertificateBody(body: CertificateBody, signature: Algorithm): Buffer {
  return asn.encode(TBS_CERTIFICATE, {
    ...body,
    serialNumber: body.serial,
    signature,
    validity: body,
    subjectPublicKeyInfo: body.keyInfo,
  });
}
