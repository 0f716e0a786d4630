/**
 * ECDSA over a precomputed hash, which node:crypto lacks. It uses @noble/curves, which truncates a long digest to the
 * size of the curve's order.
 */
import type { ECDSA } from '@noble/curves/abstract/weierstrass.js';
import { brainpoolP256r1, brainpoolP384r1, brainpoolP512r1 } from '@noble/curves/misc.js';
import { p256, p384, p521 } from '@noble/curves/nist.js';
import { secp256k1 } from '@noble/curves/secp256k1.js';
import { toBytes } from '../../base/bigint.ts';
import { TslError } from '../../base/errors.ts';
import { scalarLength, type EcCurveName } from '../../keys/curves.ts';
import type { EcKey, Private } from '../../keys/model.ts';
import { convertPoint } from '../../math/elliptic.ts';
import { decodePair } from './dsa.ts';

/** The curves that both OpenSSL and @noble/curves have. Importing them by name lets the bundler drop all the rest. */
const ECDSA_CURVES: Readonly<Partial<Record<EcCurveName, ECDSA>>> = {
  prime256v1: p256,
  secp384r1: p384,
  secp521r1: p521,
  secp256k1,
  brainpoolP256r1,
  brainpoolP384r1,
  brainpoolP512r1,
};

function curveNamed(name: EcCurveName): ECDSA {
  const curve = ECDSA_CURVES[name];
  if (curve) return curve;
  throw new TslError(
    'unsupported',
    `tsl cannot sign or verify a precomputed hash on the curve ${name}`,
    'give the message itself, with -rawin -digest sha256; the signature is the same kind',
  );
}

/** Signs a digest. The nonce is derived as in RFC 6979, with fresh randomness mixed in (section 3.6). */
export function ecdsaSign({ curve: name, secret }: Private<EcKey>, digest: Buffer): Buffer {
  const curve = curveNamed(name);
  const scalar = toBytes(secret.d, scalarLength(name));
  if (!curve.utils.isValidSecretKey(scalar))
    throw new TslError('invalid-key', 'the private number of the EC key is out of range');
  return Buffer.from(curve.sign(digest, scalar, { prehash: false, extraEntropy: true, format: 'der' }));
}

export function ecdsaVerify({ curve: name, point }: EcKey, digest: Buffer, signature: Buffer): boolean {
  const curve = curveNamed(name);
  const publicKey = convertPoint(name, point, 'uncompressed');
  const pair = decodePair(signature, curve.Point.Fn.ORDER);
  if (!pair) return false;
  const compact = Buffer.concat(pair.map((value) => toBytes(value, scalarLength(name))));
  // Half of OpenSSL's signatures have s in the upper half of its range.
  return curve.verify(compact, digest, publicKey, { prehash: false, lowS: false });
}
