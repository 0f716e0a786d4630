/** The table of the ways in which files get wrapped or damaged, each with the function that undoes it. */
import { BASE64URL } from '../candidate.ts';
import {
  addMarkers,
  blocks,
  nestedPem,
  padBlock,
  reformatBlock,
  respaceBlock,
  separators,
  sshBlock,
  urlSafeBlock,
} from './blocks.ts';
import * as text from './characters.ts';
import { bindFields, dkimRecords, jwks, printedNumbers, reformatJwk, textFormats } from './formats.ts';
import { base64Runs, hexRuns, sshFile, sshLines, urlSafeRuns } from './runs.ts';
import { commentedValues } from './surroundings.ts';
import type { Unwrapper } from './unwrapper.ts';

export const SEPARATORS = 'other text in place of line ends';
export const LAYOUT = 'misplaced line breaks or spaces';
const MARKERS = 'a missing BEGIN or END line';

const BARE_DER: Unwrapper = { name: MARKERS, undo: (text) => base64Runs(text, /^M/), encoding: 'base64' };
const BASE64: Unwrapper = {
  name: 'an extra layer of base64',
  undo: (text) => base64Runs(text, /^/),
  encoding: 'base64',
};

/** The mildest repairs come first. The first that applies to a fragment is used, and the strict reader tries again. */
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
  { undo: sshFile, needsSoundItem: true },

  // The next group replaces only characters that base64 lacks, and the escapes that they start.
  { name: 'XML or HTML entities', undo: text.entities, scope: 'characters' },
  { name: 'HTML tags', undo: text.htmlTags, scope: 'characters' },
  // Quoted pieces are joined before escapes are undone, since escapes distinguish a string's own quotes from its
  // delimiters.
  { name: 'a string in quoted pieces', undo: text.quotedPieces, scope: 'characters' },
  { name: 'continuation backslashes', undo: text.continuations, scope: 'characters' },
  { name: 'escapes with backslashes', undo: text.escapes, scope: 'characters' },
  { name: 'typographic dashes or quotes', undo: text.typography, scope: 'characters' },
  { name: LAYOUT, undo: text.oddSpaces, scope: 'characters' },

  // The later unwrappers may change the digits themselves, on evidence from elsewhere in the text. So whatever is sound
  // with the digits as they are is taken first.
  { name: 'an extra layer of PEM', undo: nestedPem, encoding: 'base64' },
  { name: LAYOUT, undo: respaceBlock, needsSoundItem: true },
  { undo: sshLines, needsSoundItem: true },
  { name: 'a DKIM record', undo: dkimRecords, encoding: 'base64' },
  { ...BARE_DER, needsSoundItem: true },
  { ...BASE64, needsSoundItem: true },

  { name: 'percent-encoding', undo: text.percentEncoding, scope: 'characters' },
  { name: 'e-mail quoting', undo: text.mailQuoting, standing: 'aside' },
  { name: 'quoted-printable', undo: text.quotedPrintable, scope: 'characters' },

  // The next group repairs a single block.
  { name: SEPARATORS, undo: separators },
  { name: LAYOUT, undo: reformatBlock },
  { name: MARKERS, undo: addMarkers },
  { name: BASE64URL, undo: urlSafeBlock },
  { name: 'dropped padding', undo: padBlock },

  // The last group finds items that have no BEGIN or END line at all.
  { undo: commentedValues, standing: 'disabled' },
  { undo: reformatJwk },
  { undo: bindFields },
  { undo: printedNumbers },
  { undo: sshLines },
  { name: 'hex', undo: text.byteLiterals, scope: 'characters' },
  { name: 'hex', undo: hexRuns, encoding: 'hex', scope: 'values' },
  { name: BASE64URL, undo: urlSafeRuns, scope: 'characters' },
  BARE_DER,
  { ...BASE64, scope: 'values' },
];
