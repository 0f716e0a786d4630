/** BEGIN and END lines, however they are spaced or broken. */
import { rangeOfMatch, type TextRange } from './unwrapper.ts';

export interface Marker extends TextRange {
  readonly begins: boolean;
  /** With its usual spaces. */
  readonly label: string;
}

const GAP = String.raw`[ \t\r\n\v]{0,32}`;
const spaced = (word: string): string => Array.from(word).join(GAP);
const WORD = `${spaced('BEGIN')}|${spaced('END')}`;
const NEXT_MARKER = `${spaced('---')}${GAP}(?:${WORD})`;
/** Where one marker's dashes run into the next one's, that keeps its three. A line break may fall among them. */
const CLOSING_DASHES = `-${GAP}-(?:(?!${NEXT_MARKER})-){0,13}(?:${GAP}-{1,3}(?=[\\sA-Z]|$)(?<!-----${GAP}-{1,3}))?`;
const MARKER = new RegExp(
  `(?:-{1,2}[\\r\\n]{1,2}|-{0,12})${spaced('---')}${GAP}(${WORD})([^]{0,256}?)${CLOSING_DASHES}`,
  'g',
);

/** A label that the strict reader takes, so that a block is laid out only once. */
function tidy(label: string): string {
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
  // Not matchAll, which would copy the pattern for each of a bundle's thousands of blocks.
  for (let offset = 0; ;) {
    MARKER.lastIndex = offset;
    const match = MARKER.exec(text);
    if (!match) return;
    offset = MARKER.lastIndex;
    const [, word = '', label = ''] = match;
    yield {
      ...rangeOfMatch(match),
      begins: word.startsWith('B'),
      label: tidy(label),
    };
  }
}

export function hasMarker(text: string): boolean {
  return !findMarkers(text).next().done;
}
