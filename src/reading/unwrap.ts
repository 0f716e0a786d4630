/** Applies the unwrappers to text that the strict reader could not read, until it becomes readable. */
import { asByteString } from '../base/byte-string.ts';
import { enforceCandidateLimit, LIMITS, MiB, overLimit } from '../base/limits.ts';
import { unreadableCandidate, type Fragment, type Candidate } from './candidate.ts';
import { diagnoseFragment } from './diagnoses.ts';
import { BARE_POINT } from './foreign.ts';
import { readStrictly } from './strict.ts';
import { UNWRAPPERS } from './unwrappers/table.ts';
import type { Extraction, Unwrapper } from './unwrappers/unwrapper.ts';

/** After this many faults the search gives up on the input, and the first fault is reported. */
const MAX_FAULTS = 256;

/**
 * Returns a function that finds the candidates in a fragment, in order. Its limits are shared by all the fragments of
 * one input. A fragment without candidates may yield a diagnosis instead.
 */
export function createUnwrapper(inputLength: number): (fragment: Fragment) => Candidate[] {
  if (inputLength > LIMITS.inputBytes) return refuseRepair;
  let extractionCount = 0;
  let faults = 0;

  function unwrap(fragment: Fragment, depth: number): Candidate[] {
    if (faults > MAX_FAULTS) return [];
    if (depth > LIMITS.wrappings)
      return [unreadableCandidate(fragment, overLimit(LIMITS.wrappings, 'wrappings around one item'))];
    const inner = applyFirst(fragment, () => {
      enforceCandidateLimit(++extractionCount);
    });
    const candidates = inner.flatMap((child) => {
      const { found, rest } = readStrictly(child);
      return [...found, ...rest].flatMap((entry) => ('text' in entry ? unwrap(entry, depth + 1) : entry));
    });
    if (candidates.length > 0) return candidates;
    const diagnosed = diagnoseFragment(fragment);
    faults += diagnosed.length;
    return diagnosed;
  }
  return (fragment) => unwrap(fragment, 1);
}

/** Reports a damaged block in a large file as an error, since repairing it would take many copies of the text. */
function refuseRepair(fragment: Fragment): Candidate[] {
  const label = /^-----BEGIN (.{0,80}?)-----/.exec(fragment.text)?.[1];
  const fault = overLimit(LIMITS.inputBytes / MiB, 'MiB for a file with a damaged block');
  return label === undefined ? [] : [unreadableCandidate(fragment, fault, label)];
}

/** Returns the fragments produced by the first unwrapper that applies. */
function applyFirst(fragment: Fragment, count: () => void): Fragment[] {
  const { text } = fragment;
  // The random bytes of a point may look like escapes, and undoing those would hide what it is.
  if (BARE_POINT.test(text)) return [];
  for (const unwrapper of UNWRAPPERS) {
    const result = unwrapper.undo(text);
    const extractions: Extraction[] = [];
    for (const extraction of typeof result === 'string' ? [{ start: 0, end: text.length, text: result }] : result) {
      if ((extraction.text ?? text.slice(extraction.start, extraction.end)) === text) break;
      extractions.push(extraction);
      if (extractions.length > 1) count();
    }
    if (extractions.length > 0) return splitIntoFragments(fragment, extractions, unwrapper);
  }
  return [];
}

/**
 * Returns the extractions as fragments, followed by the text between them, which may hold more items in another
 * wrapping.
 */
function splitIntoFragments(
  parent: Fragment,
  extractions: readonly Extraction[],
  { name: repair, encoding }: Unwrapper,
): Fragment[] {
  const between = [...extractions, { start: parent.text.length }]
    .map(({ start }, i) => ({ offset: extractions[i - 1]?.end ?? 0, end: start }))
    .map(({ offset, end }) => ({ text: parent.text.slice(offset, end), parent, offset, hasSurroundingText: true }))
    .filter(({ text }) => /\w/.test(text));
  // An escaped line end does not count as a word.
  const hasSurroundingText = between.some(({ text }) => /\w{3}|(?<![\\%\w])\w/.test(text));
  return [
    ...extractions.map(({ start, end, text = parent.text.slice(start, end) }) => ({
      text: asByteString(text),
      parent,
      offset: start,
      repair,
      encoding,
      hasSurroundingText,
    })),
    ...between,
  ];
}
