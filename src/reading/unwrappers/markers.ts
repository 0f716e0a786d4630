/** Finds BEGIN and END lines, however they are spaced or broken. */
import { everywhere, oneOf, pattern } from './pattern.ts';
import { rangeOfMatch, type TextRange } from './unwrapper.ts';

/** A Marker is a BEGIN or END line. */
export interface Marker extends TextRange {
  readonly begins: boolean;
  /** The label is normalised to its usual spacing. */
  readonly label: string;
}

/** White space may have been added between any two characters of a marker. */
const GAP = /[ \t\r\n\v]{0,32}/;
const spaced = (word: string): RegExp => new RegExp(Array.from(word).join(GAP.source));

const WORD = oneOf(spaced('BEGIN'), spaced('END'));
const THREE_DASHES = spaced('---');
/** A line break may fall among the opening dashes. */
const EXTRA_DASHES = /-{1,2}[\r\n]{1,2}|-{0,12}/;
const OPENING = pattern`${EXTRA_DASHES}${THREE_DASHES}${GAP}`;
const LABEL = /[^]{0,256}?/;
/** If the closing dashes run into the next marker, three are left for that marker. */
const OWN_DASH = pattern`(?!${THREE_DASHES}${GAP}${WORD})-`;
/** Dashes after a line break complete the closing ones, unless there are five already. */
const DASHES_AFTER_BREAK = pattern`${GAP}-{1,3}(?=[\sA-Z]|$)(?<!-----${GAP}-{1,3})`;
const CLOSING = pattern`${spaced('--')}${OWN_DASH}{0,13}${DASHES_AFTER_BREAK}?`;
const MARKER = everywhere(pattern`${OPENING}(${WORD})(${LABEL})${CLOSING}`);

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
