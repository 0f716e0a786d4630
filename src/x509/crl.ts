/** CRLs as plain data. */
import { Cursor } from '../asn1/cursor.ts';
import {
  CERTIFICATE_LIST,
  EXTENSION_FIELDS,
  REVOKED_CERTIFICATE,
  TBS_CERT_LIST,
  type Revocation,
} from '../asn1/modules/x509.ts';
import { EXTENSION } from '../asn1/oids.ts';
import * as asn from '../asn1/schema.ts';
import { toSignedBytes } from '../base/bigint.ts';
import { decodeSigned, type Signed } from './signed.ts';

/** The entries of a CRL that was read are decoded anew on each pass over them. */
export type Crl = asn.Decoded<typeof TBS_CERT_LIST> & Signed;
export type CrlBody = Omit<asn.Decoded<typeof TBS_CERT_LIST>, 'innerAlgorithm'>;

export const decodeCrl = (der: Buffer): Crl => decodeSigned(CERTIFICATE_LIST, der);

export interface CrlSearch {
  /** The entries with the serial number that was sought. */
  readonly entries: readonly Revocation[];
  /** Whether any entry has a critical extension, or names another issuer (RFC 5280 section 5.3.3). */
  readonly hasSpecialEntry: boolean;
}

/** One pass over the entries, of which there may be millions. They are compared in place, and only a match is decoded. */
export function searchCrl({ signedBytes }: Crl, serial: bigint): CrlSearch {
  const [sought, otherIssuer] = [
    toSignedBytes(serial),
    Cursor.at(asn.encode(asn.oid, EXTENSION.certificateIssuer)).contents,
  ];
  const isSpecial = (extension: Cursor): boolean => {
    const flag = EXTENSION_FIELDS.locate(extension, 'isCritical');
    return (!!flag && asn.boolean.read(flag)) || !!EXTENSION_FIELDS.locate(extension, 'oid')?.holds(otherIssuer);
  };
  const entries: Revocation[] = [];
  let [hasSpecialEntry, previous]: [boolean, Buffer] = [false, Buffer.alloc(0)];
  for (const entry = TBS_CERT_LIST.locate(Cursor.at(signedBytes), 'revoked')?.members(); entry?.next();) {
    if (REVOKED_CERTIFICATE.locate(entry, 'serial')?.holds(sought)) entries.push(REVOKED_CERTIFICATE.read(entry));
    const extensions = REVOKED_CERTIFICATE.locate(entry, 'extensions');
    // Most entries have the very extensions of the one before.
    if (!extensions || extensions.holds(previous)) continue;
    previous = extensions.contents;
    for (const extension = extensions.members(); extension.next();) hasSpecialEntry ||= isSpecial(extension);
  }
  return { entries, hasSpecialEntry };
}
