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

/** A Crl is a decoded CRL. Its entries are not stored, but are decoded again on each pass over them. */
export type Crl = asn.Decoded<typeof TBS_CERT_LIST> & Signed;
/** A CrlBody holds the fields that an issuer signs, except for the signature algorithm. */
export type CrlBody = Omit<asn.Decoded<typeof TBS_CERT_LIST>, 'innerAlgorithm'>;

export const decodeCrl = (der: Buffer): Crl => decodeSigned(CERTIFICATE_LIST, der);

export interface CrlSearch {
  /** The entries are those with the requested serial number. */
  readonly entries: readonly Revocation[];
  /**
   * An entry is special if it has a critical extension or names another issuer (RFC 5280 section 5.3.3). The flag
   * covers every entry of the CRL.
   */
  readonly hasSpecialEntry: boolean;
}

/**
 * Searches a CRL for a serial number in one pass. There may be millions of entries, so they are compared in place and
 * only a match is decoded.
 */
export function searchCrl({ signedBytes }: Crl, serial: bigint): CrlSearch {
  const serialBytes = toSignedBytes(serial);
  const certificateIssuerOid = Cursor.at(asn.encode(asn.oid, EXTENSION.certificateIssuer)).contents;
  const isSpecial = (extension: Cursor): boolean => {
    const flag = EXTENSION_FIELDS.locate(extension, 'isCritical');
    return (
      (!!flag && asn.boolean.read(flag)) || !!EXTENSION_FIELDS.locate(extension, 'oid')?.holds(certificateIssuerOid)
    );
  };
  const entries: Revocation[] = [];
  let hasSpecialEntry = false;
  let previous: Buffer = Buffer.alloc(0);
  for (const entry = TBS_CERT_LIST.locate(Cursor.at(signedBytes), 'revoked')?.members(); entry?.next();) {
    if (REVOKED_CERTIFICATE.locate(entry, 'serial')?.holds(serialBytes)) entries.push(REVOKED_CERTIFICATE.read(entry));
    const extensions = REVOKED_CERTIFICATE.locate(entry, 'extensions');
    // Most entries have exactly the same extensions as the previous one, and need no second check.
    if (!extensions || extensions.holds(previous)) continue;
    previous = extensions.contents;
    for (const extension = extensions.members(); extension.next();) hasSpecialEntry ||= isSpecial(extension);
  }
  return { entries, hasSpecialEntry };
}
