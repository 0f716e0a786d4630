/** Applies the unwrappers to what the strict reader could not read, until it can. */
import { enforcePlaceLimit, LIMITS, MiB, overLimit } from '../base/limits.ts';
import { diagnosePiece } from './diagnoses.ts';
import { faultyPlace, type Piece, type Place } from './place.ts';
import { readStrictly } from './strict.ts';
import { UNWRAPPERS } from './unwrappers/table.ts';
import type { Part, Unwrapper } from './unwrappers/unwrapper.ts';

/** After so many, the input is given up on, and the first of them is reported. */
const MOST_FAULTS = 256;

/** The places in some pieces of one input, in order. A piece in which there is none may have a diagnosis in its place. */
export function unwrapper(inputLength: number): (piece: Piece) => Place[] {
  if (inputLength > LIMITS.inputBytes) return unrepaired;
  let [parts, faults] = [0, 0];

  function unwrap(piece: Piece, depth: number): Place[] {
    if (faults > MOST_FAULTS) return [];
    if (depth > LIMITS.wrappings) return [faultyPlace(piece, overLimit(LIMITS.wrappings, 'wrappings around one item'))];
    const inner = applyFirst(piece, () => {
      enforcePlaceLimit(++parts);
    });
    const places = inner.flatMap((child) => {
      const { found, rest } = readStrictly(child);
      return [...found, ...rest].flatMap((entry) => ('text' in entry ? unwrap(entry, depth + 1) : entry));
    });
    if (places.length > 0) return places;
    const diagnosed = diagnosePiece(piece);
    faults += diagnosed.length;
    return diagnosed;
  }
  return (piece) => unwrap(piece, 1);
}

/** Undoing damage takes many copies of the text, which a large file does not get. */
function unrepaired(piece: Piece): Place[] {
  const label = /^-----BEGIN (.{0,80}?)-----/.exec(piece.text)?.[1];
  const fault = overLimit(LIMITS.inputBytes / MiB, 'MiB for a file with a damaged block');
  return label === undefined ? [] : [faultyPlace(piece, fault, label)];
}

/** What the first unwrapper that applies makes of a piece. */
function applyFirst(piece: Piece, count: () => void): Piece[] {
  const { text } = piece;
  for (const unwrapper of UNWRAPPERS) {
    const result = unwrapper.undo(text);
    const parts: Part[] = [];
    for (const part of typeof result === 'string' ? [{ start: 0, end: text.length, text: result }] : result) {
      if ((part.text ?? text.slice(part.start, part.end)) === text) break;
      parts.push(part);
      if (parts.length > 1) count();
    }
    if (parts.length > 0) return divide(piece, parts, unwrapper);
  }
  return [];
}

/** The parts, and then the text between them, which may hold more in another wrapping. */
function divide(parent: Piece, parts: readonly Part[], { name: repair, encoding }: Unwrapper): Piece[] {
  const between = [...parts, { start: parent.text.length }]
    .map(({ start }, i) => ({ offset: parts[i - 1]?.end ?? 0, end: start }))
    .map(({ offset, end }) => ({ text: parent.text.slice(offset, end), parent, offset, hasNeighbours: true }))
    .filter(({ text }) => /\w/.test(text));
  // An escaped line end is no word.
  const hasNeighbours = between.some(({ text }) => /\w{3}|(?<![\\%\w])\w/.test(text));
  return [
    ...parts.map(({ start, end, text = parent.text.slice(start, end) }) => ({
      text,
      parent,
      offset: start,
      repair,
      encoding,
      hasNeighbours,
    })),
    ...between,
  ];
}
