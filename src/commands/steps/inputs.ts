/** What a command notes, or says, about a file that it has read. */
import { listed } from '../../base/display.ts';
import { inputName, readInput } from '../../io/input.ts';
import type { Context } from '../command.ts';

/** Marks an input that the output is no conversion of, and so must not replace. Undefined is standard input. */
export function forbidOverwrite(path: string | undefined, context: Context): void {
  context.loaded.push({ path, isProtected: true });
}

export function readProtected(path: string | undefined, context: Context): Buffer {
  forbidOverwrite(path, context);
  return readInput(path, context);
}

export function noteRepairs(repairs: readonly string[], path: string | undefined, context: Context): void {
  if (repairs.length === 0) return;
  context.notify(`note: repaired ${listed(repairs, 'and')} in ${inputName(path)}; other tools may reject it as it is`);
}
