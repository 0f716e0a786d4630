/**
 * The secret primes of RSA keys (FIPS 186-5 appendix A.1.3).
 *
 * Every candidate is drawn afresh. A sieve would be faster, but its memory access pattern depends on the prime that it
 * finds.
 */
import { randomBetween } from '../base/bigint.ts';
import { secretGcd } from '../math/blinded.ts';
import { isSecretPrime } from '../math/primality.ts';
import { trialDivision } from '../math/small-primes.ts';

/** A SecretPrimeJob asks for a prime p of `bits` bits, no smaller than `least`, with p - 1 coprime to `e`. */
export interface SecretPrimeJob {
  readonly kind: 'secret';
  readonly bits: number;
  readonly least: bigint;
  readonly e: bigint;
}

/**
 * Returns the number of Miller-Rabin rounds. A random candidate needs few: see FIPS 186-5 table B.1, and FIPS 186-4
 * table C.3 for 512 bits.
 */
function roundsFor(bits: number): number {
  return bits >= 1024 ? 5 : bits >= 512 ? 7 : 64;
}

/** Yields after each primality test: the candidate if it is prime, or else undefined. */
export function* secretPrimeAttempts({ bits, least, e }: SecretPrimeJob): Generator<bigint | undefined, never> {
  const hasSmallFactor = trialDivision(Math.max(16_384, Math.ceil(bits ** 2 / 256)));
  for (;;) {
    const candidate = randomBetween(least, (1n << BigInt(bits)) - 1n) | 1n;
    if (hasSmallFactor(candidate) || secretGcd(candidate - 1n, e) !== 1n) continue;
    yield isSecretPrime(candidate, roundsFor(bits)) ? candidate : undefined;
  }
}
