/** A search for primes on every core. This thread takes part, so nothing waits for the helpers to start. */
import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import { nextTurn } from '../io/signals.ts';
import { attempts, type PrimeJob, type WorkerRequest, type WorkerResult } from './jobs.ts';

/** Defined by the build. Run from source, the search has no helpers. */
declare const WORKER_SOURCE: string | undefined;

/** For a smaller modulus, the search is over before a thread has started. */
const LEAST_BITS_FOR_HELPERS = 1536;
/** Once helpers run, they take part in any search that outlasts a message. */
const LEAST_BITS_TO_SHARE = 1024;
/** Each helper costs memory and start-up time on this thread, and more than these would not repay it. */
const MOST_HELPERS = 15;

type FindPrime = (job: PrimeJob) => Promise<bigint>;

export interface ProgressListener {
  /** Called for each candidate that was tested. */
  readonly onAttempt?: () => void;
}

/** Lends `use` a way to find the primes for a modulus of `bits` bits, and stops the helpers as soon as it is done. */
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
  const helpers = bits >= LEAST_BITS_FOR_HELPERS ? startHelpers(record) : [];

  const find: FindPrime = async (job) => {
    const [id, search, isShared] = [current.id + 1, attempts(job), job.bits >= LEAST_BITS_TO_SHARE];
    current = { id };
    if (isShared) for (const helper of helpers) helper.postMessage({ id, job } satisfies WorkerRequest);
    while (current.prime === undefined) {
      record({ id, prime: search.next().value });
      if (isShared) await nextTurn();
    }
    return current.prime;
  };

  try {
    return await use(find);
  } finally {
    for (const helper of helpers) void helper.terminate();
  }
}

/** Where threads are forbidden or fail, the search is merely slower. */
function startHelpers(onReport: (report: WorkerResult) => void): Worker[] {
  const helpers: Worker[] = [];
  if (typeof WORKER_SOURCE !== 'string') return helpers;
  try {
    while (helpers.length < Math.min(MOST_HELPERS, availableParallelism() - 1)) {
      const helper = new Worker(WORKER_SOURCE, { eval: true, env: {}, execArgv: [] });
      helpers.push(helper.on('message', onReport).on('error', () => undefined));
    }
  } catch {
    // Carry on with those that started.
  }
  return helpers;
}
