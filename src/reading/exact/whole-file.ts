/**
 * Undoes changes to a file as a whole, for reading/exact.ts. A change to one block may be its owner's way of disabling
 * it, so everything here applies to all blocks alike or not at all.
 */
import { LIMITS } from '../../base/limits.ts';
import type { PemBlock } from '../pem.ts';
import { separatorOf } from '../unwrappers/blocks.ts';
import { findRuns } from '../unwrappers/runs.ts';
import { LAYOUT, SEPARATORS, UNWRAPPERS } from '../unwrappers/table.ts';
import { SOFT_BREAK, type Extraction, type Unwrapper } from '../unwrappers/unwrapper.ts';
import { blocksLaidOutAlike, COMMENT_SIGN, gapsAround, lineBefore } from './layout.ts';

/**
 * An UnwrappedFile holds either the blocks of a text or the files that the text encodes. A document may have several
 * such files as its values, or none.
 */
export type UnwrappedFile = { readonly repairs: readonly string[] } & (
  | { readonly text: string; readonly blocks: readonly PemBlock[] }
  | { readonly files: readonly string[]; readonly isEmbedded: boolean }
);

/** A document with more encoded values than this is not searched for the intended one. */
const MAX_VALUES = 16;

const ofScope = (scope: Unwrapper['scope']): Unwrapper[] => UNWRAPPERS.filter((unwrapper) => unwrapper.scope === scope);

/** Undoes the wrappings that cover a whole file, and returns the blocks or the encoded files that it then finds. */
export function undoWholeFile(file: string): UnwrappedFile {
  const recoded = applyFirst(file, ofScope('encoding'));
  if (recoded) return { files: [recoded.text], isEmbedded: false, repairs: [recoded.repair] };

  const repairs: string[] = [];
  const escapes = [...ofScope('characters'), { name: SEPARATORS, undo: restoreLineEnds }];
  let text = file;
  for (let step; repairs.length <= LIMITS.wrappings && (step = applyFirst(text, escapes)); text = step.text)
    repairs.push(step.repair);
  const blocks = blocksLaidOutAlike(text);
  if (blocks) return { text, blocks, repairs: [...repairs, LAYOUT] };

  for (const { name = '', undo } of ofScope('values')) {
    const extractions = undo(text);
    const values = typeof extractions === 'string' ? undefined : valuesIn(text, [...extractions]);
    if (values) return { ...values, repairs: [...repairs, name] };
  }
  return { files: [], isEmbedded: false, repairs };
}

function applyFirst(text: string, unwrappers: readonly Unwrapper[]): { text: string; repair: string } | undefined {
  for (const { name: repair = '', undo } of unwrappers) {
    const result = undo(text);
    if (typeof result === 'string' && result !== text) return { text: result, repair };
  }
  return undefined;
}

/**
 * Restores line ends that were all replaced with other text, as by `tr '\n' '|'`. Text next to a real line end is left
 * alone, since it would be a comment sign.
 */
function restoreLineEnds(text: string): string {
  const separator = separatorOf(text) ?? '';
  return /[^\w\s+/=-]/.test(separator) && !/[\r\n\v]/.test(separator) ? text.replaceAll(separator, SOFT_BREAK) : text;
}

/**
 * Returns the files that runs of base64 or hex encode. Runs with only white space between them form one file. Returns
 * undefined if any run is corrupted or is in a comment.
 */
function valuesIn(
  text: string,
  extractions: readonly Extraction[],
): { files: string[]; isEmbedded: boolean } | undefined {
  const files = extractions.map((extraction) => extraction.text ?? '');
  const gaps = gapsAround(text, extractions);
  if (extractions.length === 0 || gaps.some((gap) => !findRuns(gap).next().done)) return undefined;
  if (!gaps.some((gap) => /\S/.test(gap))) return { files: [files.join('')], isEmbedded: false };
  const isOutsideComment = ({ start }: Extraction): boolean => !COMMENT_SIGN.test(lineBefore(text, start));
  return extractions.length <= MAX_VALUES && extractions.every(isOutsideComment)
    ? { files, isEmbedded: true }
    : undefined;
}
