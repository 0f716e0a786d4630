/** Applies the unwrappers to what the strict reader could not read, until it can. */
import { asByteString } from '../base/byte-string.ts';
import { enforceCandidateLimit, LIMITS, MiB, overLimit } from '../base/limits.ts';
import { unreadableCandidate, type Fragment, type Candidate } from './candidate.ts';
import { diagnoseFragment } from './diagnoses.ts';
import { readStrictly } from './strict.ts';
import { UNWRAPPERS } from './unwrappers/table.ts';
import type { Extraction, Unwrapper } from './unwrappers/unwrapper.ts';

/** After so many, the input is given up on, and the first of them is reported. */
const MOST_FAULTS = 256;

/** The candidates in some fragments of one input, in order. A fragment in which there is none may have a diagnosis in its place. */
export function unwrapper(inputLength: number): (fragment: Fragment) => Candidate[] {
  if (inputLength > LIMITS.inputBytes) return unrepaired;
  let [parts, faults] = [0, 0];

  function unwrap(fragment: Fragment, depth: number): Candidate[] {
    if (faults > MOST_FAULTS) return [];
    if (depth > LIMITS.wrappings)
      return [unreadableCandidate(fragment, overLimit(LIMITS.wrappings, 'wrappings around one item'))];
    const inner = applyFirst(fragment, () => {
      enforceCandidateLimit(++parts);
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

/** Undoing damage takes many copies of the text, which a large file does not get. */
function unrepaired(fragment: Fragment): Candidate[] {
  const label = /^-----BEGIN (.{0,80}?)-----/.exec(fragment.text)?.[1];
  const fault = overLimit(LIMITS.inputBytes / MiB, 'MiB for a file with a damaged block');
  return label === undefined ? [] : [unreadableCandidate(fragment, fault, label)];
}

/** What the first unwrapper that applies makes of a fragment. */
function applyFirst(fragment: Fragment, count: () => void): Fragment[] {
  const { text } = fragment;
  for (const unwrapper of UNWRAPPERS) {
    const result = unwrapper.undo(text);
    const parts: Extraction[] = [];
    for (const part of typeof result === 'string' ? [{ start: 0, end: text.length, text: result }] : result) {
      if ((part.text ?? text.slice(part.start, part.end)) === text) break;
      parts.push(part);
      if (parts.length > 1) count();
    }
    if (parts.length > 0) return divide(fragment, parts, unwrapper);
  }
  return [];
}

/** The parts, and then the text between them, which may hold more in another wrapping. */
function divide(parent: Fragment, parts: readonly Extraction[], { name: repair, encoding }: Unwrapper): Fragment[] {
  const between = [...parts, { start: parent.text.length }]
    .map(({ start }, i) => ({ offset: parts[i - 1]?.end ?? 0, end: start }))
    .map(({ offset, end }) => ({ text: parent.text.slice(offset, end), parent, offset, hasNeighbours: true }))
    .filter(({ text }) => /\w/.test(text));
  // An escaped line end is no word.
  const hasNeighbours = between.some(({ text }) => /\w{3}|(?<![\\%\w])\w/.test(text));
  return [
    ...parts.map(({ start, end, text = parent.text.slice(start, end) }) => ({
      text: asByteString(text),
      parent,
      offset: start,
      repair,
      encoding,
      hasNeighbours,
    })),
    ...between,
  ];
}
