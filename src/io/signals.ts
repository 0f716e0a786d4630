const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/**
 * Runs `work`, and sees to it that a fatal signal takes effect only between its steps, after `cleanUp`.
 * A program that handles the signal itself keeps doing so.
 */
export async function guardAgainstSignals(work: () => Promise<void> | void, cleanUp?: () => void): Promise<void> {
  const release = (): void => {
    for (const signal of SIGNALS) process.off(signal, handle);
  };
  const handle = (signal: NodeJS.Signals): void => {
    if (process.listenerCount(signal) > 1) return;
    cleanUp?.();
    release();
    process.kill(process.pid, signal);
  };
  for (const signal of SIGNALS) process.on(signal, handle);
  try {
    await work();
  } finally {
    // Two turns of the event loop are sure to include a poll, which delivers a signal that came meanwhile.
    await nextTurn();
    await nextTurn();
    release();
  }
}

export function nextTurn(): Promise<void> {
  return new Promise((resolve) => setImmediate(resolve));
}
