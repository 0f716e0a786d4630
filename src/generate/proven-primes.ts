/** Provable public primes, built as in FIPS 186-4 appendices A.1.2 and C.6, but from fresh random numbers. */
import { bitLength, gcd, product, randomBetween } from '../base/bigint.ts';
import { publicPower } from '../math/power.ts';
import { oddPrimesBelow, sieveProgression } from '../math/small-primes.ts';

/** A ProvenPrimeJob asks for a prime of `bits` bits that is 1 modulo each factor. */
export interface ProvenPrimeJob {
  readonly kind: 'proven';
  readonly bits: number;
  /** The factors are distinct proven primes, whose product exceeds the square root of the prime to be found. */
  readonly factors: readonly bigint[];
  /** The first window is sieved once, and shared by all threads. */
  readonly window: Window;
}

/** A Window holds the candidates start + k * step, where step is twice the product of the factors. */
interface Window {
  readonly start: bigint;
  readonly composite: Uint8Array;
  /** This counter in shared memory holds the next k that no thread has taken. */
  readonly next: Int32Array;
}

const TRIAL_DIVISION_BITS = 32;

/**
 * Reports whether Pocklington's criterion proves n prime. Let F, a product of distinct primes, divide n - 1 and exceed
 * the square root of n. If 2^(n-1) = 1 mod n, and 2^((n-1)/f) - 1 is coprime to n for each prime f of F, then n is
 * prime.
 */
export function isProvenPrime(n: bigint, factors: readonly bigint[]): boolean {
  const known = product([...new Set(factors)]);
  if (n % 2n === 0n || (n - 1n) % known !== 0n || known * known <= n) return false;
  return (
    publicPower(2n, n - 1n, n) === 1n && factors.every((f) => gcd(publicPower(2n, (n - 1n) / f, n) - 1n, n) === 1n)
  );
}

export function isSmallPrime(n: number): boolean {
  for (let divisor = 2; divisor * divisor <= n; divisor++) if (n % divisor === 0) return false;
  return n > 1;
}

function newWindow(bits: number, step: bigint): Window {
  // Sieve as long as one more prime costs less than the exponentiations that it saves, whose cost grows with bits^3.
  const primes = oddPrimesBelow(Math.min(2 ** 24, 64 + Math.ceil(bits ** 3 / 60_000)));
  // The window is long enough to hold about ten primes.
  const count = 4 * bits;
  const start =
    1n + step * randomBetween((1n << BigInt(bits - 1)) / step + 1n, (1n << BigInt(bits)) / step - BigInt(count));
  return {
    start,
    composite: sieveProgression(primes, start, step, count),
    next: new Int32Array(new SharedArrayBuffer(4)),
  };
}

/** Tests the candidates that survive the sieve, and yields each if it is proven prime, or else undefined. */
export function* provenPrimeAttempts({
  bits,
  factors,
  window: first,
}: ProvenPrimeJob): Generator<bigint | undefined, never> {
  const step = 2n * product(factors);
  for (let window = first; ; window = newWindow(bits, step)) {
    for (let k; (k = Atomics.add(window.next, 0, 1)) < window.composite.length;) {
      if (window.composite[k]) continue;
      const candidate = window.start + BigInt(k) * step;
      yield isProvenPrime(candidate, factors) ? candidate : undefined;
    }
  }
}

/**
 * Returns a prime of `bits` bits that is 1 modulo `divisor`, which must itself be a proven prime. Each prime is proven
 * by one of about half its size, down to one that trial division proves.
 */
export async function provenPrime(
  bits: number,
  find: (job: ProvenPrimeJob) => Promise<bigint>,
  divisor?: bigint,
): Promise<bigint> {
  while (bits <= TRIAL_DIVISION_BITS) {
    const candidate = randomBetween(1n << BigInt(bits - 1), (1n << BigInt(bits)) - 1n);
    if (isSmallPrime(Number(candidate))) return candidate;
  }
  const factorBits = Math.ceil(bits / 2) + 2 - bitLength(divisor ?? 1n);
  const factors = [await provenPrime(factorBits, find), ...(divisor ? [divisor] : [])];
  return find({ kind: 'proven', bits, factors, window: newWindow(bits, 2n * product(factors)) });
}
