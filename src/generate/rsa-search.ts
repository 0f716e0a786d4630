/** RSA keys that meet FIPS 186-5 appendix A.1.1, whose criteria are extended to keys with more than two primes. */
import { bitLength, product } from '../base/bigint.ts';
import { TslError } from '../base/errors.ts';
import { checkArithmetic } from '../keys/checks/table.ts';
import { rsaSecret } from '../keys/complete-rsa.ts';
import type { RsaKey } from '../keys/model.ts';
import { secretGcd, secretInverse } from '../math/blinded.ts';
import { withPrimeSearch, type ProgressListener } from './search.ts';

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

export async function searchRsaKey(
  { bits, e, primes: count }: { readonly bits: number; readonly e: bigint; readonly primes: number },
  listener: ProgressListener,
): Promise<RsaKey> {
  // Primes of at least 2^(size - 1/count) give a modulus of full length. For two, that is FIPS's sqrt(2) * 2^(size-1).
  const fraction = BigInt(Math.ceil(2 ** (32 - 1 / count)));
  const key = await withPrimeSearch(bits, listener, async (find) => {
    for (;;) {
      const primes: bigint[] = [];
      while (primes.length < count) {
        const size = Math.floor((bits + primes.length) / count);
        primes.push(await find({ kind: 'secret', bits: size, least: fraction << BigInt(size - 32), e }));
      }
      primes.sort((a, b) => (a > b ? -1 : 1));
      const found = rsaKeyFromPrimes(primes, e);
      if (found) return found;
    }
  });
  // The search has already tested the primes, so only the rest of `rsa -check` is run here.
  const failures = await checkArithmetic(key);
  if (failures.length > 0)
    throw new TslError('invalid-key', `the new RSA key failed its check: ${failures.join('; ')}`);
  return key;
}
