/** DSA over a precomputed hash, which node:crypto lacks. */
import { createHmac, randomBytes } from 'node:crypto';
import { createHmacDrbg } from '@noble/curves/utils.js';
import { SIGNATURE_PAIR } from '../../asn1/modules/keys.ts';
import * as asn from '../../asn1/schema.ts';
import { bitLength, byteLength, fromBytes, inverse, randomBetween, toBytes } from '../../base/bigint.ts';
import { orUndefined, TslError } from '../../base/errors.ts';
import { enforceLimit, LIMITS } from '../../base/limits.ts';
import { DSA_Q_SIZES } from '../../keys/checks/dsa.ts';
import type { DsaKey, Private } from '../../keys/model.ts';
import { secretInverse } from '../../math/blinded.ts';
import { publicPower, secretPower } from '../../math/power.ts';

const HMAC_LENGTH = 32;

/**
 * Decodes r and s from a DSA or ECDSA signature. It returns undefined unless the signature is DER with nothing after
 * it, and both numbers are above 0 and below `order`.
 */
export function decodePair(signature: Buffer, order: bigint): readonly [r: bigint, s: bigint] | undefined {
  const { r = 0n, s = 0n } = orUndefined(() => asn.decode(SIGNATURE_PAIR, signature)) ?? {};
  const isInRange = [r, s].every((value) => value > 0n && value < order);
  return isInRange && asn.encode(SIGNATURE_PAIR, { r, s }).equals(signature) ? [r, s] : undefined;
}

/** Returns the leftmost bits of the bytes, as many as q has (RFC 6979 section 2.3.2). */
function leftmostBits(bytes: Uint8Array, q: bigint): bigint {
  return fromBytes(bytes) >> BigInt(Math.max(0, 8 * bytes.length - bitLength(q)));
}

/**
 * Derives a nonce from the key and the digest as in RFC 6979 section 3.2, with HMAC-SHA-256. So a weak source of
 * randomness cannot reveal the key. `entropy` is the additional data of section 3.6, which keeps a fault from doing so.
 */
export function dsaNonce(q: bigint, x: bigint, digest: Buffer, entropy: Buffer): bigint {
  const length = byteLength(q);
  const hmac = (key: Uint8Array, data: Uint8Array): Uint8Array<ArrayBuffer> =>
    new Uint8Array(createHmac('sha256', key).update(data).digest());
  const seed = Buffer.concat([toBytes(x, length), toBytes(leftmostBits(digest, q) % q, length), entropy]);
  const generate = createHmacDrbg<bigint>(HMAC_LENGTH, length, hmac);
  return generate(seed, (bytes) => {
    const k = leftmostBits(bytes, q);
    return k > 0n && k < q ? k : undefined;
  });
}

/** Signs a digest, as in FIPS 186-4 section 4.6. The signature is verified before it leaves. */
export function dsaSign(key: Private<DsaKey>, digest: Buffer): Buffer {
  requireUsable(key);
  const { p, q, g, secret } = key;
  if (secret.x <= 0n || secret.x >= q) throw unusableKey();
  const k = dsaNonce(q, secret.x, digest, randomBytes(HMAC_LENGTH));
  // Exactly one of k + q and k + 2q has one bit more than q, so the time of the power does not show the length of k.
  const exponent = k + q * (2n - ((k + q) >> BigInt(bitLength(q))));
  const r = secretPower(g, exponent, p) % q;
  // The private number enters the sum only multiplied by a random number, which the inverse then removes.
  const blind = randomBetween(1n, q - 1n);
  const blindedSum = (blind * leftmostBits(digest, q) + ((blind * secret.x) % q) * r) % q;
  const s = (blindedSum * (secretInverse((blind * k) % q, q) ?? 0n)) % q;
  const signature = asn.encode(SIGNATURE_PAIR, { r, s });
  // With a sound key, r or s is zero too rarely ever to be seen, so a failure is the key's.
  if (!dsaVerify(key, digest, signature)) throw unusableKey();
  return signature;
}

/** Reports whether a signature is valid for the digest, as in FIPS 186-4 section 4.7. */
export function dsaVerify(key: DsaKey, digest: Buffer, signature: Buffer): boolean {
  requireUsable(key);
  const { p, q, g, y } = key;
  const pair = decodePair(signature, q);
  const w = pair && inverse(pair[1], q);
  if (!pair || w === undefined) return false;
  const [r] = pair;
  const z = leftmostBits(digest, q);
  const power = (base: bigint, exponent: bigint): bigint => (exponent === 0n ? 1n : publicPower(base, exponent, p));
  return ((power(g, (z * w) % q) * power(y, (r * w) % q)) % p) % q === r;
}

function requireUsable({ p, q, g, y }: DsaKey): void {
  enforceLimit(bitLength(p), LIMITS.checkedBits.DSA, 'bits in a DSA key to verify with');
  const areInRange = [q, g, y].every((value) => value > 1n && value < p);
  if (!areInRange || p % 2n === 0n || !DSA_Q_SIZES.includes(bitLength(q))) throw unusableKey();
}

const unusableKey = (): TslError =>
  new TslError('invalid-key', 'the DSA key cannot be used', 'dsa -check tells what is wrong with it');
