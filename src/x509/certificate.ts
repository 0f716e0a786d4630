/** Certificates as plain data. */
import { Cursor, TAG } from '../asn1/cursor.ts';
import type { Algorithm } from '../asn1/modules/common.ts';
import { CERTIFICATE, TBS_CERTIFICATE, TRUST_SETTINGS, type Trust } from '../asn1/modules/x509.ts';
import * as asn from '../asn1/schema.ts';
import { decodeSigned, type Signed } from './signed.ts';

/** As encoded. */
export const VERSION_3 = 2;

type Fields = asn.Decoded<typeof TBS_CERTIFICATE>;

/** What an issuer signs, but for the algorithm. */
export type CertificateBody = Omit<Fields, 'innerAlgorithm' | 'validity'> & Fields['validity'];

export interface Certificate extends CertificateBody, Signed, Pick<Fields, 'innerAlgorithm'> {
  readonly trust?: Trust;
}

/** `trailer` is what follows it in a TRUSTED CERTIFICATE. */
export function decodeCertificate(der: Buffer, trailer?: Buffer): Certificate {
  const { validity, ...fields } = decodeSigned(CERTIFICATE, der);
  const trust = trailer?.[0] === TAG.sequence ? asn.decode(TRUST_SETTINGS, trailer) : undefined;
  return { ...fields, ...validity, trust };
}

/** The encoding of the subject, which is all that it takes to pass over a certificate in the search for an issuer. */
export function subjectIn(der: Buffer): Buffer | undefined {
  return TBS_CERTIFICATE.locate(asn.within(Cursor.at(der)), 'subject')?.encoding;
}

export function encodeCertificateBody(body: CertificateBody, innerAlgorithm: Algorithm): Buffer {
  return asn.encode(TBS_CERTIFICATE, { ...body, innerAlgorithm, validity: body });
}
