/**
 * RSA's primes (FIPS 186-5 appendix A.1.3), tested side by side on Node's thread pool.
 *
 * Every candidate is drawn afresh. A sieve would be quicker, but the places it touches in memory depend on the prime
 * that it ends up finding.
 */
import { availableParallelism } from 'node:os';
import { gcd, randomBetween } from '../bigint.ts';
import { isPrime } from '../keys/check.ts';
import { trialDivision } from './small-primes.ts';

/** Primes p of `bits` bits, at least `least`, with p - 1 coprime to `e`. */
export interface SecretPrimeRange {
  readonly bits: number;
  readonly least: bigint;
  readonly e: bigint;
}

/** A composite fails in the first of 64 rounds, so a test that takes this many times as long has found a prime. */
const PROMISING = 8;

function* candidates({ bits, least, e }: SecretPrimeRange): Generator<bigint, never> {
  const hasSmallFactor = trialDivision(Math.max(1024, Math.ceil(bits ** 2 / 256)));
  for (;;) {
    const candidate = randomBetween(least, (1n << BigInt(bits)) - 1n) | 1n;
    if (!hasSmallFactor(candidate) && gcd(candidate - 1n, e) === 1n) yield candidate;
  }
}

/** A test cannot be cancelled, so none is started while enough promising ones are under way. */
export async function secretPrimes(range: SecretPrimeRange, count: number, onAttempt?: () => void): Promise<bigint[]> {
  const lanes = Math.min(availableParallelism(), Number(process.env.UV_THREADPOOL_SIZE) || 4);
  const [source, found]: [Generator<bigint, never>, bigint[]] = [candidates(range), []];
  const running = new Map<Promise<void>, number>();
  let quickestFailure = Infinity;

  const start = (candidate: bigint): void => {
    const began = performance.now();
    const test = isPrime(candidate).then((prime) => {
      running.delete(test);
      onAttempt?.();
      if (prime) found.push(candidate);
      else quickestFailure = Math.min(quickestFailure, performance.now() - began);
    });
    running.set(test, began);
  };
  const promising = (): number =>
    [...running.values()].filter((began) => performance.now() - began > PROMISING * quickestFailure).length;

  // The next candidate is made ready while the threads work.
  for (let next = source.next().value; found.length < count;) {
    if (running.size < lanes && found.length + promising() < count) {
      start(next);
      next = source.next().value;
    } else await Promise.race(running.keys());
  }
  return found.slice(0, count);
}
