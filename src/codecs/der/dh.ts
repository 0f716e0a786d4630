/** Diffie-Hellman parameters, in the structures of PKCS#3 and of X9.42. */
import { DH_PARAMETERS, X942_PARAMETERS } from '../../asn1/modules/keys.ts';
import * as asn from '../../asn1/schema.ts';
import type { DhParameters } from '../../keys/dh.ts';
import type { LabelledDer } from './encode.ts';

export function decodePkcs3(der: Buffer | undefined): DhParameters {
  const { p, g, privateValueLength } = asn.decode(DH_PARAMETERS, der);
  return { p, g, privateLength: privateValueLength };
}

export function decodeX942(der: Buffer | undefined): DhParameters {
  const { p, g, q, j, validationParms } = asn.decode(X942_PARAMETERS, der);
  return { p, g, subgroup: { q, j, origin: validationParms } };
}

/**
 * Decodes DH parameters in either structure. The third integer tells them apart: in PKCS#3 it is a length in bits,
 * which is far smaller than any q of X9.42.
 */
export function decodeDhParameters(der: Buffer | undefined): DhParameters {
  const hasQ = asn.fits(X942_PARAMETERS, der) && asn.decode(X942_PARAMETERS, der).q >= 2n ** 32n;
  return hasQ ? decodeX942(der) : decodePkcs3(der);
}

/** Encodes DH parameters as X9.42 if they have a subgroup, and otherwise as PKCS#3. */
export function encodeDhParameters({ p, g, privateLength, subgroup }: DhParameters): LabelledDer {
  if (!subgroup)
    return {
      label: 'DH PARAMETERS',
      bytes: asn.encode(DH_PARAMETERS, { p, g, privateValueLength: privateLength || undefined }),
    };
  return {
    label: 'X9.42 DH PARAMETERS',
    bytes: asn.encode(X942_PARAMETERS, { p, g, ...subgroup, validationParms: subgroup.origin }),
  };
}
