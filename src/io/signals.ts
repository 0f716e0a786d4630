import { pollEvents } from '../base/event-loop.ts';
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT'] as const;

/** Each running call of `guardAgainstSignals` has an entry in this set. They all share one signal handler. */
const guards = new Set<{ readonly cleanUp: () => void }>();

function removeHandlers(): void {
  for (const signal of SIGNALS) process.off(signal, handle);
}

function handle(signal: NodeJS.Signals): void {
  if (process.listenerCount(signal) > 1) return;
  for (const { cleanUp } of guards) cleanUp();
  removeHandlers();
  process.kill(process.pid, signal);
}

/**
 * Runs `work`, and ensures that a fatal signal takes effect only between its steps, and after `cleanUp` has run. A
 * program that handles the signal itself continues to do so.
 */
export async function guardAgainstSignals<T>(work: () => Promise<T>, cleanUp: () => void): Promise<T> {
  const guard = { cleanUp };
  if (guards.size === 0) for (const signal of SIGNALS) process.on(signal, handle);
  guards.add(guard);
  try {
    return await work();
  } finally {
    // A signal that arrived meanwhile must be delivered while the guard still applies.
    await pollEvents();
    guards.delete(guard);
    if (guards.size === 0) removeHandlers();
  }
}
