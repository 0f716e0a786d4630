/**
 * A search for primes on every core. On the command line the main thread takes part, so nothing waits for the workers to
 * start. In the library it leaves large primes to them, since one candidate can take tens of milliseconds.
 */
import type { Worker } from 'node:worker_threads';
import { currentSignal, nextTurn, pause, sharesEventLoop, unlessAborted } from '../base/event-loop.ts';
import { CORES, startWorker } from '../base/threads.ts';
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
  let wake = (): void => undefined;
  const record = ({ id, prime }: WorkerResult): void => {
    onAttempt?.();
    if (id === current.id) current.prime ??= prime;
    wake();
  };
  const onlyWaits = sharesEventLoop();
  const count = Math.min(MAX_WORKERS, CORES - (onlyWaits ? 0 : 1));
  await pause();
  const workers = startWorkers(bits >= MIN_BITS_FOR_WORKERS ? count : 0, record, () => {
    wake();
  });

  const find: FindPrime = async (job) => {
    const id = current.id + 1;
    const search = primeAttempts(job);
    const isShared = job.bits >= MIN_BITS_TO_SHARE;
    current = { id };
    if (isShared) for (const worker of workers) worker.postMessage({ id, job } satisfies WorkerRequest);
    while (current.prime === undefined) {
      if (isShared && onlyWaits && workers.size > 0) {
        await unlessAborted(currentSignal(), new Promise<void>((resolve) => (wake = resolve)));
      } else {
        record({ id, prime: search.next().value });
        await (isShared && workers.size > 0 ? nextTurn() : pause());
      }
    }
    return current.prime;
  };

  try {
    return await use(find);
  } finally {
    for (const worker of workers) void worker.terminate();
  }
}

/** Starts the worker threads. A thread leaves the set when it ends, and without any the search is merely slower. */
function startWorkers(count: number, onResult: (result: WorkerResult) => void, onExit: () => void): Set<Worker> {
  const workers = new Set<Worker>();
  while (workers.size < count) {
    const worker = startWorker(typeof WORKER_SOURCE === 'string' ? WORKER_SOURCE : undefined);
    if (!worker) break;
    workers.add(worker);
    worker.on('message', onResult).on('exit', () => {
      workers.delete(worker);
      onExit();
    });
  }
  return workers;
}
