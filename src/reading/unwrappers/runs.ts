/** Unwrappers that find items without BEGIN and END lines: other text formats, and runs of base64 or hex. */
import { statedLength } from '../../asn1/cursor.ts';
import { decodeText, isBase64, withoutWhiteSpace } from '../../base/base64.ts';
import { replaceEach } from './characters.ts';
import { hasMarker } from './markers.ts';
import { rangeOfMatch, type Extraction, type TextRange } from './unwrapper.ts';

const MAX_JSON_DEPTH = 64;
const CONTEXT_LENGTH = 256;

/**
 * Each row matches the start and the end of a format. Each pattern is searched for once, which keeps the search linear.
 */
const TEXT_FORMATS: readonly (readonly [first: RegExp, last: RegExp])[] = [
  [/PuTTY-User-Key-File-\d:/, /Private-MAC:\s{0,8}[0-9a-f]{40}(?:[0-9a-f]{24})?/],
  [/<(?:\w{1,16}:)?[RD]SA(?:KeyValue|Parameters)\b/, /<\/(?:\w{1,16}:)?[RD]SA(?:KeyValue|Parameters)>/],
  [/Private-key-format:/, /(?=\\{0,64}["'](?![\s+]{1,64}\\{0,64}["']|[\w()]{1,32}: )|<(?!\/?(?:br|div))|\}|$)/],
];

/** Finds a PuTTY, XML or BIND key within other text. */
export function textFormats(text: string): Extraction[] {
  for (const [first, last] of TEXT_FORMATS) {
    const start = text.search(first);
    const end = start < 0 ? null : last.exec(text.slice(start));
    if (end) return [{ start, end: start + rangeOfMatch(end).end }];
  }
  return [];
}

/** Finds the extent of a BIND key file, which has no closing line and so ends with its last field. */
export function bindFields(text: string): Extraction[] {
  const fields =
    /^Private-key-format:.{1,16}(?:\s{1,64}[A-Z][\w()]{1,32}: [\w+/=() -]*(?=[\r\n\v]|(?<==|\d{14}))){2,64}/.exec(text);
  return fields ? [rangeOfMatch(fields)] : [];
}

/** Finds every JSON object with a "kty" member, whether in a key set or in another document. */
export function jwks(text: string): Extraction[] {
  const found: Required<Extraction>[] = [];
  const open: { start: number; isJwk: boolean; holdsJwk: boolean }[] = [];
  for (const { 0: token, index } of text.includes('"kty"') ? text.matchAll(/[{}]|"kty"/g) : []) {
    const innermost = open.at(-1);
    if (token === '{') {
      if (open.push({ start: index, isJwk: false, holdsJwk: false }) > MAX_JSON_DEPTH) break;
    } else if (innermost && token !== '}') innermost.isJwk = true;
    else if (innermost) {
      open.pop();
      if (!innermost.isJwk || innermost.holdsJwk) continue;
      found.push({ start: innermost.start, end: index + 1, text: text.slice(innermost.start, index + 1) });
      for (const outer of open) outer.holdsJwk = true;
    }
  }
  // Keys of unknown types in a set are ignored (RFC 7517 section 5).
  const isKnown = ({ text }: Required<Extraction>): boolean => /"kty"\s*:\s*"(?:RSA|EC|OKP|AKP)/.test(text);
  return found.some(isKnown) ? found.map((jwk) => (isKnown(jwk) ? jwk : { ...jwk, text: '' })) : found;
}

/**
 * Undoes the doubled quotes of CSV and SQL in a JWK, or else removes its white space, which no relevant member
 * contains.
 */
export function reformatJwk(text: string): string {
  if (!text.startsWith('{') || !text.includes('"kty"')) return text;
  return text.includes('""kty""') ? replaceEach(text, /""/g, () => '"') : withoutWhiteSpace(text);
}

/** Finds and decodes each SSH public key of the form "ssh-rsa AAAA... comment". */
export function* sshLines(text: string): Generator<Extraction> {
  for (const match of text.matchAll(
    /(?:sk-)?(?:ssh|ecdsa)-[\w@.-]{1,48}\s{1,16}(?=(AAAA[A-Za-z0-9+/=\s]*))([^\s"']*)(?: (?!ssh-|ecdsa-)[^\s"']+){0,8}/g,
  )) {
    // A mail program may have broken the line.
    const { 1: run = '', 2: word = '' } = match;
    const whole = run.slice(0, declaredEnd(withoutComment(run)) ?? 0);
    const { start, end } = rangeOfMatch(match);
    const digits = withPadding(withoutWhiteSpace(whole) || word);
    if (digits)
      yield { start, end: Math.max(end, text.indexOf('AAAA', start) + whole.length), text: decodeText(digits) };
  }
}

/**
 * Finds and decodes runs of at least 40 bytes in hex, with any separators or as C literals. The pattern avoids {78,},
 * for which V8 would use stack space on each character.
 */
export function* hexRuns(text: string): Generator<Extraction> {
  for (const match of text.matchAll(
    /(?<![\w+/])(?:0x|\\x)?[0-9a-f]{2}(?=[0-9a-fx\\\s:;,.|_-]{78})[0-9a-fx\\\s:;,.|_-]*(?![\w+/=])/gi,
  )) {
    const digits = replaceEach(match[0], /0x|\\x|[^0-9a-z]/gi, () => '');
    if (digits.length >= 80 && digits.length % 2 === 0 && /\d/.test(digits) && !/x/i.test(digits))
      yield { ...rangeOfMatch(match), text: Buffer.from(digits, 'hex').toString('latin1') };
  }
}

/**
 * Converts long words in the base64url alphabet (RFC 4648 section 5), and a short word that may end them, to base64.
 */
export function urlSafeRuns(text: string): string {
  if (hasMarker(text)) return text;
  const words = /(?<![\w+/-])[\w-]{40}[\w-]*(?![\w+/-])(?:\s{1,64}[\w-]{1,39}(?=={0,2}\s*(?:["']|$)))?/g;
  return text.replace(words, (word, at: number) => {
    const before = text.slice(Math.max(0, at - CONTEXT_LENGTH), at);
    const after = text.slice(at, at + word.length + CONTEXT_LENGTH);
    // Next to lines with a plus or a slash, a dash is a corrupted character rather than a base64url digit.
    if (/[+/][\w\s]*$/.test(before) || /^[\w\s-]*[+/]/.test(after)) return word;
    return word.replaceAll('-', '+').replaceAll('_', '/');
  });
}

/** This many base64 digits are enough for the largest SSH key. */
const LONGEST_SSH_KEY = 8192;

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

/** Removes the comment after an SSH key, so that its letters cannot make up for digits that the key has lost. */
function withoutComment(run: string): string {
  const comment = run.startsWith('AAAA') ? run.search(/(?<=\S) (?:[A-Z]?[a-z]+|[A-Z]+)\d*(?![A-Za-z0-9+/=])/) : -1;
  return comment < 0 ? run : run.slice(0, comment);
}

/**
 * Returns the offset at which base64 and its padding end according to the declared length, if a word ends there too.
 */
function declaredEnd(run: string): number | undefined {
  let wanted = Math.ceil((declaredLength(run) ?? 0) / 0.75);
  if (wanted < SHORTEST_RUN || wanted > run.length) return undefined;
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

/** Finds and decodes the runs of base64 whose first character matches `opening`. */
export function* base64Runs(text: string, opening: RegExp): Generator<Extraction> {
  // The base64 fields of another format mean nothing on their own.
  if (hasMarker(text) || /DEK-Info:|PuTTY-User-Key-File-|^Private-key-format:/.test(text)) return;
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
/** The pattern matches the start of another setting in YAML or in a .env file. */
const NEXT_SETTING = /^\s{1,128}(?:export )?(?:[\w.-]{1,64}:(?:\s|$)|(?:[A-Z0-9_]{1,64}|[a-z0-9_.-]{1,64})=)/;
/** A value may be followed by nothing, by a quote, or by punctuation with no more base64 after it. */
const DELIMITER = /^(?:$|["'`]|--|[,;#<)\]}&%](?![A-Za-z0-9+/]{20}))/;

/** Yields the runs of base64 within `range`, without the words of prose, YAML or a .env file at their edges. */
export function* findRuns(whole: string, range: TextRange = { start: 0, end: whole.length }): Generator<Run> {
  const text = whole.slice(range.start, range.end);
  for (const { 0: run, index } of text.matchAll(/[A-Za-z0-9+/][A-Za-z0-9+/ \t\n\v\r]*(?:=(?:\s{0,16}=)?)?/g)) {
    // A key's first line may be cut short, and long DER starts with MI in base64.
    if (run.length < (/^MI|\sAAAA[BCE]/.test(run) ? 8 : SHORTEST_RUN)) continue;
    const skipped = Math.max(0, run.slice(0, 1024).search(/\S{33}|(?<!\S)(?:MI[GHI]|AAAA[BCE])/));
    const start = range.start + index + skipped;
    const words = run.slice(skipped);
    const after = text.slice(index + run.length, index + run.length + 24);
    const lastLine = Math.max(...Array.from('\n\r\v', (lineEnd) => run.lastIndexOf(lineEnd)));
    const isPadded = run.endsWith('=') && withoutWhiteSpace(words).length % 4 === 0 && /^(?:[\s"',;]|$)/.test(after);
    const endsInName =
      !isPadded && lastLine >= 0 && NEXT_SETTING.test(text.slice(index + lastLine, index + lastLine + 256));
    const value = endsInName ? run.slice(skipped, lastLine) : words;
    const key = withoutComment(value);
    const length = declaredEnd(key);
    const hasEdge = length !== undefined || key !== words || isPadded || DELIMITER.test(after);
    yield { start, end: start + (length ?? key.length), isInterrupted: !hasEdge };
  }
}
