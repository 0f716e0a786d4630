/** DSA keys and parameters in ASN.1: the forms of RFC 3279, and OpenSSL's traditional structures. */
import { TAG } from '../../asn1/cursor.ts';
import { algorithmParameters, type Algorithm } from '../../asn1/modules/common.ts';
import { DSA_PARAMETERS, DSA_PRIVATE_KEY, DSA_PUBLIC_KEY } from '../../asn1/modules/keys.ts';
import { OID } from '../../asn1/oids.ts';
import * as asn from '../../asn1/schema.ts';
import { damaged, TslError } from '../../base/errors.ts';
import { dsaPrivateKey } from '../../keys/complete.ts';
import type { DsaKey, DsaParameters } from '../../keys/model.ts';
import { PUBLIC_KEY_MISMATCH, type KeyCodec } from './key-codec.ts';

/** A number above this bound is too large to divide another by chance. */
export const CHANCE_DIVISOR_BOUND = 2n ** 64n;

/** Reports whether p and q are related as in DSA parameters, which identifies them in a list of integers. */
export const isDsaGroup = (p: bigint, q: bigint): boolean =>
  q > CHANCE_DIVISOR_BOUND && p % 2n === 1n && p > q && p % q === 1n;

export const DSA_CODEC: KeyCodec<DsaKey> = {
  recognise: ({ oid }) => (oid === OID.dsa || oid === OID.dsaOiw ? 'DSA' : undefined),
  encodeAlgorithm: (key) => ({ oid: OID.dsa, parameters: encodeDsaParameters(key) }),
  decodePublic: (algorithm, bits) => ({
    ...decodeDsaParameters(algorithmParameters(algorithm)),
    y: asn.decode(asn.unsigned, bits),
  }),
  encodePublic: ({ y }) => asn.encode(asn.unsigned, y),
  decodePrivate: decodeWithinPkcs8,
  encodePrivate: ({ secret }) => asn.encode(asn.unsigned, secret.x),
  encodeTraditional: (key) => asn.encode(DSA_PRIVATE_KEY, { version: 0n, ...key, x: key.secret.x }),
};

export function decodeDsaParameters(der: Buffer | undefined): DsaParameters {
  if (der) return { type: 'dsa', ...asn.decode(DSA_PARAMETERS, der) };
  const hint = 'such a key inherits them from the certificate that issued it';
  throw new TslError('unsupported', 'the DSA key comes without its parameters p, q and g', hint);
}

export function encodeDsaParameters(parameters: DsaParameters): Buffer {
  return asn.encode(DSA_PARAMETERS, parameters);
}

export function decodeDsaPublicKey(der: Buffer): DsaKey {
  return { type: 'dsa', ...asn.decode(DSA_PUBLIC_KEY, der) };
}

export function decodeDsaPrivateKey(der: Buffer): DsaKey {
  const { p, q, g, y, x } = asn.decode(DSA_PRIVATE_KEY, der);
  return { type: 'dsa', p, q, g, y, secret: { x } };
}

/** In place of x alone, old programs wrote SEQUENCE { y, x } or SEQUENCE { parameters, x }. */
const OLD_DSA_KEY = asn.sequence({
  before: asn.choice({ y: asn.named('y', asn.unsigned), parameters: asn.named('der', asn.encoded(DSA_PARAMETERS)) }),
  x: asn.unsigned,
});

function decodeWithinPkcs8(algorithm: Algorithm, inner: Buffer): DsaKey {
  const parameters = algorithmParameters(algorithm);
  if (inner[0] !== TAG.sequence) return dsaPrivateKey(decodeDsaParameters(parameters), asn.decode(asn.unsigned, inner));
  if (!asn.fits(OLD_DSA_KEY, inner)) {
    // Some programs wrote a whole traditional key in place of x.
    const whole = asn.fits(DSA_PRIVATE_KEY, inner) && decodeDsaPrivateKey(inner);
    if (whole && isDsaGroup(whole.p, whole.q)) return whole;
    throw damaged('its algorithm is DSA, and its numbers are not those of a DSA key');
  }
  const { before, x } = asn.decode(OLD_DSA_KEY, inner);
  const key = dsaPrivateKey(decodeDsaParameters(before.kind === 'y' ? parameters : before.der), x);
  return before.kind === 'y' && before.y !== key.y ? { ...key, secret: { x, flaw: PUBLIC_KEY_MISMATCH } } : key;
}
