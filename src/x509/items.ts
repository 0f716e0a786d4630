/** Decoding the certificates, requests and CRLs that the readers have found in a file. */
import { TslError } from '../base/errors.ts';
import { derOf } from '../codecs/codec.ts';
import { decodeExact, type Exact } from '../reading/exact.ts';
import type { Item } from '../reading/items.ts';
import { decodeCertificate, type Certificate } from './certificate.ts';
import { decodeCrl, type Crl } from './crl.ts';
import { decodeRequest, type CertificateRequest } from './request.ts';

export const certificateIn = (item: Item): Certificate => decodeCertificate(derOf(item), item.trailer);
export const crlIn = (item: Item): Crl => decodeCrl(derOf(item));
export const requestIn = (item: Item): CertificateRequest => decodeRequest(derOf(item));

/**
 * Decodes a CRL that trust depends on, and adds the line number to any error. The reader leaves the CRL's entries
 * unchecked, so that they are walked only once.
 */
export function exactCrlIn(item: Exact<Item>): Exact<Crl> {
  try {
    return decodeExact(item, crlIn);
  } catch (error) {
    throw error instanceof TslError
      ? new TslError(error.code, `line ${item.line()}: ${error.message}`, error.hint)
      : error;
  }
}
