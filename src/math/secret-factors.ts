/** The test of an RSA key's primes, on two cores. */
import { bitLength } from '../base/bigint.ts';
import { CORES, inThread } from '../base/threads.ts';
import checkSecretPrime from './secret-prime.task.ts';

/** The test of a smaller prime takes little longer than a thread needs to start. */
const MIN_BITS_FOR_THREAD = 1536;

/** Reports for each secret number whether it is prime. The first is tested in a thread, while this one tests the rest. */
export function areSecretPrimes(candidates: readonly bigint[]): Promise<boolean[]> {
  const test = async (candidate: bigint, i: number): Promise<boolean> => {
    if (i === 0 && bitLength(candidate) >= MIN_BITS_FOR_THREAD && CORES > 1)
      return inThread(checkSecretPrime, candidate);
    return checkSecretPrime(candidate);
  };
  return Promise.all(candidates.map(test));
}
