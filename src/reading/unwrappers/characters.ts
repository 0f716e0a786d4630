/**
 * Unwrappers that change characters. They work on byte strings, so a non-ASCII character appears as its UTF-8 bytes.
 */
import { asByteString, type ByteString } from '../../base/byte-string.ts';
import { decodeUtf16, utf16Order } from '../utf16.ts';
import { everywhere, oneOf, pattern } from './pattern.ts';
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
  matches: RegExp,
  replace: (...match: (string | undefined)[]) => string,
): string {
  if (text.search(matches) < 0) return text;
  // No replacement is more than three times as long as its match.
  const result = Buffer.allocUnsafe(3 * text.length);
  let length = 0;
  let taken = 0;
  for (const match of text.matchAll(matches)) {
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

const RTF_HIDDEN_GROUP = /\{\\(?:\*|fonttbl|colortbl|stylesheet|info)/;
const RTF_BYTE = /\\'(\w\w)/;
/** A code point is followed by a substitute for readers that lack Unicode. */
const RTF_CODE_POINT = /\\u(\d{1,5}) ?(?:\\'\w\w|\?)?/;
const RTF_WORD = /\\([a-zA-Z]{1,32})-?\d{0,10} ?/;
const RTF_SYMBOL = /\\([^])/;
const RTF_TEXT = /[^\\{}]+/;
const RTF_TOKEN = everywhere(oneOf(RTF_HIDDEN_GROUP, /[{}]/, RTF_BYTE, RTF_CODE_POINT, RTF_WORD, RTF_SYMBOL, RTF_TEXT));

/** Extracts the text of RTF, dropping control words, braces, and the groups that hold tables and metadata. */
export function rtf(text: string): string {
  if (!/^\{\\rtf|(?<!\\)\\par\s/.test(text)) return text;
  let hiddenDepth = 0;
  return replaceEach(text, RTF_TOKEN, (match = '', hex, code, word, symbol) => {
    if (match.startsWith('{')) hiddenDepth += hiddenDepth > 0 || match.length > 1 ? 1 : 0;
    else if (match === '}') hiddenDepth = Math.max(0, hiddenDepth - 1);
    else if (hiddenDepth > 0) return lineEnds(match);
    else if (hex ?? code) return hex ? byte(hex) : character(Number(code));
    else return word ? (RTF_WORDS.get(word) ?? '') : (symbol?.replace('~', ' ').replace('_', '-') ?? match);
    return '';
  });
}

const DUMP_OFFSET = /^[0-9a-f]{6,8}/;
/** xxd puts two spaces between the hex and the characters, which may look like hex too. */
const XXD_BYTES = /: ((?:[0-9a-f]{2,32} ){1,64})(?= )/;
const DUMP_BYTES = /:? ([0-9a-f ]*)/;
const DUMP_LINE = everywhere(pattern`${DUMP_OFFSET}${oneOf(XXD_BYTES, DUMP_BYTES)}?.*`, 'im');

/** Removes the offsets and the column of characters that xxd, hexdump -C and od put around hex. */
export function dumpColumns(text: string): string {
  if (!/^0{6,8}:? {1,2}[0-9a-f]{2}/i.test(text)) return text;
  return replaceEach(text, DUMP_LINE, (_, xxd, other) => xxd ?? other ?? '');
}

const JAVA_CAST = /\(byte\) ?(?=0x)/;
/** Base64 can spell "+0xa/", so a literal counts only after the punctuation of a list, or next to another literal. */
const SHORT_LITERAL = /0x(?<=(?:[,{([)]|0x\w{1,2}\s)\s{0,64}0x)([0-9a-f])(?![\w+/=])/;
const BYTE_LITERAL = everywhere(oneOf(JAVA_CAST, SHORT_LITERAL), 'i');

/** Normalises byte literals: restores the leading zero that C may omit, and removes the cast that Java needs. */
export const byteLiterals = (text: string): string =>
  replaceEach(text, BYTE_LITERAL, (_, digit) => (digit ? `0x0${digit}` : ''));

/** Decodes quoted-printable (RFC 2045 section 6.7), which is detected by its encoded padding or line ends. */
export function quotedPrintable(text: string): string {
  if (!/=3D\s{1,4}--|--=0[AD]/.test(text)) return text;
  return replaceEach(text, /=(?:(0[AD])|([0-9A-F]{2})|(?=\r?\n))/g, (_, lineEnd, hex) =>
    lineEnd ? SOFT_BREAK : hex ? byte(hex) : '',
  );
}

/** An encoder that escapes a plus sign or a slash leaves no plus sign that is a digit. */
const ESCAPED_DIGIT = /%2[BF]/;
/** The dashes before a marker's word may be typographic ones, in UTF-8. */
const MARKER_WORD = /(?:--|%E2%80%9\d)\+?(?:BEGIN|END)/;
/** A space follows the colon after a name, and the sign that quotes a line. */
const ESCAPED_SIGN = /%3[AE]/;
const SSH_KEY_TYPE = /ssh-ed25519|sha2-nistp\d{3}|ssh-[rd]s[as]/;
const PLUS_FOR_SPACE = pattern`${oneOf(MARKER_WORD, ESCAPED_SIGN, SSH_KEY_TYPE)}\+`;
const WEB_FORM = new RegExp(oneOf(ESCAPED_DIGIT, PLUS_FOR_SPACE), 'i');

/** Decodes percent-encoding. If the text comes from a web form, a plus sign stands for a space. */
export function percentEncoding(text: string): string {
  const escapes = WEB_FORM.test(text) ? /%([0-9a-f]{2})|\+/gi : /%([0-9a-f]{2})/gi;
  return replaceEach(text, escapes, (_, hex) => (hex ? byte(hex) : ' '));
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

/** PEM, OpenSSH and PuTTY write lines of base64 with these lengths. */
const FULL_LINE = /[\w+/]{64}|[\w+/]{70}|[\w+/]{76}/;
/** A block's body starts with DER, a Proc-Type header, an OpenSSH private key or an SSH public key. */
const CONTINUED_BEGIN_LINE = /-\s{0,4}\\[MPbA]/;
const CONTINUED_LINES = pattern`(?:\\${FULL_LINE}\s{0,4}){2}\\`;
const CONTINUATIONS = oneOf(CONTINUED_BEGIN_LINE, CONTINUED_LINES);

/**
 * Replaces line-continuation backslashes whose newlines have been lost. An "n" after such a backslash belongs to the
 * key.
 */
export const continuations = (text: string): string =>
  CONTINUATIONS.test(text) ? replaceEach(text, /\\/g, () => SOFT_BREAK) : text;

const ESCAPED_CODE = /u([0-9a-fA-F]{4})/;
const ESCAPED_LETTER = /([nrt])/;
const BEFORE_PUNCTUATION = /(?=[\s/"'=:;\\]|$)/;
const ESCAPE = everywhere(pattern`\\{1,64}${oneOf(ESCAPED_CODE, ESCAPED_LETTER, BEFORE_PUNCTUATION)}`);

/** Undoes backslash escapes at any depth, since each round of escaping doubles the backslashes. */
export function escapes(text: string): string {
  return replaceEach(text, ESCAPE, (_, code, letter) =>
    code ? character(parseInt(code, 16)) : letter === 't' ? ' ' : letter ? SOFT_BREAK : '',
  );
}

const UTF8_DASH = /\xe2\x80[\x90-\x95]|\xe2\x88\x92/;
/** These bytes are dashes in Windows-1252, unless they continue a character of UTF-8. */
const WINDOWS_DASH = /(?<![\x80-\x95\x98-\xff])[\x96\x97]/;
const DASH = oneOf(UTF8_DASH, WINDOWS_DASH);
const HYPHEN = pattern`(?<=\w)(?<!KEY)${DASH}(?=\w)(?!BEGIN|END)`;
const CURLY_QUOTE = /\xe2\x80[\x9c\x9d]/;
const TYPOGRAPHY = everywhere(pattern`(${HYPHEN})|(${CURLY_QUOTE})|${DASH}`);

/**
 * Replaces typographic dashes and quotes. A dash between two words is a hyphen, and any other stands for several
 * hyphens.
 */
export const typography = (text: string): string =>
  replaceEach(text, TYPOGRAPHY, (_, hyphen, quote) => (hyphen ? '-' : quote ? '"' : '---'));

const LATIN1_SPACE = /\f|\xc2?[\x85\xa0]/;
const UNICODE_SPACE = /\xe2\x80[\x80-\x8b\xa8\xa9\xaf]|\xe3\x80\x80/;
const ODD_SPACE = everywhere(oneOf(LATIN1_SPACE, UNICODE_SPACE, /\xef\xbb\xbf/));

/**
 * Replaces no-break, wide and zero-width spaces, Unicode's line separators and stray byte-order marks with plain
 * spaces.
 */
export const oddSpaces = (text: string): string => replaceEach(text, ODD_SPACE, () => ' ');

const QUOTED_LINE = /(?<=(?:^|[\r\n\v])[ \t]{0,16})>[> ]{0,32}/g;
const QUOTED_MARKER = /> \s{0,16}(?:- )?-{3}/;
const QUOTED_DIGITS = /(?:> \s{0,16}[\w+/]{64,76}\s{0,16}){2}/;
const QUOTING_WITHOUT_LINE_ENDS = oneOf(QUOTED_MARKER, QUOTED_DIGITS);

/** Removes the ">" signs with which e-mail quotes lines. */
export function mailQuoting(text: string): string {
  const [first, second] = text.matchAll(QUOTED_LINE);
  if (second ?? first?.index === 0) return replaceEach(text, QUOTED_LINE, () => '');
  return QUOTING_WITHOUT_LINE_ENDS.test(text) ? replaceEach(text, />/g, () => ' ') : text;
}

/**
 * Undoes OpenPGP's dash-escaping (RFC 4880 section 7.1). A dash after a letter may be a base64url digit, so it is
 * removed only if the BEGIN line is escaped too.
 */
export const dashEscaping = (text: string): string =>
  replaceEach(text, /(?<!-)- -----BEGIN/.test(text) ? /(?<!-)- (?=---)/g : /(?<![\w-])- (?=---)/g, () => '');

const QUOTE = /["'`]/;
const OPERATOR = /[\s+.&]{1,256}/;
const NOTHING_AFTER_LONG_PIECE = /(?<=[\w+/]{40}.)(?=.[\w+/=])/;
const NEXT_FIELD_NAME = /.\w{1,64}.\s?:/;
/** The back reference is to the quote that ends the first literal. */
const COMMA_AFTER_FULL_LINE = pattern`(?<=\1[\w+/]{64}.),\s{0,64}(?!${NEXT_FIELD_NAME})`;
/**
 * Two string literals are joined by an operator or white space. Between full lines of base64, they may also be directly
 * adjacent or separated by a comma.
 */
const LITERAL_JOIN = everywhere(
  pattern`(?<!\\)(${QUOTE})${oneOf(OPERATOR, NOTHING_AFTER_LONG_PIECE, COMMA_AFTER_FULL_LINE)}\1`,
);

const OPERATORS = /(?:[\s+.,&_"'`]|vb(?:Cr)?Lf){0,256}/;
const JOIN_BY_OPERATORS = pattern`${QUOTE}${OPERATORS}b?${QUOTE}`;
const JOIN_BY_STATEMENT = /(["'])[^"'\r\n]{0,64}[\r\n\v][^"']{0,128}(?<!\\)\1/;
/** A key contains no quotes, so within a key everything between two quotes is program syntax. */
const LITERAL_JOIN_IN_KEY = everywhere(pattern`(?<!\\)${oneOf(JOIN_BY_OPERATORS, JOIN_BY_STATEMENT)}`);

/** Joins a program's concatenated string literals, or the strings of a DNS TXT record. */
export function quotedPieces(text: string): string {
  const isKey = (text.startsWith('---') && text.endsWith('--')) || text.startsWith('PuTTY-User-Key-File-');
  return replaceEach(text, isKey ? LITERAL_JOIN_IN_KEY : LITERAL_JOIN, (match = '') => lineEnds(match));
}
