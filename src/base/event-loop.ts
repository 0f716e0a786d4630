/**
 * Sharing the event loop with a program that calls the library. Long work calls `pause` between its steps, and stops
 * there if its caller has aborted it. The command line has the loop to itself, and never waits in `pause`.
 */
import type { AsyncLocalStorage } from 'node:async_hooks';
import * as timers from 'node:timers';
import { asyncHooks } from './deferred.ts';

/** The function is read once, so that the fake timers of a caller's tests cannot hold up the work. */
const { setImmediate } = timers;

/** All calls together work for about this long in one turn of the event loop. */
const SLICE_SECONDS = 0.003;
/** So many hashes of one block take about half a millisecond. */
const STEPS_PER_PAUSE = 512;

/** Waits for the next turn of the event loop. */
export function nextTurn(): Promise<void> {
  return new Promise((resolve) => setImmediate(resolve));
}

/** Waits until any signal or socket data that has arrived is delivered. Two turns always include a poll phase. */
export async function pollEvents(): Promise<void> {
  await nextTurn();
  await nextTurn();
}

let isShared = false;
let signals: AsyncLocalStorage<AbortSignal | undefined> | undefined;
let callsWithSignal = 0;

/** Reports whether tsl runs as a library, in another program's event loop. */
export const sharesEventLoop = (): boolean => isShared;

/** Returns the signal of the library call that is running. */
export const currentSignal = (): AbortSignal | undefined => signals?.getStore();

/** Runs one call of the library. An abort rejects it at once with the signal's reason, and stops it at its next pause. */
export async function abortable<T>(signal: AbortSignal | undefined, work: () => Promise<T>): Promise<T> {
  isShared = true;
  // Loading code on first use counts towards the slice too.
  if (sliceEnd === undefined) startSlice();
  // A call that is made from a callback of another must not inherit that one's signal.
  if (!signal) return signals && currentSignal() ? signals.run(undefined, work) : work();
  signal.throwIfAborted();
  const storage = (signals ??= new asyncHooks.AsyncLocalStorage());
  callsWithSignal++;
  const result = storage.run(signal, async () => work());
  return unlessAborted(
    signal,
    result.finally(() => {
      // Before Node 24, an enabled storage slows down every promise of the process.
      if (--callsWithSignal === 0) storage.disable();
    }),
  );
}

/** Waits for a promise, or throws the signal's reason as soon as it is aborted. */
export async function unlessAborted<T>(signal: AbortSignal | undefined, promise: Promise<T>): Promise<T> {
  let onAbort = (): void => undefined;
  const aborted = new Promise<void>((resolve) => (onAbort = resolve));
  if (signal?.aborted) onAbort();
  signal?.addEventListener('abort', onAbort);
  await Promise.race([aborted, promise.catch(() => undefined)]);
  signal?.removeEventListener('abort', onAbort);
  signal?.throwIfAborted();
  return promise;
}

let sliceEnd: number | undefined;
/** Paused work resumes in order, one in each turn, so that many calls at once hold the loop no longer than one. */
const paused: (() => void)[] = [];

function startSlice(): void {
  sliceEnd = process.uptime() + SLICE_SECONDS;
  setImmediate(() => {
    sliceEnd = undefined;
    if (paused.length > 0) startSlice();
    paused.shift()?.();
  });
}

/** Lets the event loop turn if the work has used up its slice of time. Throws if the call has been aborted. */
export async function pause(): Promise<void> {
  if (!isShared) return;
  const signal = currentSignal();
  if (sliceEnd === undefined) startSlice();
  else if (process.uptime() > sliceEnd) await new Promise<void>((resume) => paused.push(resume));
  signal?.throwIfAborted();
}

/** Runs a step of about a microsecond `count` times, with pauses. */
export async function repeat(count: number, step: () => void): Promise<void> {
  for (let left = count; left > 0; left -= STEPS_PER_PAUSE) {
    await pause();
    for (let i = Math.min(left, STEPS_PER_PAUSE); i > 0; i--) step();
  }
}

/** Maps a list that may be long, with a pause before each element. */
export async function mapWithPauses<T, U>(list: readonly T[], convert: (element: T) => U): Promise<U[]> {
  const converted: U[] = [];
  for (const element of list) {
    await pause();
    converted.push(convert(element));
  }
  return converted;
}
