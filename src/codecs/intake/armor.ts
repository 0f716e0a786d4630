/** Finds the blocks between BEGIN and END lines, wherever white space has been added to them or taken out. */
import { addPlace } from '../../limits.ts';
import { squeeze, type Source } from './text.ts';

interface Marker {
  readonly begins: boolean;
  readonly label: string;
  readonly start: number;
  readonly end: number;
}

export interface Block {
  /** Without its spaces: RSAPRIVATEKEY. */
  readonly label: string;
  /** Offsets of the body. */
  readonly start: number;
  readonly end: number;
  /** Where its BEGIN marker starts and its END marker ends, if it has them. */
  readonly begin?: number;
  readonly close?: number;
}

const LONGEST_LABEL = 64;
const DASHES = 5;

export function findBlocks({ plain }: Source): Block[] {
  const blocks: Block[] = [];
  let previous: Marker | undefined;
  const addUnclosed = (end: number): void => {
    if (previous?.begins && plain.slice(previous.end, end).trim())
      addPlace(blocks, { label: previous.label, start: previous.end, end, begin: previous.start });
  };
  for (const marker of findMarkers(plain)) {
    if (marker.begins) addUnclosed(marker.start);
    else if (previous?.begins)
      addPlace(blocks, {
        label: previous.label,
        start: previous.end,
        end: marker.start,
        begin: previous.start,
        close: marker.end,
      });
    // A doubled END line closes nothing.
    else if (plain.slice(previous?.end, marker.start).trim())
      addPlace(blocks, { label: marker.label, start: previous?.end ?? 0, end: marker.start, close: marker.end });
    previous = marker;
  }
  addUnclosed(plain.length);
  return blocks;
}

/** Searches the text without its white space, and maps what it finds back. */
function* findMarkers(plain: string): Generator<Marker> {
  const squeezed = squeeze(plain);
  const offsetOf = offsetMapper(plain);
  let taken = 0;
  for (const { 0: opening, index } of squeezed.matchAll(/---(?:BEGIN|END)/g)) {
    const labelStart = index + opening.length;
    const labelLength = squeezed.slice(labelStart, labelStart + LONGEST_LABEL).indexOf('--');
    if (labelLength < 0 || index < taken) continue;
    let [start, end] = [index, labelStart + labelLength];
    while (start > taken && index - start < DASHES - 3 && squeezed[start - 1] === '-') start--;
    // Where one marker's dashes run into the next one's, that keeps its three.
    while (
      squeezed[end] === '-' &&
      !/^---(?:BEGIN|END)/.test(squeezed.slice(end, end + 8)) &&
      end - labelStart - labelLength < DASHES
    )
      end++;
    taken = end;
    const label = squeezed.slice(labelStart, labelStart + labelLength);
    yield { begins: opening.endsWith('BEGIN'), label, start: offsetOf(start), end: offsetOf(end - 1) + 1 };
  }
}

/** Where the nth character that is not white space stands. Calls must not go backwards. */
function offsetMapper(plain: string): (n: number) => number {
  const words = /[^ \t\n\v\r]+/g;
  let counted = 0;
  return (n) => {
    while (counted <= n) counted += words.exec(plain)?.[0].length ?? Infinity;
    return words.lastIndex - (counted - n);
  };
}

/** The source with these blocks blanked out. */
export function outside(source: Source, blocks: readonly Block[]): Source {
  let [plain, offset] = ['', 0];
  for (const { start, end, begin = start, close = end } of blocks) {
    plain += source.plain.slice(offset, begin) + '"'.padEnd(close - begin);
    offset = close;
  }
  return { ...source, plain: plain + source.plain.slice(offset) };
}
