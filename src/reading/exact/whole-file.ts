/**
 * Undoes what happened to a file as a whole, for reading/exact.ts. A change to one block may be its owner's way of
 * switching it off, so everything here applies to all blocks alike or not at all.
 */
import { LIMITS } from '../../base/limits.ts';
import type { PemBlock } from '../pem.ts';
import { separatorOf } from '../unwrappers/blocks.ts';
import { findRuns } from '../unwrappers/runs.ts';
import { LAYOUT, SEPARATORS, UNWRAPPERS } from '../unwrappers/table.ts';
import { SOFT_BREAK, type Extraction, type Unwrapper } from '../unwrappers/unwrapper.ts';
import { blocksLaidOutAlike, COMMENT_SIGN, gapsAround, lineBefore } from './layout.ts';

/** The blocks of a text, or the files that it encodes. A document may have several of those as its values, or none. */
export type Undone = { readonly repairs: readonly string[] } & (
  | { readonly text: string; readonly blocks: readonly PemBlock[] }
  | { readonly files: readonly string[]; readonly isEmbedded: boolean }
);

/** A document with more encoded values than this is not searched for the one that is meant. */
const MOST_VALUES = 16;

const ofScope = (scope: Unwrapper['scope']): Unwrapper[] => UNWRAPPERS.filter((unwrapper) => unwrapper.scope === scope);

export function undoWholeFile(file: string): Undone {
  const recoded = applyFirst(file, ofScope('encoding'));
  if (recoded) return { files: [recoded.text], isEmbedded: false, repairs: [recoded.repair] };

  const repairs: string[] = [];
  const escapes = [...ofScope('characters'), { name: SEPARATORS, undo: everySeparator }];
  let text = file;
  for (let step; repairs.length <= LIMITS.wrappings && (step = applyFirst(text, escapes)); text = step.text)
    repairs.push(step.repair);
  const blocks = blocksLaidOutAlike(text);
  if (blocks) return { text, blocks, repairs: [...repairs, LAYOUT] };

  for (const { name = '', undo } of ofScope('values')) {
    const parts = undo(text);
    const values = typeof parts === 'string' ? undefined : valuesIn(text, [...parts]);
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

/** Other text in place of every line end, as after `tr '\n' '|'`. Beside a real line end, it would be a comment sign. */
function everySeparator(text: string): string {
  const separator = separatorOf(text) ?? '';
  return /[^\w\s+/=-]/.test(separator) && !/[\r\n\v]/.test(separator) ? text.replaceAll(separator, SOFT_BREAK) : text;
}

/** Runs of base64 or hex with only white space between them are one file. None counts if one is spoiled or in a comment. */
function valuesIn(text: string, parts: readonly Extraction[]): { files: string[]; isEmbedded: boolean } | undefined {
  const [files, gaps] = [parts.map((part) => part.text ?? ''), gapsAround(text, parts)];
  if (parts.length === 0 || gaps.some((gap) => !findRuns(gap).next().done)) return undefined;
  if (!gaps.some((gap) => /\S/.test(gap))) return { files: [files.join('')], isEmbedded: false };
  const isLive = ({ start }: Extraction): boolean => !COMMENT_SIGN.test(lineBefore(text, start));
  return parts.length <= MOST_VALUES && parts.every(isLive) ? { files, isEmbedded: true } : undefined;
}
