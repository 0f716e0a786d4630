/** Elliptic-curve arithmetic and facts, all from node:crypto. Curves go by OpenSSL's names. */
import { createECDH, createPrivateKey, createPublicKey, ECDH, generateKeyPairSync } from 'node:crypto';
import * as read from '../asn1/read.ts';
import * as der from '../asn1/write.ts';
import { damaged } from '../errors.ts';
import { toBytes } from '../bigint.ts';

/** The encodings of SEC 1 section 2.3.3 and of X9.62. */
export const POINT_FORMS = ['uncompressed', 'compressed', 'hybrid'] as const;
export type PointForm = (typeof POINT_FORMS)[number];

/** Re-encodes a point, and refuses one that is not on the curve. */
export function convertPoint(curve: string, point: Uint8Array, form: PointForm): Buffer {
  try {
    const converted = ECDH.convertKey(point, curve, undefined, undefined, form);
    if (Buffer.isBuffer(converted) && converted.length > 1) return converted;
  } catch {
    // Reported below, like the point at infinity.
  }
  throw damaged(`its public point is not on ${curve}`);
}

/** The generator times `scalar`, uncompressed; undefined unless the scalar is in [1, n-1]. */
export function multiplyGenerator(curve: string, scalar: bigint): Buffer | undefined {
  const ecdh = createECDH(curve);
  try {
    ecdh.setPrivateKey(toBytes(scalar));
  } catch {
    return undefined;
  }
  return ecdh.getPublicKey();
}

/** The public key that belongs to a private key of RFC 8410. */
export function deriveOkpPublicKey(oid: string, privateKey: Uint8Array): Buffer {
  const wrapped = der.octetString(der.encode(der.octetString(privateKey)));
  const key = der.encode(der.sequence(der.integer(0), der.algorithm(oid), wrapped));
  const publicKey = createPublicKey(createPrivateKey({ key, format: 'der', type: 'pkcs8' }));
  return read.bitString(read.fields(read.parse(publicKey.export({ format: 'der', type: 'spki' })))[1]);
}

/** A curve's constants, as a SpecifiedECDomain. Node tells them only as part of a key. */
export function specifiedDomain(curve: string): read.Element | undefined {
  const { publicKey } = generateKeyPairSync('ec', { namedCurve: curve, paramEncoding: 'explicit' });
  const [algorithm] = read.fields(read.parse(publicKey.export({ format: 'der', type: 'spki' })));
  return read.algorithm(algorithm).parameters;
}

/** The name of any curve that OpenSSL knows, for saying which one tsl lacks. */
export function nameOfCurve(oid: string): string | undefined {
  try {
    const key = der.encode(der.sequence(der.integer(1), der.octetString(toBytes(1n)), der.explicit(0, der.oid(oid))));
    return createPrivateKey({ key, format: 'der', type: 'sec1' }).asymmetricKeyDetails?.namedCurve;
  } catch {
    return undefined;
  }
}
