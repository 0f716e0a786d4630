/** A search for primes on every core. The main thread takes part, so nothing waits for the workers to start. */
import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import { nextTurn } from '../base/event-loop.ts';
import { primeAttempts, type PrimeJob, type WorkerRequest, type WorkerResult } from './jobs.ts';

/** The build defines WORKER_SOURCE. When tsl runs from source, the search has no workers. */
declare const WORKER_SOURCE: string | undefined;

/** Workers start from this modulus size on. A smaller search would be over before a thread had started. */
const MIN_BITS_FOR_WORKERS = 1536;
/** Running workers join the search for a prime from this size on, which takes longer than sending them a message. */
const MIN_BITS_TO_SHARE = 1024;
/** Each worker costs memory and start-up time on the main thread, and more workers would not repay that. */
const MAX_WORKERS = 15;

type FindPrime = (job: PrimeJob) => Promise<bigint>;

export interface ProgressListener {
  /** The search calls this function for each candidate that it has tested. */
  readonly onAttempt?: () => void;
}

/** Calls `use` with a function that finds primes for a modulus of `bits` bits, and then stops the workers. */
export async function withPrimeSearch<T>(
  bits: number,
  { onAttempt }: ProgressListener,
  use: (find: FindPrime) => Promise<T>,
): Promise<T> {
  let current: { readonly id: number; prime?: bigint } = { id: 0 };
  const record = ({ id, prime }: WorkerResult): void => {
    onAttempt?.();
    if (id === current.id) current.prime ??= prime;
  };
  const workers = bits >= MIN_BITS_FOR_WORKERS ? startWorkers(record) : [];

  const find: FindPrime = async (job) => {
    const id = current.id + 1;
    const search = primeAttempts(job);
    const isShared = job.bits >= MIN_BITS_TO_SHARE;
    current = { id };
    if (isShared) for (const worker of workers) worker.postMessage({ id, job } satisfies WorkerRequest);
    while (current.prime === undefined) {
      record({ id, prime: search.next().value });
      if (isShared) await nextTurn();
    }
    return current.prime;
  };

  try {
    return await use(find);
  } finally {
    for (const worker of workers) void worker.terminate();
  }
}

/** Starts the worker threads. If threads are forbidden or fail, the search is merely slower. */
function startWorkers(onResult: (result: WorkerResult) => void): Worker[] {
  const workers: Worker[] = [];
  if (typeof WORKER_SOURCE !== 'string') return workers;
  try {
    while (workers.length < Math.min(MAX_WORKERS, availableParallelism() - 1)) {
      const worker = new Worker(WORKER_SOURCE, { eval: true, env: {}, execArgv: [] });
      workers.push(worker.on('message', onResult).on('error', () => undefined));
    }
  } catch {
    // Continue with the workers that did start.
  }
  return workers;
}
