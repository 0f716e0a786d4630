/**
 * Worker threads, for work that cannot pause. A task is the default export of a file named `*.task.ts`. The build
 * bundles each such file into the task's `source`, so that a thread needs no file, wherever tsl has been bundled to.
 */
import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import { currentSignal, pause, sharesEventLoop, unlessAborted } from './event-loop.ts';

export const CORES = availableParallelism();

/** Starts a thread. It returns undefined if threads are forbidden, or if tsl runs unbuilt and so has no `source`. */
export function startWorker(source: string | undefined, workerData?: unknown): Worker | undefined {
  if (source === undefined) return undefined;
  try {
    // A failure also shows as the thread's exit.
    return new Worker(source, { eval: true, env: {}, execArgv: [], workerData }).on('error', () => undefined);
  } catch {
    return undefined;
  }
}

const RUN_TASK = `
;{ const { parentPort, workerData } = require('node:worker_threads');
Promise.resolve(exports.default(...workerData)).then((result) => parentPort.postMessage([result])); }`;

/** At most one task runs for each core, since each thread takes megabytes. The others wait in order. */
let running = 0;
const waiting: (() => void)[] = [];

/**
 * Runs a task in a thread, which ends with the task or when the call is aborted. A Buffer arrives there as a Uint8Array.
 * If the thread fails, the task runs on this one, which also gives its error as it was thrown.
 */
export async function inThread<A extends unknown[], R>(
  task: ((...args: A) => R | Promise<R>) & { readonly source?: string },
  ...args: A
): Promise<R> {
  const signal = currentSignal();
  if (running < CORES) running++;
  else await new Promise<void>((start) => waiting.push(start));
  let worker: Worker | undefined;
  try {
    await pause();
    signal?.throwIfAborted();
    worker = startWorker(task.source && task.source + RUN_TASK, args);
    const reply = new Promise<[R] | undefined>((resolve) => {
      if (!worker) resolve(undefined);
      worker?.on('message', resolve).on('exit', () => {
        resolve(undefined);
      });
    });
    const [result] = (await unlessAborted(signal, reply)) ?? [await task(...args)];
    return result;
  } finally {
    void worker?.terminate();
    if (waiting.length === 0) running--;
    waiting.shift()?.();
  }
}

/** Runs a task in a thread for the library. The command line runs it directly, and saves the thread's start. */
export const offload: typeof inThread = async (task, ...args) =>
  sharesEventLoop() ? inThread(task, ...args) : task(...args);
