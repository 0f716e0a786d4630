/**
 * ECDSA over a precomputed hash, which node:crypto lacks. It uses @noble/curves, which truncates a long digest to the
 * size of the curve's order.
 */
import type { ECDSA } from '@noble/curves/abstract/weierstrass.js';
import { toBytes } from '../../base/bigint.ts';
import { TslError } from '../../base/errors.ts';
import { scalarLength, type EcCurveName } from '../../keys/curves.ts';
import type { EcKey, Private } from '../../keys/model.ts';
import { convertPoint } from '../../math/elliptic.ts';
import { decodePair } from './dsa.ts';

async function curveNamed(name: EcCurveName): Promise<ECDSA> {
  const curve = (await import('./ecdsa-curves.ts')).ECDSA_CURVES[name];
  if (curve) return curve;
  throw new TslError(
    'unsupported',
    `tsl cannot sign or verify a precomputed hash on the curve ${name}`,
    'give the message itself, with -rawin -digest sha256; the signature is the same kind',
  );
}

/** Signs a digest. The nonce is derived as in RFC 6979, with fresh randomness mixed in (section 3.6). */
export async function ecdsaSign({ curve: name, secret }: Private<EcKey>, digest: Buffer): Promise<Buffer> {
  const curve = await curveNamed(name);
  const scalar = toBytes(secret.d, scalarLength(name));
  if (!curve.utils.isValidSecretKey(scalar))
    throw new TslError('invalid-key', 'the private number of the EC key is out of range');
  return Buffer.from(curve.sign(digest, scalar, { prehash: false, extraEntropy: true, format: 'der' }));
}

export async function ecdsaVerify({ curve: name, point }: EcKey, digest: Buffer, signature: Buffer): Promise<boolean> {
  const curve = await curveNamed(name);
  const publicKey = convertPoint(name, point, 'uncompressed');
  const pair = decodePair(signature, curve.Point.Fn.ORDER);
  if (!pair) return false;
  const compact = Buffer.concat(pair.map((value) => toBytes(value, scalarLength(name))));
  // Half of OpenSSL's signatures have s in the upper half of its range.
  return curve.verify(compact, digest, publicKey, { prehash: false, lowS: false });
}
