/** The AlgorithmIdentifier that SubjectPublicKeyInfo and PKCS#8 put before a key. */
import { OID, unsupportedOid } from '../asn1/oids.ts';
import * as read from '../asn1/read.ts';
import * as der from '../asn1/write.ts';
import { OKP_CURVE_NAMES, OKP_CURVES } from '../keys/curves.ts';
import type { Key, OkpKey, RsaKey } from '../keys/model.ts';
import { encodeDsaParameters } from './dsa.ts';
import { decodePssRestrictions, encodePssRestrictions } from './pss.ts';
import { encodeEcParameters } from './sec1.ts';

export type KeyAlgorithm =
  | Pick<RsaKey, 'type' | 'pss'>
  | { readonly type: 'dsa' | 'ec'; readonly parameters: read.Element | undefined }
  | Pick<OkpKey, 'type' | 'curve'>;

export function decodeKeyAlgorithm(identifier: read.Element | undefined): KeyAlgorithm {
  const { oid, parameters } = read.algorithm(identifier);
  if (oid === OID.rsa || oid === OID.rsaX500) return { type: 'rsa' };
  if (oid === OID.rsaPss) return { type: 'rsa', pss: parameters ? decodePssRestrictions(parameters) : 'unrestricted' };
  if (oid === OID.dsa || oid === OID.dsaOiw) return { type: 'dsa', parameters };
  if (oid === OID.ec) return { type: 'ec', parameters };
  const curve = OKP_CURVE_NAMES.find((name) => OKP_CURVES[name].oid === oid);
  if (!curve) throw unsupportedOid('key algorithm', oid);
  return { type: 'okp', curve };
}

export function encodeKeyAlgorithm(key: Key): read.Element {
  switch (key.type) {
    case 'rsa':
      if (!key.pss) return der.algorithm(OID.rsa, der.nullValue());
      return der.algorithm(OID.rsaPss, key.pss === 'unrestricted' ? undefined : encodePssRestrictions(key.pss));
    case 'dsa':
      return der.algorithm(OID.dsa, encodeDsaParameters(key));
    case 'ec':
      return der.algorithm(OID.ec, encodeEcParameters(key));
    case 'okp':
      return der.algorithm(OKP_CURVES[key.curve].oid);
  }
}
