/** RSA keys that meet FIPS 186-5 appendix A.1.1, whose criteria are extended to keys with more than two primes. */
import { bitLength, product } from '../base/bigint.ts';
import { rsaSecret } from '../keys/complete-rsa.ts';
import type { RsaKey } from '../keys/model.ts';
import { secretGcd, secretInverse } from '../math/blinded.ts';

/** Returns the inverse of e modulo lcm(p - 1, q - 1), or with more primes, modulo a multiple of that lcm. */
function privateExponent(primes: readonly bigint[], e: bigint): bigint | undefined {
  // Any common divisor of all the p - 1 also divides n - 1, which is public.
  const common = primes.reduce((divisor, prime) => secretGcd(prime - 1n, divisor), product(primes) - 1n);
  const lambda = product(primes.map((prime) => prime - 1n)) / common;
  // Arazi's formula derives the inverse modulo the secret lambda from an inverse modulo e.
  const inverse = secretInverse(lambda, e);
  return inverse && (1n + lambda * (e - inverse)) / e;
}

/**
 * Builds a key from primes in descending order. It returns undefined if they are too close together, or if d does not
 * exist or is too small.
 */
export function rsaKeyFromPrimes(primes: readonly bigint[], e: bigint): RsaKey | undefined {
  const [p = 0n, q = 0n, ...further] = primes;
  const n = product(primes);
  const minDistance = 1n << BigInt(Math.ceil(bitLength(n) / primes.length) - 100);
  const areApart = primes.every((prime, i) => prime - (primes[i + 1] ?? 0n) > minDistance);
  const d = privateExponent(primes, e);
  if (!areApart || d === undefined || d <= 1n << BigInt(Math.ceil(bitLength(n) / 2))) return undefined;
  return { type: 'rsa', n, e, secret: rsaSecret(d, p, q, further) };
}
