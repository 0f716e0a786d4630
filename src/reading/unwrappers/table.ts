/** The table of the ways in which files get wrapped or damaged, each with the function that undoes it. */
import { BASE64URL } from '../candidate.ts';
import { addMarkers, blocks, padBlock, reformatBlock, separators, sshBlock, urlSafeBlock } from './blocks.ts';
import * as text from './characters.ts';
import { base64Runs, bindFields, hexRuns, jwks, reformatJwk, sshLines, textFormats, urlSafeRuns } from './runs.ts';
import type { Unwrapper } from './unwrapper.ts';

export const SEPARATORS = 'other text in place of line ends';
export const LAYOUT = 'misplaced line breaks or spaces';
const MARKERS = 'a missing BEGIN or END line';

/** The first unwrapper that changes a fragment is applied, and then the strict reader tries again. */
export const UNWRAPPERS: readonly Unwrapper[] = [
  // The first group undoes wrappings that cover a whole file.
  { name: 'UTF-16 text', undo: text.utf16, scope: 'encoding' },
  { name: 'a byte-order mark', undo: text.byteOrderMark, scope: 'encoding' },
  { name: 'RTF', undo: text.rtf, scope: 'characters' },
  { name: 'a hex dump', undo: text.dumpColumns, scope: 'characters' },
  { name: 'dash-escaping', undo: text.dashEscaping },

  // Items with clear delimiters are extracted first, so that the text around them does not affect the repair note.
  { undo: sshBlock, encoding: 'base64' },
  { name: LAYOUT, undo: blocks },
  { undo: textFormats },
  { undo: jwks },

  { name: 'XML or HTML entities', undo: text.entities, scope: 'characters' },
  { name: 'HTML tags', undo: text.htmlTags, scope: 'characters' },
  // Quoted pieces are joined before escapes are undone, since escapes distinguish a string's own quotes from its
  // delimiters.
  { name: 'a string in quoted pieces', undo: text.quotedPieces, scope: 'characters' },
  { name: 'continuation backslashes', undo: text.continuations, scope: 'characters' },
  { name: 'escapes with backslashes', undo: text.escapes, scope: 'characters' },
  { name: 'percent-encoding', undo: text.percentEncoding, scope: 'characters' },
  { name: 'typographic dashes or quotes', undo: text.typography, scope: 'characters' },
  { name: LAYOUT, undo: text.oddSpaces, scope: 'characters' },
  { name: 'e-mail quoting', undo: text.mailQuoting },
  { name: 'quoted-printable', undo: text.quotedPrintable, scope: 'characters' },

  // The next group repairs a single block.
  { name: SEPARATORS, undo: separators },
  { name: LAYOUT, undo: reformatBlock },
  { name: MARKERS, undo: addMarkers },
  { name: BASE64URL, undo: urlSafeBlock },
  { name: 'dropped padding', undo: padBlock },

  // The last group finds items that have no BEGIN or END line at all.
  { undo: reformatJwk },
  { undo: bindFields },
  { undo: sshLines },
  { name: 'hex', undo: text.byteLiterals, scope: 'characters' },
  { name: 'hex', undo: hexRuns, encoding: 'hex', scope: 'values' },
  { name: BASE64URL, undo: urlSafeRuns, scope: 'characters' },
  { name: MARKERS, undo: (fragment) => base64Runs(fragment, /^M/), encoding: 'base64' },
  {
    name: 'an extra layer of base64',
    undo: (fragment) => base64Runs(fragment, /^/),
    encoding: 'base64',
    scope: 'values',
  },
];
