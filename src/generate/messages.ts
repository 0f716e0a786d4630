/** What the threads of a search say to each other. */
import type { ProvenPrimeJob } from './proven-primes.ts';

/** Replaces the order before it. */
export interface Order {
  readonly id: number;
  readonly job: ProvenPrimeJob;
}

/** Sent after every attempt. */
export interface Report {
  readonly id: number;
  readonly prime: bigint | undefined;
}
