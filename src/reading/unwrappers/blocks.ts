/** Unwrappers for the text between BEGIN and END lines, wherever white space has been added or removed. */
import { decodeText, isBase64, withoutWhiteSpace } from '../../base/base64.ts';
import { toByteString } from '../../base/byte-string.ts';
import { findDataCipher } from '../../ciphers/table.ts';
import { splitHeaders } from '../../codecs/openssh/rfc4716.ts';
import { BEGIN, findPemBlocks } from '../pem.ts';
import { isCommentedOut } from '../standing.ts';
import { holdsPem } from '../strict.ts';
import { lineEnds, replaceEach } from './characters.ts';
import { findMarkers, type Marker } from './markers.ts';
import { oneOf } from './pattern.ts';
import { findRuns, withPadding } from './runs.ts';
import { SOFT_BREAK, type Extraction, type TextRange } from './unwrapper.ts';

/** Yields each block, from its BEGIN line to its END line. A block that lacks either extends to the adjacent marker. */
export function* blocks(text: string): Generator<Extraction> {
  let previous: Marker | undefined;
  const holdsWords = (end: number): boolean => /\w/.test(text.slice(previous?.end, end));
  for (const marker of findMarkers(text)) {
    if (previous?.begins && !marker.begins) yield { start: previous.start, end: marker.end, isClosed: true };
    // A doubled BEGIN or END line opens or closes no block.
    else if (previous?.begins && holdsWords(marker.start)) yield { start: previous.start, end: marker.start };
    else if (!marker.begins && holdsWords(marker.start)) yield { start: previous?.end ?? 0, end: marker.end };
    previous = marker;
  }
  if (previous?.begins && holdsWords(text.length)) yield { start: previous.start, end: text.length };
}

/** A Block is a PEM block that may be malformed or incomplete. */
export interface Block {
  readonly label: string;
  readonly isClosed: boolean;
  /** A block that is commented out was disabled on purpose, so it must not be read. */
  readonly isCommentedOut: boolean;
  /** An encrypted block has two header lines and a blank line. For any other block the string is empty. */
  readonly headers: string;
  /** The body is the range in which the base64 should be. */
  readonly body: TextRange;
}

/** A dash ends the base64 of a block, and starts a remark. These forms cannot be digits of base64url. */
const DASHES_AND_TEXT = /(?<=[\s=])-{1,8} (?!\s*$)/;
const DASH_AFTER_PADDING = /-(?<==\s{1,64}-)/;
const LINE_OF_DASHES = /(?<=\s)-{1,16}\s*$/;
const DASH_AND_WORDS = /- [A-Za-z]{1,20} [A-Za-z]{1,20} /;
const REMARK = oneOf(DASHES_AND_TEXT, DASH_AFTER_PADDING, LINE_OF_DASHES, DASH_AND_WORDS);

/** Parses the text as one block, or returns undefined if it has neither a marker nor a DEK-Info header. */
export function parseBlock(text: string): Block | undefined {
  const [first, second] = findMarkers(text);
  const [begin, close] = first?.begins ? [first, second] : [undefined, first];
  const start = begin?.end ?? 0;
  const end = close?.start ?? text.length;
  const inside = text.slice(start, end);
  const dekInfo = /DEK-Info:\s{0,64}([\w-]{1,32})\s{0,64},\s{0,64}(\w{1,32})/d.exec(inside);
  if (!first && !dekInfo) return undefined;

  const label = first?.label ?? 'PRIVATE KEY';
  const block = (headers: string, length: number): Block => {
    const trailerStart = inside.slice(length).search(REMARK);
    return {
      label,
      isClosed: !!begin && !!close && !close.begins,
      isCommentedOut: isCommentedOut(inside),
      headers,
      body: { start: start + length, end: trailerStart < 0 ? end : start + length + trailerStart },
    };
  };
  if (!dekInfo) return block('', inside.includes('Proc-Type:') ? 0 : lengthOfHeaders(inside, label));
  const { 0: header, 1: cipher = '', 2: digits = '', index } = dekInfo;
  // If the newlines have been lost, only the cipher's IV length shows where the IV ends.
  const ivLength = findDataCipher(cipher)?.ivLength;
  const iv = ivLength ? digits.slice(0, 2 * ivLength) : digits;
  return block(
    `Proc-Type: 4,ENCRYPTED\nDEK-Info: ${cipher},${iv}\n\n`,
    index + header.length - digits.length + iv.length,
  );
}

/**
 * Returns the length of headers such as Comment, which are skipped. RFC 4716 headers may be continued on another line,
 * or may have lost their line ends.
 */
function lengthOfHeaders(inside: string, label: string): number {
  const key = label.startsWith('SSH2')
    ? inside.search(/AAAA(?:[BC]3NzaC1|E2VjZHNh)|P2\/56w|\bMI[A-Za-z0-9+/]{40}/)
    : -1;
  if (key >= 0) return key;
  const header = /\s{0,256}[A-Za-z-]{1,40}: [^\r\n\v]*/y;
  let length = 0;
  while (header.test(inside)) length = header.lastIndex;
  return length;
}

function formatBlock({ label, headers }: Block, digits: string): string {
  const lines = headers ? digits.replace(/.{1,64}/g, '$&\n') : digits && `${digits}\n`;
  return `-----BEGIN ${label}-----\n${headers}${lines}-----END ${label}-----\n`;
}

const LONGEST_SEPARATOR = 128;

/**
 * Returns the text that both follows the BEGIN line and precedes the END line, and so stands for the line ends.
 * Examples are `n, \x0A, and the code between two string literals.
 */
export function separatorOf(text: string): string | undefined {
  const [begin, close] = findMarkers(text);
  if (!begin?.begins || !close) return undefined;
  const inside = text.slice(begin.end, close.start);
  let separator = inside.slice(0, Math.min(LONGEST_SEPARATOR, inside.length / 2));
  while (!inside.endsWith(separator)) separator = separator.slice(0, -1);
  return separator;
}

/** Replaces the text that stands for line ends within a block with line ends or soft breaks. */
export function separators(text: string): string {
  const [begin, close] = findMarkers(text);
  const separator = separatorOf(text);
  if (!begin || !close || separator === undefined) return text;
  const inside = text.slice(begin.end, close.start);
  const isLetter = /^r?n$/.test(separator);
  if (!/\S/.test(separator) || isCommentedOut(inside) || !(isLetter || /[^A-Za-z0-9+/]/.test(separator))) return text;

  // A shell reduces \n to n, which differs from a base64 digit only by its position after a full line.
  const width = begin.label.startsWith('OPENSSH') ? 70 : 64;
  const line = isLetter
    ? `(Proc-Type: 4,ENCRYPTED|DEK-Info: [A-Z0-9-]+,[0-9A-F]+|(?<=,[0-9A-F]+r?n)|.{0,${width}})`
    : '';
  const pattern = new RegExp(separator.replace(/\W/g, '\\$&') + line, isLetter ? 'gy' : 'g');
  const lineEnd = lineEnds(separator) || SOFT_BREAK;
  const lines = replaceEach(inside.slice(0, -separator.length), pattern, (_, digits = '') => lineEnd + digits);
  return text.slice(0, begin.end) + lines + lineEnd + text.slice(close.start);
}

/** Returns the block in the text with its digits, unless the block lacks a marker or is commented out. */
function closedBlock(text: string): (Block & { readonly digits: string }) | undefined {
  const block = parseBlock(text);
  if (!block?.isClosed || block.isCommentedOut) return undefined;
  return { ...block, digits: withoutWhiteSpace(text.slice(block.body.start, block.body.end)) };
}

/** Returns an unwrapper that reformats a closed block, provided that `repair` turns its digits into valid base64. */
function blockRepairer(repair: (digits: string, isEncrypted: boolean) => string | undefined) {
  return (text: string): string => {
    const block = closedBlock(text);
    const digits = block && repair(block.digits, block.headers !== '');
    return block && digits !== undefined && isBase64(digits) ? formatBlock(block, digits) : text;
  };
}

/** Reformats a block whose line breaks or spaces are misplaced. */
export const reformatBlock = blockRepairer((digits) => digits);

/** Reformats a block unless it has letters in place of line ends, which would pass for digits. */
export const respaceBlock = (text: string): string => (/\S/.test(separatorOf(text) ?? '') ? text : reformatBlock(text));

/** Decodes a block that holds another PEM file. */
export function nestedPem(text: string): Extraction[] {
  const [block] = text.startsWith(BEGIN) ? findPemBlocks(Buffer.from(text, 'latin1')) : [];
  return block?.body && holdsPem(block.body) ? [{ start: 0, end: block.end, text: toByteString(block.body.data) }] : [];
}

/** Restores the base64 padding of a block. */
export const padBlock = blockRepairer(withPadding);

/** Converts a block from base64url to base64. */
export const urlSafeBlock = blockRepairer((digits, isEncrypted) =>
  /[+/]/.test(digits) || !/[-_]/.test(digits)
    ? undefined
    : withPadding(digits.replaceAll('-', '+').replaceAll('_', '/'), isEncrypted),
);

/** Adds a missing BEGIN or END line. Without that line, the body extends as far as its base64 does. */
export function addMarkers(text: string): Extraction[] {
  const block = parseBlock(text);
  if (!block || block.isClosed) return [];
  const [run] = findRuns(text, block.body);
  if (!run || run.isInterrupted) return [];
  const digits = withoutWhiteSpace(text.slice(run.start, run.end));
  const padded = withPadding(digits, block.headers !== '');
  // The text between the run and the edges of the fragment belongs to the block, unless it contains words.
  const start =
    block.headers || !/\w/.test(text.slice(block.body.start, run.start))
      ? Math.max(0, text.search(/---|Proc-Type|DEK-Info/))
      : run.start;
  const end = /\w/.test(text.slice(run.end, block.body.end)) ? run.end : text.length;
  return padded ? [{ start: Math.min(start, run.start), end, text: formatBlock(block, padded) }] : [];
}

/** Decodes the SSH public key blocks of RFC 4716. The format is a valid one, so this does not count as a repair. */
export function* sshBlock(text: string): Generator<Extraction> {
  for (const range of text.includes('SSH2 PUBLIC KEY') ? blocks(text) : []) {
    const { rest, comment } = splitHeaders(text.slice(range.start, range.end));
    const digits = closedBlock(rest)?.digits ?? '';
    if (digits.startsWith('AAAA') && isBase64(digits)) yield { ...range, text: decodeText(digits), comment };
  }
}
