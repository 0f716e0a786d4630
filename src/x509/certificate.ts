/** Certificates as plain data. */
import { Cursor, TAG } from '../asn1/cursor.ts';
import type { Algorithm } from '../asn1/modules/common.ts';
import { CERTIFICATE, TBS_CERTIFICATE, TRUST_SETTINGS, type Trust } from '../asn1/modules/x509.ts';
import * as asn from '../asn1/schema.ts';
import { crypto } from '../base/deferred.ts';
import { colonHex } from '../base/display.ts';
import { armor } from '../codecs/pem/armor.ts';
import { decodeSigned, type Signed } from './signed.ts';

/** The version field counts from zero, so version 3 is encoded as 2. */
export const VERSION_3 = 2;

type Fields = asn.Decoded<typeof TBS_CERTIFICATE>;

/** A CertificateBody holds the fields that an issuer signs, except for the signature algorithm. */
export type CertificateBody = Omit<Fields, 'innerAlgorithm' | 'validity'> & Fields['validity'];

export interface Certificate extends CertificateBody, Signed, Pick<Fields, 'innerAlgorithm'> {
  readonly trust?: Trust;
}

/** Decodes a certificate. `trailer` holds the trust settings that follow the DER in a TRUSTED CERTIFICATE. */
export function decodeCertificate(der: Buffer, trailer?: Buffer): Certificate {
  const { validity, ...fields } = decodeSigned(CERTIFICATE, der);
  const trust = trailer?.[0] === TAG.sequence ? asn.decode(TRUST_SETTINGS, trailer) : undefined;
  return { ...fields, ...validity, trust };
}

/** Returns the encoded subject without decoding the certificate, which is enough to rule it out as an issuer. */
export function subjectIn(der: Buffer): Buffer | undefined {
  return TBS_CERTIFICATE.locate(asn.firstMember(Cursor.at(der)), 'subject')?.encoding;
}

export function encodeCertificateBody(body: CertificateBody, innerAlgorithm: Algorithm): Buffer {
  return asn.encode(TBS_CERTIFICATE, { ...body, innerAlgorithm, validity: body });
}

export function hasExtension({ extensions }: Pick<Certificate, 'extensions'>, oid: string): boolean {
  return extensions.some((extension) => extension.oid === oid);
}

/** Returns a certificate as a PEM block, without any trust settings. */
export function certificatePem({ bytes }: Pick<Certificate, 'bytes'>): Buffer {
  return armor({ label: 'CERTIFICATE', bytes });
}

/** Returns the contents of a TRUSTED CERTIFICATE block: the certificate, followed by any trust settings. */
export function encodeTrusted(bytes: Buffer, trust: Trust | undefined): Buffer {
  return trust ? Buffer.concat([bytes, asn.encode(TRUST_SETTINGS, trust)]) : bytes;
}

/** Returns the fingerprint that Node calls fingerprint256, and that `x509 -fingerprint -sha256` prints. */
export const fingerprint256 = ({ bytes }: Certificate): string => colonHex(crypto.hash('sha256', bytes, 'buffer'));
