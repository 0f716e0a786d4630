const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT'] as const;

/** One for each piece of work under guard. They share one handler. */
const guards = new Set<{ readonly cleanUp: () => void }>();

function release(): void {
  for (const signal of SIGNALS) process.off(signal, handle);
}

function handle(signal: NodeJS.Signals): void {
  if (process.listenerCount(signal) > 1) return;
  for (const { cleanUp } of guards) cleanUp();
  release();
  process.kill(process.pid, signal);
}

/**
 * Runs `work`, and sees to it that a fatal signal takes effect only between its steps, after `cleanUp`.
 * A program that handles the signal itself keeps doing so.
 */
export async function guardAgainstSignals<T>(work: () => Promise<T>, cleanUp: () => void): Promise<T> {
  const guard = { cleanUp };
  if (guards.size === 0) for (const signal of SIGNALS) process.on(signal, handle);
  guards.add(guard);
  try {
    return await work();
  } finally {
    // Two turns of the event loop are sure to include a poll, which delivers a signal that came meanwhile.
    await nextTurn();
    await nextTurn();
    guards.delete(guard);
    if (guards.size === 0) release();
  }
}

export function nextTurn(): Promise<void> {
  return new Promise((resolve) => setImmediate(resolve));
}
