/** The AlgorithmIdentifier that SubjectPublicKeyInfo and PKCS#8 put before a key. */
import { NULL_PARAMETERS, parametersOf, type Algorithm } from '../../asn1/modules/common.ts';
import { OID, unsupportedOid } from '../../asn1/oids.ts';
import { OKP_CURVE_NAMES, OKP_CURVES } from '../../keys/curves.ts';
import type { Key, OkpKey, RsaKey } from '../../keys/model.ts';
import { encodeDsaParameters } from './dsa.ts';
import { encodeEcParameters } from './ec.ts';
import { decodePssRestrictions, encodePssRestrictions } from './pss.ts';

export type KeyAlgorithm =
  | Pick<RsaKey, 'type' | 'pss'>
  | { readonly type: 'dsa' | 'ec'; readonly parameters: Buffer | undefined }
  | Pick<OkpKey, 'type' | 'curve'>;

export function decodeKeyAlgorithm(identifier: Algorithm): KeyAlgorithm {
  const [{ oid }, parameters] = [identifier, parametersOf(identifier)];
  if (oid === OID.rsa || oid === OID.rsaX500) return { type: 'rsa' };
  if (oid === OID.rsaPss) return { type: 'rsa', pss: parameters ? decodePssRestrictions(parameters) : 'unrestricted' };
  if (oid === OID.dsa || oid === OID.dsaOiw) return { type: 'dsa', parameters };
  if (oid === OID.ec) return { type: 'ec', parameters };
  const curve = OKP_CURVE_NAMES.find((name) => OKP_CURVES[name].oid === oid);
  if (!curve) throw unsupportedOid('key algorithm', oid);
  return { type: 'okp', curve };
}

export function encodeKeyAlgorithm(key: Key): Algorithm {
  switch (key.type) {
    case 'rsa':
      if (!key.pss) return { oid: OID.rsa, parameters: NULL_PARAMETERS };
      return { oid: OID.rsaPss, parameters: key.pss === 'unrestricted' ? undefined : encodePssRestrictions(key.pss) };
    case 'dsa':
      return { oid: OID.dsa, parameters: encodeDsaParameters(key) };
    case 'ec':
      return { oid: OID.ec, parameters: encodeEcParameters(key) };
    case 'okp':
      return { oid: OKP_CURVES[key.curve].oid };
  }
}
