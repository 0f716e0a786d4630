/** Waits for the next turn of the event loop. */
export function nextTurn(): Promise<void> {
  return new Promise((resolve) => setImmediate(resolve));
}

/** Waits until any signal or socket data that has arrived is delivered. Two turns always include a poll phase. */
export async function pollEvents(): Promise<void> {
  await nextTurn();
  await nextTurn();
}
