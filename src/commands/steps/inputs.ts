/** Recording the input files of a command, and reporting any repairs that they needed. */
import { inputName, readInput } from '../../io/input.ts';
import { repairNotes } from '../../reading/notes.ts';
import type { Context } from '../command.ts';

/**
 * Marks an input as one that the output must not replace, because the output is not a conversion of it. An undefined
 * path means standard input.
 */
export function forbidOverwrite(path: string | undefined, context: Context): void {
  context.loaded.push({ path, isProtected: true });
}

/** Reads an input file, and forbids the output to replace it. */
export function readProtected(
  path: string | undefined,
  context: Context,
  enforceSize?: (bytes: number) => void,
): Buffer {
  forbidOverwrite(path, context);
  return readInput(path, context, enforceSize);
}

export function noteAll(notes: readonly string[], context: Context): void {
  for (const note of notes) context.notify(`note: ${note}`);
}

/** Tells the user which repairs an input needed, if any. `opensslLine` starts the block that OpenSSL would take. */
export function noteRepairs(
  repairs: readonly string[],
  path: string | undefined,
  context: Context,
  opensslLine?: number,
): void {
  noteAll(repairNotes(repairs, inputName(path), opensslLine), context);
}

/** Returns the files that -in and the operands name, or standard input if they name none. */
export function inputPaths(named: readonly string[], operands: readonly string[]): string[] {
  return named.length + operands.length > 0 ? [...named, ...operands] : ['-'];
}
