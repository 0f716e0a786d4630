/** Candidates for RSA's primes (FIPS 186-5 appendix A.1.3). */
import { checkPrimeSync } from 'node:crypto';
import { gcd, randomBetween, toBytes } from '../bigint.ts';
import { secretPower } from '../math/power.ts';
import { trialDivision } from './small-primes.ts';

/** For a smaller candidate, setting up one exponentiation costs more than a whole test of primality saves. */
const LEAST_BITS_FOR_FERMAT = 1536;

/** A prime p of `bits` bits, at least `least`, with p - 1 coprime to `e`. */
export interface SecretPrimeJob {
  readonly kind: 'secret';
  readonly bits: number;
  readonly least: bigint;
  readonly e: bigint;
}

/**
 * Yields after each exponentiation: the candidate if it passed Fermat's test, else undefined. That test only selects;
 * the finished key's check confirms. Every candidate is drawn afresh. A sieve would be quicker, but the places it
 * touches in memory depend on the prime that it ends up finding.
 */
export function* secretPrimeAttempts({ bits, least, e }: SecretPrimeJob): Generator<bigint | undefined, never> {
  const hasSmallFactor = trialDivision(Math.max(1024, Math.ceil(bits ** 2 / 160)));
  for (;;) {
    const candidate = randomBetween(least, (1n << BigInt(bits)) - 1n) | 1n;
    if (hasSmallFactor(candidate) || gcd(candidate - 1n, e) !== 1n) continue;
    const passes =
      bits < LEAST_BITS_FOR_FERMAT
        ? checkPrimeSync(toBytes(candidate))
        : secretPower(2n, candidate - 1n, candidate) === 1n;
    yield passes ? candidate : undefined;
  }
}
