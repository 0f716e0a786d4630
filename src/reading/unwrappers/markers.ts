/** Finds BEGIN and END lines, however they are spaced or broken. */
import { rangeOfMatch, type TextRange } from './unwrapper.ts';

/** A Marker is a BEGIN or END line. */
export interface Marker extends TextRange {
  readonly begins: boolean;
  /** The label is normalised to its usual spacing. */
  readonly label: string;
}

const GAP = String.raw`[ \t\r\n\v]{0,32}`;
const spaced = (word: string): string => Array.from(word).join(GAP);
const WORD = `${spaced('BEGIN')}|${spaced('END')}`;
const NEXT_MARKER = `${spaced('---')}${GAP}(?:${WORD})`;
/**
 * If the closing dashes run into the next marker, three are left for that marker. A line break may fall among the
 * dashes.
 */
const CLOSING_DASHES = `-${GAP}-(?:(?!${NEXT_MARKER})-){0,13}(?:${GAP}-{1,3}(?=[\\sA-Z]|$)(?<!-----${GAP}-{1,3}))?`;
const MARKER = new RegExp(
  `(?:-{1,2}[\\r\\n]{1,2}|-{0,12})${spaced('---')}${GAP}(${WORD})([^]{0,256}?)${CLOSING_DASHES}`,
  'g',
);

/** Normalises a label to a form that the strict reader accepts, so that a block is reformatted only once. */
function normaliseLabel(label: string): string {
  const words = /(?<=.)(?:PRIVATE|PUBLIC|KEY|ENCRYPTED|DH|PARAMETERS|CERTIFICATE|REQUEST|CRL)/g;
  return (
    label
      .replace(/[^!-~]/g, '')
      .replace(words, ' $&')
      .slice(-64)
      .trim() || 'KEY'
  );
}

export function* findMarkers(text: string): Generator<Marker> {
  // The loop avoids matchAll, which would copy the pattern for each of a bundle's thousands of blocks.
  for (let offset = 0; ;) {
    MARKER.lastIndex = offset;
    const match = MARKER.exec(text);
    if (!match) return;
    offset = MARKER.lastIndex;
    const [, word = '', label = ''] = match;
    yield {
      ...rangeOfMatch(match),
      begins: word.startsWith('B'),
      label: normaliseLabel(label),
    };
  }
}

export function hasMarker(text: string): boolean {
  return !findMarkers(text).next().done;
}
