/** Unwrappers that find runs of base64 or hex, which have no BEGIN and END lines. */
import { statedLength } from '../../asn1/cursor.ts';
import { decodeText, isBase64, withoutWhiteSpace } from '../../base/base64.ts';
import { lengthOf, sshPublicKey } from '../../codecs/trailers.ts';
import { replaceEach } from './characters.ts';
import { hasMarker } from './markers.ts';
import { everywhere, oneOf, pattern } from './pattern.ts';
import { rangeOfMatch, type Extraction, type TextRange } from './unwrapper.ts';

const CONTEXT_LENGTH = 256;

const SSH_TYPE = /(?:sk-)?(?:ssh|ecdsa)-[\w@.-]{1,48}/;
/** A mail program may have broken the line, so the key may go on after white space. */
const SSH_RUN = /AAAA[A-Za-z0-9+/=\s]*/;
const SSH_COMMENT = /(?:[ \t](?!ssh-|ecdsa-|# )[^\s"']+(?:'s\b)?){0,8}/;
const SSH_LINE = everywhere(pattern`${SSH_TYPE}\s{1,16}(?=(${SSH_RUN}))([^\s"']*)${SSH_COMMENT}`);

/** Returns the comment of an SSH key as a name, unless it has a word that may be part of a secret. */
function nameIn(comment: string): string | undefined {
  const name = /^[ \t](.{1,256})$/.exec(comment)?.[1];
  return name === undefined || /[A-Za-z0-9+/]{32}/.test(name) ? undefined : Buffer.from(name, 'latin1').toString();
}

/** Finds and decodes each SSH public key of the form "ssh-rsa AAAA... comment". */
export function* sshLines(text: string): Generator<Extraction> {
  for (const match of text.matchAll(SSH_LINE)) {
    const { 1: run = '', 2: word = '' } = match;
    const whole = run.slice(0, declaredEnd(withoutComment(run)) ?? 0);
    const { start, end } = rangeOfMatch(match);
    const keyEnd = text.indexOf('AAAA', start) + (whole || word).length;
    const digits = withPadding(withoutWhiteSpace(whole) || word);
    // The words after a key that is not whole may be the rest of it, and must not be shown as its name.
    const name = whole ? nameIn(text.slice(keyEnd, end)) : undefined;
    const comment = whole && commentAfter(text, start, keyEnd);
    if (digits) yield { start, end: Math.max(end, keyEnd), text: decodeText(digits), name, comment };
  }
}

const END_OF_COMMENT = oneOf(/[\r\n\v]|$/, pattern`${SSH_TYPE}\s{1,16}AAAA`);

/** Returns the rest of a key's line, up to the next key or the end of the quoted value that the key starts. */
function commentAfter(text: string, start: number, keyEnd: number): string | undefined {
  const rest = text.slice(keyEnd);
  const line = rest.slice(0, rest.search(END_OF_COMMENT));
  const [value = ''] = /["'`]/.test(text.charAt(start - 1)) ? line.split(text.charAt(start - 1), 1) : [line];
  return /^[ \t]+(.*[^ \t])?/.exec(value)?.[1];
}

const ONE_SSH_LINE = pattern`^${SSH_TYPE} AAAA[A-Za-z0-9+/=]+ (?!.*AAAA).*[\r\n]*$`;

/** Decodes a file that is one public key with its comment, in which a backslash or an ampersand is no escape. */
export function sshFile(text: string): Extraction[] {
  return ONE_SSH_LINE.test(text) ? Array.from(sshLines(text), (line) => ({ ...line, end: text.length })) : [];
}

const HEX_TEXT = /[0-9a-fx\\\s:;,.|_-]/;
const FIRST_BYTE = /(?<![\w+/])(?:0x|\\x)?[0-9a-f]{2}/;
/** The pattern avoids {78,}, for which V8 would use stack space on each character. */
const HEX_RUN = everywhere(pattern`${FIRST_BYTE}(?=${HEX_TEXT}{78})${HEX_TEXT}*(?![\w+/=])`, 'i');

/** Finds and decodes runs of at least 40 bytes in hex, with any separators or as C literals. */
export function* hexRuns(text: string): Generator<Extraction> {
  for (const match of text.matchAll(HEX_RUN)) {
    const digits = replaceEach(match[0], /0x|\\x|[^0-9a-z]/gi, () => '');
    if (digits.length >= 80 && digits.length % 2 === 0 && /\d/.test(digits) && !/x/i.test(digits))
      yield { ...rangeOfMatch(match), text: Buffer.from(digits, 'hex').toString('latin1') };
  }
}

const LONG_URL_SAFE_WORD = /(?<![\w+/-])[\w-]{40}[\w-]*(?![\w+/-])/;
const LAST_URL_SAFE_WORD = /\s{1,64}[\w-]{1,39}(?=={0,2}\s*(?:["']|$))/;
const URL_SAFE_WORDS = everywhere(pattern`${LONG_URL_SAFE_WORD}${LAST_URL_SAFE_WORD}?`);

/**
 * Converts long words in the base64url alphabet (RFC 4648 section 5), and a short word that may end them, to base64.
 */
export function urlSafeRuns(text: string): string {
  if (hasMarker(text)) return text;
  return text.replace(URL_SAFE_WORDS, (word, at: number) => {
    const before = text.slice(Math.max(0, at - CONTEXT_LENGTH), at);
    const after = text.slice(at, at + word.length + CONTEXT_LENGTH);
    // Next to lines with a plus or a slash, a dash is a corrupted character rather than a base64url digit.
    if (/[+/][\w\s]*$/.test(before) || /^[\w\s-]*[+/]/.test(after)) return word;
    return word.replaceAll('-', '+').replaceAll('_', '/');
  });
}

/** This many base64 digits are enough for the largest SSH key. */
const LONGEST_SSH_KEY = 8192;

/** Reports whether the text starts with an SSH key that ends with a word once its spaces are read as plus signs. */
export function isSshKeyWithoutPlusSigns(text: string): boolean {
  const [run = ''] = /^AAAA[BCE][A-Za-z0-9/ ]*/.exec(text.slice(0, LONGEST_SSH_KEY)) ?? [];
  if (!run.includes(' ')) return false;
  const end = Math.ceil((lengthOf(sshPublicKey, Buffer.from(run.replaceAll(' ', '+'), 'base64')) ?? 0) / 0.75);
  return run.slice(0, end).includes(' ') && !/[\w+/]/.test(text.charAt(end));
}

/**
 * Returns the length in bytes that the encoded data declares: the length of DER, or the total of the complete fields of
 * an SSH public key (RFC 4253 section 6.6).
 */
function declaredLength(base64: string): number | undefined {
  if (!base64.startsWith('AAAA')) return statedLength(Buffer.from(base64.slice(0, 64), 'base64'));
  const bytes = Buffer.from(base64.slice(0, LONGEST_SSH_KEY), 'base64');
  // Not every field of an SSH certificate has a length prefix.
  if (bytes.subarray(0, 64).includes('-cert-')) return undefined;
  let length = 0;
  while (length + 4 < bytes.length && bytes.readUInt32BE(length) <= bytes.length - length - 4)
    length += 4 + bytes.readUInt32BE(length);
  return length;
}

/** The pattern matches a word of prose after a single space. */
const PLAIN_WORD = /(?<=\S) (?:[A-Z]?[a-z]+|[A-Z]+)\d*(?![A-Za-z0-9+/=])/;

/** Removes the comment after an SSH key, so that its letters cannot make up for digits that the key has lost. */
function withoutComment(run: string): string {
  const comment = run.startsWith('AAAA') ? run.search(PLAIN_WORD) : -1;
  return comment < 0 ? run : run.slice(0, comment);
}

const END_OF_TEXT_FILE = /(?:-----END [^\r\n-]{1,80}-----|<\/[RD]SAKeyValue>|["\]]\s{0,8}\})(?:\r?\n){0,4}/g;

/**
 * Returns the length in bytes of the PEM, XML or JSON file that the base64 starts with, if only short words follow it.
 * A third of all files need no padding, and then nothing else separates their base64 from the next word.
 */
function lengthOfTextFile(base64: string): number | undefined {
  if (!/\s/.test(base64)) return undefined;
  const text = decodeText(base64);
  if (!/^[\s!-~]{24}/.test(text)) return undefined;
  const searched = Math.max(0, text.length - CONTEXT_LENGTH);
  const last = [...text.slice(searched).matchAll(END_OF_TEXT_FILE)].at(-1);
  const length = last && searched + rangeOfMatch(last).end;
  // More text is more of the same file, whereas the words of a document decode to binary data.
  return length && !/^[\s!-~]{5}/.test(text.slice(length)) ? length : undefined;
}

/**
 * Returns the offset at which base64 and its padding end according to its content, if a word ends there too.
 */
function declaredEnd(run: string): number | undefined {
  let wanted = Math.ceil((lengthOfTextFile(run) ?? declaredLength(run) ?? 0) / 0.75);
  // The letters of a comment must not make up for lost plus signs.
  if (wanted < SHORTEST_RUN || wanted > run.length || isSshKeyWithoutPlusSigns(run)) return undefined;
  for (const { 0: word, index } of run.matchAll(/[A-Za-z0-9+/]+/g)) {
    wanted -= word.length;
    if (wanted > 0) continue;
    const end = index + word.length;
    return wanted < 0 ? undefined : end + (/^(?:\s{0,16}=){1,2}/.exec(run.slice(end, end + 34))?.[0].length ?? 0);
  }
  return undefined;
}

/**
 * Returns the digits as padded base64, or undefined if that is not possible. Padding may be missing if something else
 * shows that no data is: the key's declared length, or a cipher's block size.
 */
export function withPadding(digits: string, isEncrypted = false): string | undefined {
  if (isBase64(digits)) return digits;
  const bare = digits.replace(/={1,4}$/, '');
  const padded = bare.padEnd(4 * Math.ceil(bare.length / 4), '=');
  if (!isBase64(padded)) return undefined;
  const stated = isEncrypted ? undefined : declaredLength(bare);
  return (stated === undefined ? bare === digits : stated === Math.floor(0.75 * bare.length)) ? padded : undefined;
}

/** Reports whether the text has the markers or headers of a format, whose base64 means nothing on its own. */
export function hasFraming(text: string): boolean {
  return hasMarker(text) || /DEK-Info:|PuTTY-User-Key-File-|^Private-key-format:/.test(text);
}

/** Finds and decodes the runs of base64 whose first character matches `opening`. */
export function* base64Runs(text: string, opening: RegExp): Generator<Extraction> {
  if (hasFraming(text)) return;
  for (const { start, end, isInterrupted } of findRuns(text)) {
    // The runs that follow are the rest of a corrupted key.
    if (isInterrupted && text.startsWith('MI', start)) return;
    const digits =
      !isInterrupted && opening.test(text.charAt(start)) && withPadding(withoutWhiteSpace(text.slice(start, end)));
    if (digits) yield { start, end, text: decodeText(digits) };
  }
}

/** A Run is a stretch of base64 within a text. */
export interface Run extends TextRange {
  /** True if the run stops at a character that cannot be a delimiter. */
  readonly isInterrupted: boolean;
}

/** Shorter runs are ignored, since even the shortest public key, Ed25519's, is longer than this in base64. */
const SHORTEST_RUN = 40;
const RUN = /[A-Za-z0-9+/][A-Za-z0-9+/ \t\n\v\r]*(?:=(?:\s{0,16}=)?)?/g;
/** Words of prose are short. A key's first line may be short too, but then it starts like long DER or an SSH key. */
const START_OF_KEY = oneOf(/\S{33}/, /(?<!\S)(?:MI[GHI]|AAAA[BCE])/);

const YAML_NAME = /[\w.-]{1,64}:(?:\s|$)/;
const VARIABLE_NAME = /(?:[A-Z0-9_]{1,64}|[a-z0-9_.-]{1,64})=/;
const NEXT_SETTING = pattern`^\s{1,128}(?:export )?${oneOf(YAML_NAME, VARIABLE_NAME)}`;

const CLOSING_PUNCTUATION = /[,;#<)\]}&%](?![A-Za-z0-9+/]{20})/;
/** A value may be followed by nothing, by a quote, or by punctuation with no more base64 after it. */
const DELIMITER = pattern`^${oneOf(/$/, /["'`]/, /--/, CLOSING_PUNCTUATION)}`;
/** A short last line with its padding may spell "NAME=", but no value follows it. */
const AFTER_PADDING = oneOf(/^[\s,;]/, DELIMITER);

/** Yields the runs of base64 within `range`, without the words of prose, YAML or a .env file at their edges. */
export function* findRuns(whole: string, range: TextRange = { start: 0, end: whole.length }): Generator<Run> {
  const text = whole.slice(range.start, range.end);
  for (const { 0: run, index } of text.matchAll(RUN)) {
    // A key's first line may be cut short, and long DER starts with MI in base64.
    if (run.length < (/^MI|\sAAAA[BCE]/.test(run) ? 8 : SHORTEST_RUN)) continue;
    const skipped = Math.max(0, run.slice(0, 1024).search(START_OF_KEY));
    const start = range.start + index + skipped;
    const words = run.slice(skipped);
    const after = text.slice(index + run.length, index + run.length + 24);
    const lastLine = Math.max(...Array.from('\n\r\v', (lineEnd) => run.lastIndexOf(lineEnd)));
    const isPadded = run.endsWith('=') && withoutWhiteSpace(words).length % 4 === 0 && AFTER_PADDING.test(after);
    const endsInName =
      !isPadded && lastLine >= 0 && NEXT_SETTING.test(text.slice(index + lastLine, index + lastLine + 256));
    const value = endsInName ? run.slice(skipped, lastLine) : words;
    const key = withoutComment(value);
    const length = declaredEnd(key);
    const hasEdge = length !== undefined || key !== words || isPadded || DELIMITER.test(after);
    yield { start, end: start + (length ?? key.length), isInterrupted: !hasEdge || isSshKeyWithoutPlusSigns(key) };
  }
}
