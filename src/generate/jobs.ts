/** The kinds of prime that a search can find, and what its threads say to each other. */
import { provenPrimeAttempts, type ProvenPrimeJob } from './proven-primes.ts';
import { safePrimeAttempts, type SafePrimeJob } from './safe-primes.ts';
import { secretPrimeAttempts, type SecretPrimeJob } from './secret-primes.ts';

export type PrimeJob = ProvenPrimeJob | SafePrimeJob | SecretPrimeJob;

/** Yields after each candidate that was tested: the prime if it was one, else undefined. */
export function attempts(job: PrimeJob): Generator<bigint | undefined, never> {
  if (job.kind === 'safe') return safePrimeAttempts(job);
  return job.kind === 'secret' ? secretPrimeAttempts(job) : provenPrimeAttempts(job);
}

/** Replaces the order before it. */
export interface WorkerRequest {
  readonly id: number;
  readonly job: PrimeJob;
}

/** Sent after every attempt. */
export interface WorkerResult {
  readonly id: number;
  readonly prime: bigint | undefined;
}
