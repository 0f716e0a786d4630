/** Ed25519, Ed448, X25519 and X448 keys in ASN.1 (RFC 8410). */
import type { Algorithm } from '../../asn1/modules/common.ts';
import { unsupportedOid } from '../../asn1/oids.ts';
import * as asn from '../../asn1/schema.ts';
import { okpPrivateKey, okpPublicKey } from '../../keys/complete.ts';
import { OKP_CURVE_NAMES, OKP_CURVES, type OkpCurveName } from '../../keys/curves.ts';
import type { OkpKey } from '../../keys/model.ts';
import type { KeyCodec } from './key-codec.ts';

export const OKP_CODEC: KeyCodec<OkpKey> = {
  recognise: findCurve,
  encodeAlgorithm: ({ curve }) => ({ oid: OKP_CURVES[curve].oid }),
  decodePublic: (algorithm, bits) => okpPublicKey(requireCurve(algorithm), bits),
  encodePublic: ({ publicKey }) => Buffer.from(publicKey),
  decodePrivate: (algorithm, octets) => okpPrivateKey(requireCurve(algorithm), asn.decode(asn.octetString, octets)),
  encodePrivate: ({ secret }) => asn.encode(asn.octetString, Buffer.from(secret.privateKey)),
};

function findCurve({ oid }: Algorithm): OkpCurveName | undefined {
  return OKP_CURVE_NAMES.find((name) => OKP_CURVES[name].oid === oid);
}

function requireCurve(algorithm: Algorithm): OkpCurveName {
  const curve = findCurve(algorithm);
  if (!curve) throw unsupportedOid('key algorithm', algorithm.oid);
  return curve;
}
