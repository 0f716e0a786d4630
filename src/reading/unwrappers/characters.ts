/**
 * Unwrappers that change characters. They work on byte strings, so a non-ASCII character appears as its UTF-8 bytes.
 */
import { asByteString, type ByteString } from '../../base/byte-string.ts';
import { decodeUtf16, utf16Order } from '../utf16.ts';
import { SOFT_BREAK } from './unwrapper.ts';

const byte = (hex: string): string => String.fromCharCode(parseInt(hex, 16));

/** Returns the UTF-8 bytes of an escaped code point, or a soft break if it is a line end. */
function character(code: number): string {
  if (code === 0x0a || code === 0x0d) return SOFT_BREAK;
  return Buffer.from(String.fromCodePoint(Math.min(code, 0xfffd))).toString('latin1');
}

/** Replaces the matches one at a time, since String's `replace` would first collect them all, possibly millions. */
export function replaceEach(
  text: string,
  pattern: RegExp,
  replace: (...match: (string | undefined)[]) => string,
): string {
  if (text.search(pattern) < 0) return text;
  // No replacement is more than three times as long as its match.
  const result = Buffer.allocUnsafe(3 * text.length);
  let length = 0;
  let taken = 0;
  for (const match of text.matchAll(pattern)) {
    length += result.write(text.slice(taken, match.index) + replace(...match), length, 'latin1');
    taken = match.index + match[0].length;
  }
  return result.toString('latin1', 0, length) + text.slice(taken);
}

/** Returns only the line ends of a text. */
export const lineEnds = (text: string): string => text.replace(/[^\r\n]+/g, '');

/** Converts UTF-16 text to UTF-8, and leaves other text unchanged. */
export function utf16(text: string): string {
  const order = utf16Order(Buffer.from(text.slice(0, 512), 'latin1'));
  if (!order) return text;
  return Buffer.from(decodeUtf16(Buffer.from(text, 'latin1'), order).replace(/^\ufeff/, '')).toString('latin1');
}

export const byteOrderMark = (text: string): string => text.replace(/^\xef\xbb\xbf/, '');

/** Returns the content of a text file however an editor saved it, converting UTF-16 and dropping a byte-order mark. */
export const plainText = (bytes: Buffer): ByteString => asByteString(byteOrderMark(utf16(bytes.toString('latin1'))));

const RTF_WORDS = new Map([
  ...['par', 'line', 'cell', 'tab'].map((word) => [word, word === 'tab' ? ' ' : SOFT_BREAK] as const),
  ['endash', '--'],
  ['emdash', '---'],
]);

/** Extracts the text of RTF, dropping control words, braces, and the groups that hold tables and metadata. */
export function rtf(text: string): string {
  if (!/^\{\\rtf|(?<!\\)\\par\s/.test(text)) return text;
  const token =
    /\{\\(?:\*|fonttbl|colortbl|stylesheet|info)|[{}]|\\'(\w\w)|\\u(\d{1,5}) ?(?:\\'\w\w|\?)?|\\([a-zA-Z]{1,32})-?\d{0,10} ?|\\([^])|[^\\{}]+/g;
  let hiddenDepth = 0;
  return replaceEach(text, token, (match = '', hex, code, word, symbol) => {
    if (match.startsWith('{')) hiddenDepth += hiddenDepth > 0 || match.length > 1 ? 1 : 0;
    else if (match === '}') hiddenDepth = Math.max(0, hiddenDepth - 1);
    else if (hiddenDepth > 0) return lineEnds(match);
    else if (hex ?? code) return hex ? byte(hex) : character(Number(code));
    else return word ? (RTF_WORDS.get(word) ?? '') : (symbol?.replace('~', ' ').replace('_', '-') ?? match);
    return '';
  });
}

/** Removes the offsets and the column of characters that xxd, hexdump -C and od put around hex. */
export function dumpColumns(text: string): string {
  if (!/^0{6,8}:? {1,2}[0-9a-f]{2}/i.test(text)) return text;
  return replaceEach(
    text,
    /^[0-9a-f]{6,8}(?:: ((?:[0-9a-f]{2,32} ){1,64})(?= )|:? ([0-9a-f ]*))?.*/gim,
    (_, xxd, other) => xxd ?? other ?? '',
  );
}

/** Normalises byte literals: restores the leading zero that C may omit, and removes the cast that Java needs. */
export const byteLiterals = (text: string): string =>
  replaceEach(text, /\(byte\) ?(?=0x)|\b0x([0-9a-f])\b/gi, (_, digit) => (digit ? `0x0${digit}` : ''));

/** Decodes quoted-printable (RFC 2045 section 6.7), which is detected by its encoded padding or line ends. */
export function quotedPrintable(text: string): string {
  if (!/=3D\s{1,4}--|--=0[AD]/.test(text)) return text;
  return replaceEach(text, /=(?:(0[AD])|([0-9A-F]{2})|(?=\r?\n))/g, (_, lineEnd, hex) =>
    lineEnd ? SOFT_BREAK : hex ? byte(hex) : '',
  );
}

/** Decodes percent-encoding. If the text comes from a web form, a plus sign stands for a space. */
export function percentEncoding(text: string): string {
  const isForm = /%2B|(?:BEGIN|END|%3A|ssh-ed25519|sha2-nistp\d{3}|ssh-[rd]s[as])\+/i.test(text);
  return replaceEach(text, isForm ? /%([0-9a-f]{2})|\+/gi : /%([0-9a-f]{2})/gi, (_, hex) => (hex ? byte(hex) : ' '));
}

// prettier-ignore
const ENTITIES = new Map(Object.entries({
  amp: '&', lt: '<', gt: '>', quot: '"', apos: "'", plus: '+', sol: '/', equals: '=', colon: ':', comma: ',',
  nbsp: ' ', NewLine: SOFT_BREAK, hyphen: '-', ndash: '--', mdash: '---',
}));

/** Decodes XML and HTML character references. */
export function entities(text: string): string {
  return replaceEach(text, /&(?:#(\d{1,7}|x[0-9a-f]{1,6})|([a-z]{2,8}));/gi, (entity = '', number, name = '') =>
    number ? character(Number(`0${number}`)) : (ENTITIES.get(name) ?? entity),
  );
}

/** Replaces HTML layout tags with soft breaks, but keeps <P>, which may be the prime of an XML key. */
export const htmlTags = (text: string): string =>
  replaceEach(text, /<\/?(?:w?br|(?:o:)?p|div|span|pre|code)\b[^<>\r\n]{0,256}>/gi, (tag = '') =>
    /^<\/?[BP]>/.test(tag) ? tag : tag.startsWith('<w') ? '' : SOFT_BREAK,
  );

/**
 * Replaces line-continuation backslashes whose newlines have been lost. An "n" after such a backslash belongs to the
 * key.
 */
export function continuations(text: string): string {
  const areContinuations = /-\s{0,4}\\[MPbA]|(?:\\(?:[\w+/]{64}|[\w+/]{70}|[\w+/]{76})\s{0,4}){2}\\/.test(text);
  return areContinuations ? replaceEach(text, /\\/g, () => SOFT_BREAK) : text;
}

/** Undoes backslash escapes at any depth, since each round of escaping doubles the backslashes. */
export function escapes(text: string): string {
  return replaceEach(text, /\\{1,64}(?:u([0-9a-fA-F]{4})|([nrt])|(?=[\s/"'=:;\\]|$))/g, (_, code, letter) =>
    code ? character(parseInt(code, 16)) : letter === 't' ? ' ' : letter ? SOFT_BREAK : '',
  );
}

/** The pattern matches a typographic dash in UTF-8, or as a single byte of Windows-1252. */
const DASH = String.raw`(?:\xe2\x80[\x90-\x95]|\xe2\x88\x92|(?<![\x80-\x95\x98-\xff])[\x96\x97])`;
const TYPOGRAPHY = new RegExp(
  String.raw`((?<=\w)(?<!KEY)${DASH}(?=\w)(?!BEGIN|END))|(\xe2\x80[\x9c\x9d])|${DASH}`,
  'g',
);

/**
 * Replaces typographic dashes and quotes. A dash between two words is a hyphen, and any other stands for several
 * hyphens.
 */
export const typography = (text: string): string =>
  replaceEach(text, TYPOGRAPHY, (_, hyphen, quote) => (hyphen ? '-' : quote ? '"' : '---'));

/**
 * Replaces no-break, wide and zero-width spaces, Unicode's line separators and stray byte-order marks with plain
 * spaces.
 */
export const oddSpaces = (text: string): string =>
  replaceEach(text, /\f|\xc2?[\x85\xa0]|\xe2\x80[\x80-\x8b\xa8\xa9\xaf]|\xe3\x80\x80|\xef\xbb\xbf/g, () => ' ');

/** Removes the ">" signs with which e-mail quotes lines. */
export function mailQuoting(text: string): string {
  const quote = /(?<=(?:^|[\r\n\v])[ \t]{0,16})>[> ]{0,32}/g;
  const [first, second] = text.matchAll(quote);
  if (second ?? first?.index === 0) return replaceEach(text, quote, () => '');
  // The quoted text may have lost its line ends.
  return /> \s{0,16}(?:- )?-{3}|(?:> \s{0,16}[\w+/]{64,76}\s{0,16}){2}/.test(text)
    ? replaceEach(text, />/g, () => ' ')
    : text;
}

/**
 * Undoes OpenPGP's dash-escaping (RFC 4880 section 7.1). A dash after a letter may be a base64url digit, so it is
 * removed only if the BEGIN line is escaped too.
 */
export const dashEscaping = (text: string): string =>
  replaceEach(text, /(?<!-)- -----BEGIN/.test(text) ? /(?<!-)- (?=---)/g : /(?<![\w-])- (?=---)/g, () => '');

/**
 * Two string literals are joined by an operator or white space. Between full lines of base64, they may also be directly
 * adjacent or separated by a comma.
 */
const LITERAL_JOIN =
  /(?<!\\)(["'`])(?:[\s+.&]{1,256}|(?<=[\w+/]{40}.)(?=.[\w+/=])|(?<=\1[\w+/]{64}.),\s{0,64}(?!.\w{1,64}.\s?:))\1/g;
/** A key contains no quotes, so within a key everything between two quotes is program syntax. */
const LITERAL_JOIN_IN_KEY =
  /(?<!\\)(?:["'`](?:[\s+.,&_"'`]|vb(?:Cr)?Lf){0,256}b?["'`]|(["'])[^"'\r\n]{0,64}[\r\n\v][^"']{0,128}(?<!\\)\1)/g;

/** Joins a program's concatenated string literals, or the strings of a DNS TXT record. */
export function quotedPieces(text: string): string {
  const isKey = (text.startsWith('---') && text.endsWith('--')) || text.startsWith('PuTTY-User-Key-File-');
  return replaceEach(text, isKey ? LITERAL_JOIN_IN_KEY : LITERAL_JOIN, (match = '') => lineEnds(match));
}
