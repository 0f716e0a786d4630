/** Verifying a DSA signature over a precomputed hash. All the numbers involved are public. */
import { SIGNATURE_PAIR } from '../../asn1/modules/keys.ts';
import * as asn from '../../asn1/schema.ts';
import { bitLength, byteLength, fromBytes, inverse } from '../../base/bigint.ts';
import { orUndefined, TslError } from '../../base/errors.ts';
import { enforceLimit, LIMITS } from '../../base/limits.ts';
import { DSA_Q_SIZES } from '../../keys/checks/dsa.ts';
import type { DsaKey } from '../../keys/model.ts';
import { publicPower } from '../../math/power.ts';

/**
 * Decodes r and s from a DSA or ECDSA signature. It returns undefined unless the signature is DER with nothing after
 * it, and both numbers are above 0 and below `order`.
 */
export function decodePair(signature: Buffer, order: bigint): readonly [r: bigint, s: bigint] | undefined {
  const { r = 0n, s = 0n } = orUndefined(() => asn.decode(SIGNATURE_PAIR, signature)) ?? {};
  const isInRange = [r, s].every((value) => value > 0n && value < order);
  return isInRange && asn.encode(SIGNATURE_PAIR, { r, s }).equals(signature) ? [r, s] : undefined;
}

/** Reports whether a signature is valid for the digest, as in FIPS 186-4 section 4.7. */
export function dsaVerify(key: DsaKey, digest: Buffer, signature: Buffer): boolean {
  requireUsable(key);
  const { p, q, g, y } = key;
  const pair = decodePair(signature, q);
  const w = pair && inverse(pair[1], q);
  if (!pair || w === undefined) return false;
  const [r] = pair;
  const z = fromBytes(digest.subarray(0, byteLength(q)));
  const power = (base: bigint, exponent: bigint): bigint => (exponent === 0n ? 1n : publicPower(base, exponent, p));
  return ((power(g, (z * w) % q) * power(y, (r * w) % q)) % p) % q === r;
}

function requireUsable({ p, q, g, y }: DsaKey): void {
  enforceLimit(bitLength(p), LIMITS.checkedBits.DSA, 'bits in a DSA key to verify with');
  const areInRange = [q, g, y].every((value) => value > 1n && value < p);
  if (!areInRange || p % 2n === 0n || !DSA_Q_SIZES.includes(bitLength(q)))
    throw new TslError('invalid-key', 'the DSA key cannot be used', 'dsa -check tells what is wrong with it');
}
