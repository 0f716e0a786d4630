/**
 * Construction of complete keys from the parts that a format stores or a generator produces. Public bytes are copied,
 * so that they share no memory with the input.
 */
import { damaged } from '../base/errors.ts';
import { convertPoint, deriveOkpPublicKey, multiplyGenerator } from '../math/elliptic.ts';
import { secretPower } from '../math/power.ts';
import { OKP_CURVES, type OkpCurveName } from './curves.ts';
import type { DsaKey, DsaParameters, EcKey, EcParameters, OkpKey } from './model.ts';

/** Builds a DSA private key, computing y from x. */
export function dsaPrivateKey({ p, q, g }: DsaParameters, x: bigint): DsaKey {
  if (p < 3n || p % 2n === 0n) throw damaged('its DSA modulus is not an odd prime');
  return { type: 'dsa', p, q, g, y: secretPower(g, x, p), secret: { x } };
}

/** Builds an EC public key. Throws unless the point is on the curve. */
export function ecPublicKey({ curve, explicit }: EcParameters, point: Uint8Array): EcKey {
  convertPoint(curve, point, 'uncompressed');
  return { type: 'ec', curve, explicit, point: new Uint8Array(point) };
}

/** Builds an EC private key. Its point is `storedPoint`, which is not compared with d, or else is derived from d. */
export function ecPrivateKey(parameters: EcParameters, d: bigint, storedPoint?: Uint8Array): EcKey {
  const derived = multiplyGenerator(parameters.curve, d);
  if (!derived) throw damaged(`its private number is out of range for ${parameters.curve}`);
  return { ...ecPublicKey(parameters, storedPoint ?? derived), secret: { d } };
}

export function okpPublicKey(curve: OkpCurveName, publicKey: Uint8Array): OkpKey {
  requireOkpLength(curve, publicKey);
  return { type: 'okp', curve, publicKey: new Uint8Array(publicKey) };
}

export function okpPrivateKey(curve: OkpCurveName, privateKey: Uint8Array): OkpKey {
  requireOkpLength(curve, privateKey);
  return { ...okpPublicKey(curve, deriveOkpPublicKey(OKP_CURVES[curve].oid, privateKey)), secret: { privateKey } };
}

function requireOkpLength(curve: OkpCurveName, key: Uint8Array): void {
  const { keyLength } = OKP_CURVES[curve];
  if (key.length !== keyLength) throw damaged(`an ${curve} key has ${keyLength} bytes, not ${key.length}`);
}
