/** Elliptic-curve arithmetic and curve constants, all from node:crypto. Curves are identified by OpenSSL's names. */
import { SPECIFIED_EC_DOMAIN, SUBJECT_PUBLIC_KEY_INFO, type SpecifiedEcDomain } from '../asn1/modules/keys.ts';
import * as asn from '../asn1/schema.ts';
import { bestEffort } from '../base/best-effort.ts';
import { crypto } from '../base/deferred.ts';
import { damaged } from '../base/errors.ts';
import { inverse, toBytes } from '../base/bigint.ts';
import { runtimeError } from '../base/runtime.ts';
import { derivePublicKey } from './power.ts';

/** SEC 1 section 2.3.3 and X9.62 define these encodings of a point. */
export const POINT_FORMS = ['uncompressed', 'compressed', 'hybrid'] as const;
export type PointForm = (typeof POINT_FORMS)[number];

/** Reports whether the runtime has a curve. A Node linked to a system's OpenSSL or to BoringSSL may have only a few. */
export function hasCurve(curve: string): boolean {
  return crypto.getCurves().includes(curve);
}

export function requireCurve(curve: string): void {
  if (!hasCurve(curve)) throw runtimeError(`lacks the curve ${curve}`);
}

/** Re-encodes a point in the given form. Throws unless the point is on the curve. */
export function convertPoint(curve: string, point: Uint8Array, form: PointForm): Buffer {
  requireCurve(curve);
  const converted = bestEffort(() => crypto.ECDH.convertKey(point, curve, undefined, undefined, form));
  // The point at infinity, which has one byte, is refused too.
  if (Buffer.isBuffer(converted) && converted.length > 1) return converted;
  throw damaged(`its public point is not on ${curve}`);
}

/** Returns the generator times `scalar` as an uncompressed point, or undefined if the scalar is not in [1, n-1]. */
export function multiplyGenerator(curve: string, scalar: bigint): Buffer | undefined {
  requireCurve(curve);
  const ecdh = crypto.createECDH(curve);
  return bestEffort(() => {
    ecdh.setPrivateKey(toBytes(scalar));
    return ecdh.getPublicKey();
  });
}

/**
 * Reports whether a point on the curve has the generator's prime order n (SEC 1 section 3.2.2.1). ECDH cannot multiply
 * by n, so this uses the cofactor h: h times any point lies in the subgroup, and dividing by h there gives the original
 * point back only if it was in the subgroup too.
 */
export function isInSubgroup(curve: string, point: Uint8Array, cofactor: bigint): boolean {
  if (cofactor === 1n) return true;
  const { order } = specifiedDomain(curve);
  const cleared = multiplyUpToSign(curve, point, cofactor);
  const restored = cleared && multiplyUpToSign(curve, cleared, inverse(cofactor, order) ?? 0n);
  return restored?.subarray(1).equals(convertPoint(curve, point, 'compressed').subarray(1)) ?? false;
}

/**
 * Returns `scalar` times the point in compressed form, or undefined for the point at infinity. The result may be
 * negated, since ECDH gives only the x coordinate.
 */
function multiplyUpToSign(curve: string, point: Uint8Array, scalar: bigint): Buffer | undefined {
  const ecdh = crypto.createECDH(curve);
  ecdh.setPrivateKey(toBytes(scalar));
  return bestEffort(() => Buffer.concat([Buffer.of(2), ecdh.computeSecret(point)]));
}

/** Returns the public key of an Ed25519, Ed448, X25519 or X448 private key (RFC 8410). */
export function deriveOkpPublicKey(oid: string, privateKey: Uint8Array): Buffer {
  return derivePublicKey({ oid }, asn.encode(asn.octetString, Buffer.from(privateKey)), 'keys of this type');
}

/** Returns the constants of a curve. Node exposes them only as part of a key, so this generates one. */
export function specifiedDomain(curve: string): SpecifiedEcDomain {
  requireCurve(curve);
  const { publicKey } = crypto.generateKeyPairSync('ec', { namedCurve: curve, paramEncoding: 'explicit' });
  const { algorithm } = asn.decode(SUBJECT_PUBLIC_KEY_INFO, publicKey.export({ format: 'der', type: 'spki' }));
  return asn.decode(SPECIFIED_EC_DOMAIN, algorithm.parameters);
}
