/** The kinds of prime that a search can find, and the messages between its threads. */
import { provenPrimeAttempts, type ProvenPrimeJob } from './proven-primes.ts';
import { safePrimeAttempts, type SafePrimeJob } from './safe-primes.ts';
import { secretPrimeAttempts, type SecretPrimeJob } from './secret-primes.ts';

export type PrimeJob = ProvenPrimeJob | SafePrimeJob | SecretPrimeJob;

/** Tests candidates without end, and yields for each the prime that it found, or else undefined. */
export function primeAttempts(job: PrimeJob): Generator<bigint | undefined, never> {
  if (job.kind === 'safe') return safePrimeAttempts(job);
  return job.kind === 'secret' ? secretPrimeAttempts(job) : provenPrimeAttempts(job);
}

/** A WorkerRequest gives a worker a job, which replaces its previous one. */
export interface WorkerRequest {
  readonly id: number;
  readonly job: PrimeJob;
}

/** A worker sends a WorkerResult after every candidate that it tests. */
export interface WorkerResult {
  readonly id: number;
  readonly prime: bigint | undefined;
}
