/** Unwrappers that find a key in one of the text formats other than PEM: PuTTY, XML, BIND, JWK, DKIM and printed numbers. */
import { withoutWhiteSpace } from '../../base/base64.ts';
import { toByteString } from '../../base/byte-string.ts';
import { encodeSpki } from '../../codecs/der/spki.ts';
import { rowOf } from '../../codecs/registry.ts';
import { okpPublicKey } from '../../keys/complete.ts';
import { ancestryOf, type Candidate } from '../candidate.ts';
import { replaceEach } from './characters.ts';
import { everywhere, oneOf, pattern } from './pattern.ts';
import { rangeOfMatch, type Extraction } from './unwrapper.ts';

const MAX_JSON_DEPTH = 64;

const PPK_END = /Private-MAC:\s{0,8}[0-9a-f]{40}(?:[0-9a-f]{24})?/;
const XML_ROOT = /(?:\w{1,16}:)?[RD]SA(?:KeyValue|Parameters)/;
/** A quote ends a string, unless another piece of the string or the name of a field follows it. */
const CLOSING_QUOTE = pattern`\\{0,64}["'](?!${oneOf(/[\s+]{1,64}\\{0,64}["']/, /[\w()]{1,32}: /)})`;
const TAG_OTHER_THAN_LINE_BREAK = /<(?!\/?(?:br|div))/;
/** A BIND file has no closing line, so it ends with the value that holds it. */
const BIND_END = pattern`(?=${oneOf(CLOSING_QUOTE, TAG_OTHER_THAN_LINE_BREAK, /\}/, /$/)})`;

/**
 * Each row matches the start and the end of a format. Each pattern is searched for once, which keeps the search linear.
 */
const TEXT_FORMATS: readonly (readonly [first: RegExp, last: RegExp])[] = [
  [/PuTTY-User-Key-File-\d:/, PPK_END],
  [pattern`<${XML_ROOT}\b`, pattern`</${XML_ROOT}>`],
  [/Private-key-format:/, BIND_END],
];

/** Finds a PuTTY, XML or BIND key within other text. */
export function textFormats(text: string): Extraction[] {
  for (const [first, last] of TEXT_FORMATS) {
    const start = text.search(first);
    const end = start < 0 ? null : last.exec(text.slice(start));
    if (end) return [{ start, end: start + rangeOfMatch(end).end, isClosed: last !== BIND_END }];
  }
  return [];
}

const BIND_VALUE = /[\w+/=() -]*/;
/** Without a line end, only base64 padding or a date shows that a value is complete. */
const BIND_VALUE_END = /(?=[\r\n\v]|(?<==|\d{14}))/;
const BIND_FIELD = pattern`\s{1,64}[A-Z][\w()]{1,32}: ${BIND_VALUE}${BIND_VALUE_END}`;
const BIND_FILE = pattern`^Private-key-format:.{1,16}${BIND_FIELD}{2,64}`;

/** Finds the extent of a BIND key file, which has no closing line and so ends with its last field. */
export function bindFields(text: string): Extraction[] {
  const fields = BIND_FILE.exec(text);
  return fields ? [rangeOfMatch(fields)] : [];
}

type JsonObject = Extraction & { readonly text: string };

/** An RSA key may have only its members n and e. */
const JWK_SIGN = oneOf(/"kty"/, /"n"\s{0,8}:\s{0,8}"[\w+/-]{43}/);
const JWK_TOKEN = everywhere(oneOf(/[{}]/, JWK_SIGN));

/** Finds every JSON object that is a key, whether in a key set or in another document. */
export function jwks(text: string): Extraction[] {
  const found: JsonObject[] = [];
  const open: { start: number; isJwk: boolean; holdsJwk: boolean }[] = [];
  for (const { 0: token, index } of JWK_SIGN.test(text) ? text.matchAll(JWK_TOKEN) : []) {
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
  const isKnown = ({ text }: JsonObject): boolean =>
    /"kty"\s*:\s*"(?:RSA|EC|OKP|AKP)/.test(text) || !text.includes('"kty"');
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

const DKIM_OTHER_TAGS = /(?:[^;"kp\s][^;"]{0,256};\s{0,16}){0,8}/;
const DKIM_ED25519 = /\bk ?= ?ed25519\b/;
/** The tag p has the 32 bytes of the key, and may have white space anywhere. */
const DKIM_KEY = /\bp ?= ?((?:[A-Za-z0-9+/]\s{0,16}){42}[A-Za-z0-9+/])(?!\s{0,16}[\w+/])=?/;
const DKIM_SEPARATOR = pattern` ?;\s{0,16}${DKIM_OTHER_TAGS}`;
const DKIM_RECORD = everywhere(
  oneOf(pattern`${DKIM_ED25519}${DKIM_SEPARATOR}${DKIM_KEY}`, pattern`${DKIM_KEY}${DKIM_SEPARATOR}${DKIM_ED25519}`),
);

/** Finds the DKIM records that hold a raw Ed25519 key (RFC 8463 section 4.2), and encodes it as other DKIM keys are. */
export function* dkimRecords(text: string): Generator<Extraction> {
  for (const match of text.matchAll(DKIM_RECORD)) {
    const key = okpPublicKey('Ed25519', Buffer.from(match[1] ?? match[2] ?? '', 'base64'));
    yield { ...rangeOfMatch(match), text: toByteString(encodeSpki(key)) };
  }
}

const NUMBERS_TITLE = /\b(?:ED|X)\d+ P(?:rivate|ublic)-Key:|P(?:rivate|ublic)-Key: \(\d/;
const FIRST_HEX_FIELD = /\b(?:[Mm]odulus(?: \(\d+ bit\))?|priv|pub):\s{0,64}(?:[0-9a-f]{2}:){8}/;
const MODULUS_LINE = /\b(?:Exponent ?= ?\w{1,80}\s{1,64})?Modulus ?= ?(?:0x)?[0-9a-fA-F]{32}/;
const NUMBERS = pattern`${oneOf(NUMBERS_TITLE, FIRST_HEX_FIELD, MODULUS_LINE)}[\w\s:(),=./*@-]*?(?=[^\w\s:(),=./*@-]|--|$)`;

/** Finds the numbers that -text or -modulus prints, within other text. */
export function printedNumbers(text: string): Extraction[] {
  const match = NUMBERS.exec(text);
  return match ? [rangeOfMatch(match)] : [];
}

/** Reports whether a candidate is the -text of a PEM block in the same file, and so is no item of its own. */
export function describesBlock({ fragment, label, fault, bytes }: Candidate): boolean {
  if (label !== undefined || fault || !rowOf('TEXT').recognise?.(bytes(), undefined)) return false;
  return ancestryOf(fragment).some(({ text }) => text.includes('--BEGIN'));
}
