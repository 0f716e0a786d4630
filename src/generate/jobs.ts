/** What the threads of a prime search say to each other. */
import { provenPrimeAttempts, type ProvenPrimeJob } from './proven-primes.ts';
import { secretPrimeAttempts, type SecretPrimeJob } from './secret-primes.ts';

export type Job = ProvenPrimeJob | SecretPrimeJob;

/** Replaces the order before it. */
export interface Order {
  readonly id: number;
  readonly job: Job;
}

/** Sent after every attempt. */
export interface Report {
  readonly id: number;
  readonly prime: bigint | undefined;
}

export function attempts(job: Job): Generator<bigint | undefined, never> {
  return job.kind === 'proven' ? provenPrimeAttempts(job) : secretPrimeAttempts(job);
}
