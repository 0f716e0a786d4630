// A slow test runs a sample of its cases, unless FULL is set, as in CI. SEED chooses another sample.
import { hash } from 'node:crypto';

export const isFull = Boolean(process.env.FULL);
export const seed = Number(process.env.SEED ?? 20260101);

if (!isFull) console.log(`Slow tests run a sample of their cases (SEED=${seed}); FULL=1 runs all.`);

/** Returns `count` of the cases, in their order, or all of them in a full run. */
export function sample<T>(cases: Iterable<T>, count: number): T[] {
  const all = [...cases];
  if (isFull) return all;
  const drawn = all.map((_, i) => hash('sha256', `${seed} ${all.length} ${i}`));
  const last = drawn.toSorted()[Math.min(count, all.length) - 1];
  return all.filter((_, i) => drawn[i] <= last);
}

/** Returns how many rounds a random test runs: `full`, or a twentieth of that in a sample. */
export const rounds = (full: number): number => (isFull ? full : Math.ceil(full / 20));

/** These options are for a slow test that has only one case. It is skipped in a sample, except in CI. */
export const unlessSampled = { skip: !isFull && !process.env.CI && 'runs with FULL=1' };
