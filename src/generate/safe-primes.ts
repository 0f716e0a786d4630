/** Safe primes p = 2q + 1, where q is prime too. A proven factor of q - 1 proves q prime, and q proves p prime. */
import { randomBetween } from '../base/bigint.ts';
import { oddPrimesBelow, sieveProgression } from '../math/small-primes.ts';
import { isProvenPrime } from './proven-primes.ts';

/** A SafePrimeJob asks for a safe prime p of `bits` bits. */
export interface SafePrimeJob {
  readonly kind: 'safe';
  readonly bits: number;
  /** p is chosen so that the generator is a square modulo p. */
  readonly generator: 2 | 3 | 5;
  /** The factor is a proven prime above the square root of q, and will divide q - 1. */
  readonly factor: bigint;
}

/**
 * Each generator has a modulus m. With q = -1 modulo m, p = -1 modulo 2m, as in OpenSSL. By quadratic reciprocity the
 * generator is then a square, and so has order q.
 */
const MODULI = { 2: 12n, 3: 6n, 5: 30n };

/** Tests candidates, and yields p if it is a safe prime, or else undefined. Each thread runs its own sieve. */
export function* safePrimeAttempts({ bits, generator, factor }: SafePrimeJob): Generator<bigint | undefined, never> {
  // A safe prime is rarer than a prime by a factor of about `bits`, so a much deeper sieve is worthwhile.
  const primes = oddPrimesBelow(Math.min(2 ** 25, Math.ceil(bits ** 5 / 2 ** 32)));
  // The sieved range is long enough to hold about three safe primes.
  const count = Math.ceil(bits ** 2 / 4);
  const modulus = MODULI[generator];
  const step = modulus * factor;
  let residue = 1n;
  while (residue % modulus !== modulus - 1n) residue += factor;

  for (;;) {
    const least = (1n << BigInt(bits - 2)) / step + 1n;
    const most = (1n << BigInt(bits - 1)) / step - BigInt(count + 1);
    const start = residue + step * randomBetween(least, most);
    const composite = sieveProgression(primes, start, step, count, { alsoDoubled: true });
    for (let k = composite.indexOf(0); k >= 0; k = composite.indexOf(0, k + 1)) {
      const q = start + BigInt(k) * step;
      yield isProvenPrime(q, [factor]) && isProvenPrime(2n * q + 1n, [q]) ? 2n * q + 1n : undefined;
    }
  }
}
