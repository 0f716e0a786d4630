/** Ed25519, Ed448, X25519 and X448 keys in ASN.1 (RFC 8410). */
import * as asn from '../../asn1/schema.ts';
import { okpPrivateKey, okpPublicKey } from '../../keys/complete.ts';
import { OKP_CURVE_NAMES, OKP_CURVES, type OkpCurveName } from '../../keys/curves.ts';
import type { OkpKey } from '../../keys/model.ts';
import type { KeyCodec } from './key-codec.ts';

export const OKP_CODEC: KeyCodec<OkpKey, OkpCurveName> = {
  recognise: ({ oid }) => OKP_CURVE_NAMES.find((name) => OKP_CURVES[name].oid === oid),
  encodeAlgorithm: ({ curve }) => ({ oid: OKP_CURVES[curve].oid }),
  decodePublic: (_, bits, curve) => okpPublicKey(curve, bits),
  encodePublic: ({ publicKey }) => Buffer.from(publicKey),
  decodePrivate: (_, octets, curve) => okpPrivateKey(curve, asn.decode(asn.octetString, octets)),
  encodePrivate: ({ secret }) => asn.encode(asn.octetString, Buffer.from(secret.privateKey)),
};
