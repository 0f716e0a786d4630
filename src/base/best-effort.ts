/**
 * Returns the result of `work`, or undefined if it throws anything. It is for calls into Node, which throws plain errors
 * for input that it rejects. Around tsl's own code, `orUndefined` lets a bug show.
 */
export function bestEffort<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}
