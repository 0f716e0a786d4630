/** Diffie-Hellman parameters, in the structures of PKCS#3 and of X9.42. */
import { DH_PARAMETERS, X942_PARAMETERS } from '../../asn1/modules/keys.ts';
import * as asn from '../../asn1/schema.ts';
import type { DhParameters } from '../../keys/dh.ts';

/**
 * Decodes DH parameters in either structure. The third integer tells them apart: in PKCS#3 it is a length in bits,
 * which is far smaller than any q of X9.42.
 */
export function decodeDhParameters(der: Buffer | undefined): DhParameters {
  const x942 = asn.fits(X942_PARAMETERS, der) && asn.decode(X942_PARAMETERS, der);
  return x942 && x942.q >= 2n ** 32n ? x942 : asn.decode(DH_PARAMETERS, der);
}

/** Encodes DH parameters as X9.42 if they have a q, and otherwise as PKCS#3. */
export function encodeDhParameters({ q, privateValueLength, ...numbers }: DhParameters): {
  label: string;
  bytes: Buffer;
} {
  if (q !== undefined) return { label: 'X9.42 DH PARAMETERS', bytes: asn.encode(X942_PARAMETERS, { ...numbers, q }) };
  const bytes = asn.encode(DH_PARAMETERS, { ...numbers, privateValueLength: privateValueLength || undefined });
  return { label: 'DH PARAMETERS', bytes };
}
