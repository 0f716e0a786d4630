/** Public primes with a proof, built as in FIPS 186-4 appendices A.1.2 and C.6, but from fresh random numbers. */
import { gcd, randomBetween } from '../math/bigint.ts';
import { publicPower } from '../math/power.ts';
import { groupPrimes, oddPrimesBelow, sieveProgression } from './small-primes.ts';

/** A prime of `bits` bits that is 1 modulo 2 * factor * cofactor. */
export interface ProvenPrimeJob {
  readonly kind: 'proven';
  readonly bits: number;
  /** A proven prime above the square root of the one sought. */
  readonly factor: bigint;
  readonly cofactor: bigint;
}

const TRIAL_DIVISION_BITS = 32;

/**
 * Pocklington's criterion. Let `factor` be a prime that divides n - 1 and exceeds the square root of n.
 * If 2^(n-1) = 1 mod n, and 2^((n-1)/factor) - 1 is coprime to n, then n is prime.
 */
export function isProvenPrime(n: bigint, factor: bigint): boolean {
  if (n % 2n === 0n || (n - 1n) % factor !== 0n || factor * factor <= n) return false;
  return publicPower(2n, n - 1n, n) === 1n && gcd(publicPower(2n, (n - 1n) / factor, n) - 1n, n) === 1n;
}

export function isSmallPrime(n: number): boolean {
  for (let divisor = 2; divisor * divisor <= n; divisor++) if (n % divisor === 0) return false;
  return n > 1;
}

/** The size of a factor that is sure to exceed the square root. */
export function factorBits(bits: number): number {
  return Math.ceil(bits / 2) + 1;
}

/** Yields after each exponentiation: the prime if it was one, else undefined. */
export function* provenPrimeAttempts({ bits, factor, cofactor }: ProvenPrimeJob): Generator<bigint | undefined, never> {
  // Sieving pays while one more prime costs less than the exponentiations that it saves; those grow with bits^3.
  const groups = groupPrimes(oddPrimesBelow(Math.min(2 ** 22, 64 + Math.ceil(bits ** 3 / 100_000))));
  const step = 2n * factor * cofactor;
  // Long enough to hold about ten primes.
  const count = 4 * bits;
  for (;;) {
    const start =
      1n + step * randomBetween((1n << BigInt(bits - 1)) / step + 1n, (1n << BigInt(bits)) / step - BigInt(count));
    for (const [k, composite] of sieveProgression(groups, start, step, count).entries()) {
      if (composite) continue;
      const candidate = start + BigInt(k) * step;
      yield isProvenPrime(candidate, factor) ? candidate : undefined;
    }
  }
}

/** Each prime is proven by one of half its size, down to one that trial division proves. */
export async function provenPrime(bits: number, find: (job: ProvenPrimeJob) => Promise<bigint>): Promise<bigint> {
  if (bits > TRIAL_DIVISION_BITS)
    return find({ kind: 'proven', bits, factor: await provenPrime(factorBits(bits), find), cofactor: 1n });
  for (;;) {
    const candidate = randomBetween(1n << BigInt(bits - 1), (1n << BigInt(bits)) - 1n);
    if (isSmallPrime(Number(candidate))) return candidate;
  }
}
