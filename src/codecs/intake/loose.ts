/** Finds keys in text that has no BEGIN and END lines: JWKs, OpenSSH lines, and bare base64. */
import { addPlace } from '../../limits.ts';
import { FILLER, squeeze, type Source } from './text.ts';

export interface Span {
  readonly start: number;
  readonly end: number;
}

/** The base64 of the shortest public key, Ed25519's, is longer. */
const SHORTEST_RUN = 40;
const LONGEST_WORD = 32;
/** The start of another line of YAML or of a .env file. */
const NEXT_SETTING = /^\s{1,128}(?:export )?(?:[\w.-]{1,64}:(?:\s|$)|(?:[A-Z0-9_]{1,64}|[a-z0-9_.-]{1,64})=)/;
/** What may follow a value: nothing, a quote, or punctuation that no more base64 follows. */
const DELIMITER = /^(?:$|["'`]|[,;#<](?![A-Za-z0-9+/]{20}))/;
const DEEPEST_JSON = 64;

/** Every JSON object with a "kty" member, be it in a key set, in a JSON string or in a .env line. */
export function findJwks({ text, plain }: Source): Buffer[] {
  if (!plain.includes('kty')) return [];
  // Undoing the escapes would break a JWK that has a quote within one of its own strings.
  const json = squeeze(/(?<!\\)"kty"/.test(text) && text.includes('\\"') ? text : plain);
  const found: Buffer[] = [];
  const open: { start: number; isJwk: boolean; holdsJwk: boolean }[] = [];
  for (const { 0: token, index } of json.matchAll(/[{}]|"kty":/g)) {
    const innermost = open.at(-1);
    if (token === '{') {
      if (open.push({ start: index, isJwk: false, holdsJwk: false }) > DEEPEST_JSON) break;
    } else if (innermost && token !== '}') innermost.isJwk = true;
    else if (innermost) {
      open.pop();
      if (!innermost.isJwk || innermost.holdsJwk) continue;
      addPlace(found, Buffer.from(json.slice(innermost.start, index + 1)));
      for (const outer of open) outer.holdsJwk = true;
    }
  }
  // RFC 7517 section 5: in a set, keys of other types are passed over.
  const known = found.filter((jwk) => /"kty":"(?:RSA|EC|OKP)"/.test(jwk.toString()));
  return known.length > 0 ? known : found;
}

/** The base64 of each "ssh-rsa AAAA... comment" line. */
export function findSshLines({ plain }: Source): Span[] {
  const spans: Span[] = [];
  const line = /(?:ssh|ecdsa)-[\w@.-]{1,48}\s{1,16}(AAAA[^ \t\r\n"']*)/g;
  for (let match; (match = line.exec(plain));)
    addPlace(spans, { start: line.lastIndex - (match[1]?.length ?? 0), end: line.lastIndex });
  return spans;
}

/** Where the key starts in an RFC 4716 block, whose headers may have lost their line ends. */
export function startOfSshBlob(body: string): number {
  return Math.max(0, body.search(/AAAA(?:[BC]3NzaC1|E2VjZHNh)/));
}

export interface Run extends Span {
  /** Whether it breaks off at a character that can be no delimiter. */
  readonly interrupted: boolean;
}

/** The stretches of base64 within `span`, without the words of prose, YAML or a .env file at their edges. */
export function findRuns({ plain }: Source, span: Span = { start: 0, end: plain.length }): Run[] {
  const text = plain.slice(span.start, span.end);
  const runs: Run[] = [];
  for (const { 0: run, index } of text.matchAll(/[A-Za-z0-9+/][A-Za-z0-9+/ \t\n\v\r]*(?:=(?:\s{0,16}=)?)?/g)) {
    // A key's first line may break off early, and DER of any length starts with MI.
    if (run.length < (run.startsWith('MI') ? 8 : SHORTEST_RUN)) continue;
    const next = text.charAt(index + run.length);
    const lastLine = Math.max(run.lastIndexOf('\n'), run.lastIndexOf('\r'));
    const isPadded = run.endsWith('=') && squeeze(run).length % 4 === 0 && /^[\s"',;]?$/.test(next);
    const endsInName =
      !isPadded && lastLine >= 0 && NEXT_SETTING.test(text.slice(index + lastLine, index + lastLine + 256));
    const start = span.start + index + lengthOfLeadingWords(run);
    const end = span.start + index + (endsInName ? lastLine : run.length);
    addPlace(runs, {
      start,
      end,
      interrupted: !isPadded && !endsInName && !DELIMITER.test(text.slice(index + run.length, index + run.length + 24)),
    });
  }
  return runs;
}

function lengthOfLeadingWords(run: string): number {
  const words = run.slice(0, 1024).replaceAll(FILLER, '/').matchAll(/\S+/g);
  for (const { 0: word, index } of words) if (word.length > LONGEST_WORD) return index;
  return 0;
}
