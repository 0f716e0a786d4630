/** Applies the unwrappers to text that the strict reader could not read, until it becomes readable. */
import { asByteString } from '../base/byte-string.ts';
import { orUndefined } from '../base/errors.ts';
import { enforceCandidateLimit, LIMITS, MiB, overLimit } from '../base/limits.ts';
import { recognise } from '../codecs/registry.ts';
import { lengthOf, sshPublicKey } from '../codecs/trailers.ts';
import { ancestryOf, unreadableCandidate, type Fragment, type Candidate } from './candidate.ts';
import { diagnoseFragment } from './diagnoses.ts';
import { BARE_POINT } from './foreign.ts';
import { isUsedLabel } from './standing.ts';
import { readStrictly, type StrictReading } from './strict.ts';
import { describesBlock } from './unwrappers/formats.ts';
import { commentFinder, continuesValue, fieldOpenedBy, opensQuotation } from './unwrappers/surroundings.ts';
import { UNWRAPPERS } from './unwrappers/table.ts';
import type { Extraction, Unwrapper } from './unwrappers/unwrapper.ts';

/** After this many faults the search gives up on the input, and the first fault is reported. */
const MAX_FAULTS = 256;

const offsetOf = (entry: Candidate | Fragment): number => ('text' in entry ? entry : entry.fragment).offset;

/**
 * Returns a function that finds the candidates in a fragment, in order. Its limits are shared by all the fragments of
 * one input. A fragment without candidates may yield a diagnosis instead.
 */
export function createUnwrapper(inputLength: number): (fragment: Fragment) => Candidate[] {
  if (inputLength > LIMITS.inputBytes) return refuseRepair;
  let extractionCount = 0;
  // Faults in comments are counted apart, so that they cannot end the search for a live item.
  const faults = { live: 0, disabled: 0 };

  function unwrap(fragment: Fragment, depth: number): Candidate[] {
    const tally = ancestryOf(fragment).some(({ standing }) => standing === 'disabled') ? 'disabled' : 'live';
    if (faults[tally] > MAX_FAULTS) return [];
    if (depth > LIMITS.wrappings)
      return [unreadableCandidate(fragment, overLimit(LIMITS.wrappings, 'wrappings around one item'))];
    const inner = applyFirst(fragment, () => {
      enforceCandidateLimit(++extractionCount);
    });
    const candidates = inner.flatMap((child) => {
      const { found, rest } = readStrictly(child);
      const entries = [...found, ...rest].sort((a, b) => offsetOf(a) - offsetOf(b));
      return entries.flatMap((entry) => ('text' in entry ? unwrap(entry, depth + 1) : entry));
    });
    if (candidates.length > 0) return candidates.filter((candidate) => !describesBlock(candidate));
    const diagnosed = diagnoseFragment(fragment);
    faults[tally] += diagnosed.length;
    return diagnosed;
  }
  return (fragment) => unwrap(fragment, 1);
}

/** Returns the name of the variable, field or element around each block that OpenSSL finds, where it has one. */
export function fieldsOfBlocks({ found, rest }: StrictReading): Map<Candidate | Fragment, string | undefined> {
  const textBefore = new Map(rest.map(({ offset, text }) => [offset + text.length, text]));
  return new Map(found.map((entry) => [entry, fieldOpenedBy(textBefore.get(offsetOf(entry)) ?? '')]));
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
    const { undo, needsSoundItem, name: repair, standing } = unwrapper;
    const isAccepted = (result = ''): boolean => !needsSoundItem || isSound(result);
    const result = undo(text);
    if (typeof result === 'string') {
      if (result !== text && isAccepted(result))
        return [{ text: asByteString(result), parent: fragment, offset: 0, repair, standing }];
      continue;
    }
    const extractions: Extraction[] = [];
    let seen = 0;
    for (const extraction of result) {
      if ((extraction.text ?? text.slice(extraction.start, extraction.end)) === text) break;
      if (seen++ > 0) count();
      if (isAccepted(extraction.text)) extractions.push(extraction);
    }
    if (extractions.length > 0) return splitIntoFragments(fragment, extractions, unwrapper);
  }
  return [];
}

/** Reports whether the text consists of whole items, as far as that shows without a pass phrase. */
function isSound(text: string): boolean {
  const { found, rest } = readStrictly({ text: asByteString(text), offset: 0 });
  return rest.length === 0 && found.every((entry) => 'bytes' in entry && orUndefined(() => isWholeItem(entry)));
}

function isWholeItem({ bytes, label, dekInfo }: Candidate): boolean {
  if (label !== undefined && !isUsedLabel(label)) return false;
  if (dekInfo) return true;
  const item = recognise(bytes(), label);
  if (item?.format === 'OPENSSH') return lengthOf(sshPublicKey, bytes()) === bytes().length;
  return item?.der !== undefined && !item.hasTrailer;
}

/**
 * Returns the extractions as fragments, in order, with the text between them, which may hold more items in another
 * wrapping. Each fragment records what the text before it says about it.
 */
function splitIntoFragments(
  parent: Fragment,
  extractions: readonly Extraction[],
  { name: repair, encoding, standing: given }: Unwrapper,
): Fragment[] {
  const endOfCommentAt = commentFinder(parent.text);
  const fragments: Fragment[] = [];
  let hasSurroundingText = false;
  let taken = 0;
  const skipTo = (end: number, standing?: Fragment['standing']): void => {
    const text = parent.text.slice(taken, end);
    if (/\w/.test(text)) fragments.push({ text, parent, offset: taken, standing, hasSurroundingText: true });
    // An escaped line end does not count as a word.
    hasSurroundingText ||= /\w{3}|(?<![\\%\w])\w/.test(text);
    taken = end;
  };

  let field: string | undefined;
  for (const [i, extraction] of extractions.entries()) {
    const { start, end, text = parent.text.slice(start, end), isClosed, ...naming } = extraction;
    const before = parent.text.slice(taken, start);
    skipTo(start);
    const commentEnd = endOfCommentAt(start);
    field = fieldOpenedBy(before) ?? (continuesValue(before) ? field : undefined);
    // An item with no end of its own would take the live text after its comment with it.
    if (commentEnd === undefined || isClosed || end <= commentEnd) {
      const quotedStanding = opensQuotation(before) ? 'aside' : undefined;
      const standing = given ?? (commentEnd === undefined ? quotedStanding : 'disabled');
      fragments.push({ text: asByteString(text), parent, offset: start, repair, encoding, standing, field, ...naming });
      taken = end;
    }
    if (commentEnd !== undefined && taken < commentEnd)
      skipTo(Math.min(commentEnd, extractions[i + 1]?.start ?? Infinity), 'disabled');
  }
  skipTo(parent.text.length);
  return fragments.map((fragment) => ({ hasSurroundingText, ...fragment }));
}
