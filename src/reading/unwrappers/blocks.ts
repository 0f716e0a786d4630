/** Unwrappers for what stands between BEGIN and END lines, wherever white space has been added or taken out. */
import { decodeText, isBase64, withoutWhiteSpace } from '../../base/base64.ts';
import { findDataCipher } from '../../ciphers/table.ts';
import { lineEnds, replaceEach } from './characters.ts';
import { findMarkers, type Marker } from './markers.ts';
import { findRuns, withPadding } from './runs.ts';
import { SOFT_BREAK, type Extraction, type TextRange } from './unwrapper.ts';

/** Each block, from its BEGIN line to its END line. One that lacks either reaches to the next marker. */
export function* blocks(text: string): Generator<Extraction> {
  let previous: Marker | undefined;
  const holdsWords = (end: number): boolean => /\w/.test(text.slice(previous?.end, end));
  for (const marker of findMarkers(text)) {
    // A doubled line opens or closes nothing.
    if (!marker.begins && (previous?.begins || holdsWords(marker.start)))
      yield { start: (previous?.begins ? previous.start : previous?.end) ?? 0, end: marker.end };
    else if (previous?.begins && holdsWords(marker.start)) yield { start: previous.start, end: marker.start };
    previous = marker;
  }
  if (previous?.begins && holdsWords(text.length)) yield { start: previous.start, end: text.length };
}

export interface Block {
  readonly label: string;
  readonly isClosed: boolean;
  /** Somebody has switched it off, so it is not to be read. */
  readonly isCommentedOut: boolean;
  /** The two header lines of an encrypted block, and a blank one. */
  readonly headers: string;
  /** Where its base64 should be. */
  readonly body: TextRange;
}

/** The text as one block, if it has a marker or a DEK-Info header. */
export function parseBlock(text: string): Block | undefined {
  const [first, second] = findMarkers(text);
  const [begin, close] = first?.begins ? [first, second] : [undefined, first];
  const [start, end] = [begin?.end ?? 0, close?.start ?? text.length];
  const inside = text.slice(start, end);
  const dekInfo = /DEK-Info:\s{0,64}([\w-]{1,32})\s{0,64},\s{0,64}(\w{1,32})/d.exec(inside);
  if (!first && !dekInfo) return undefined;

  const label = first?.label ?? 'PRIVATE KEY';
  const block = (headers: string, length: number): Block => {
    const remark = inside
      .slice(length)
      .search(/(?<=[\s=])-{1,8} (?!\s*$)|-(?<==\s{1,64}-)|(?<=\s)-{1,16}\s*$|- [A-Za-z]{1,20} [A-Za-z]{1,20} /);
    return {
      label,
      isClosed: !!begin && !!close && !close.begins,
      isCommentedOut: isCommentedOut(inside),
      headers,
      body: { start: start + length, end: remark < 0 ? end : start + length + remark },
    };
  };
  if (!dekInfo) return block('', inside.includes('Proc-Type:') ? 0 : lengthOfHeaders(inside, label));
  const { 0: header, 1: cipher = '', 2: digits = '', index } = dekInfo;
  // With the newlines gone, only the cipher tells where the IV ends.
  const ivLength = findDataCipher(cipher)?.ivLength;
  const iv = ivLength ? digits.slice(0, 2 * ivLength) : digits;
  return block(
    `Proc-Type: 4,ENCRYPTED\nDEK-Info: ${cipher},${iv}\n\n`,
    index + header.length - digits.length + iv.length,
  );
}

/** Two slashes are base64 too, so it takes them on the first line and on the END line. */
function isCommentedOut(inside: string): boolean {
  const sign = /^[ \t\r\v]*\n[ \t]*(#|\/\/|;)/.exec(inside)?.[1];
  return sign !== undefined && inside.slice(inside.lastIndexOf('\n')).trim() === sign;
}

/** Headers such as Comment are passed over. Those of RFC 4716 may be continued, or have lost their line ends. */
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

function lay({ label, headers }: Block, digits: string): string {
  const lines = headers ? digits.replace(/.{1,64}/g, '$&\n') : digits && `${digits}\n`;
  return `-----BEGIN ${label}-----\n${headers}${lines}-----END ${label}-----\n`;
}

const LONGEST_SEPARATOR = 128;

/** What stands both after BEGIN and before END stands for the line ends: `n, \x0A, the code between two strings. */
export function separatorOf(text: string): string | undefined {
  const [begin, close] = findMarkers(text);
  if (!begin?.begins || !close) return undefined;
  const inside = text.slice(begin.end, close.start);
  let separator = inside.slice(0, Math.min(LONGEST_SEPARATOR, inside.length / 2));
  while (!inside.endsWith(separator)) separator = separator.slice(0, -1);
  return separator;
}

export function separators(text: string): string {
  const [[begin, close], separator] = [findMarkers(text), separatorOf(text)];
  if (!begin || !close || separator === undefined) return text;
  const inside = text.slice(begin.end, close.start);
  const isLetter = /^r?n$/.test(separator);
  if (!/\S/.test(separator) || isCommentedOut(inside) || !(isLetter || /[^A-Za-z0-9+/]/.test(separator))) return text;

  // A shell leaves only the n of \n, which is told from a digit by its place after a full line.
  const line = isLetter ? `(.{0,${begin.label.startsWith('OPENSSH') ? 70 : 64}})` : '';
  const pattern = new RegExp(separator.replace(/\W/g, '\\$&') + line, isLetter ? 'gy' : 'g');
  const lineEnd = lineEnds(separator) || SOFT_BREAK;
  const lines = replaceEach(inside.slice(0, -separator.length), pattern, (_, digits = '') => lineEnd + digits);
  return text.slice(0, begin.end) + lines + lineEnd + text.slice(close.start);
}

/** Lays out a closed block anew, if `mend` makes base64 of its digits. */
function mending(mend: (digits: string, block: Block) => string | undefined) {
  return (text: string): string => {
    const block = parseBlock(text);
    const digits =
      block?.isClosed && !block.isCommentedOut
        ? mend(withoutWhiteSpace(text.slice(block.body.start, block.body.end)), block)
        : undefined;
    return block && digits !== undefined && isBase64(digits) ? lay(block, digits) : text;
  };
}

export const relayBlock = mending((digits) => digits);

export const padBlock = mending((digits, { headers }) => withPadding(digits, headers !== ''));

export const urlSafeBlock = mending((digits, { headers }) =>
  /[+/]/.test(digits) || !/[-_]/.test(digits)
    ? undefined
    : withPadding(digits.replaceAll('-', '+').replaceAll('_', '/'), headers !== ''),
);

/** Without a BEGIN or END line to mark its edge, a body reaches as far as its base64 does. */
export function addMarkers(text: string): Extraction[] {
  const block = parseBlock(text);
  if (!block || block.isClosed) return [];
  const [run] = findRuns(text, block.body);
  if (!run || run.isInterrupted) return [];
  const digits = withoutWhiteSpace(text.slice(run.start, run.end));
  const padded = withPadding(digits, block.headers !== '');
  // What lies between the run and the text's own edges goes with the block, unless it is somebody's words.
  const start =
    block.headers || !/\w/.test(text.slice(block.body.start, run.start))
      ? Math.max(0, text.search(/---|Proc-Type|DEK-Info/))
      : run.start;
  const end = /\w/.test(text.slice(run.end, block.body.end)) ? run.end : text.length;
  return padded ? [{ start: Math.min(start, run.start), end, text: lay(block, padded) }] : [];
}

/** RFC 4716, which is a sound format and no repair. */
export function* sshBlock(text: string): Generator<Extraction> {
  for (const span of text.includes('SSH2 PUBLIC KEY') ? blocks(text) : []) {
    const candidate = text.slice(span.start, span.end);
    const block = parseBlock(candidate);
    const digits =
      block?.isClosed && !block.isCommentedOut
        ? withoutWhiteSpace(candidate.slice(block.body.start, block.body.end))
        : '';
    if (digits.startsWith('AAAA') && isBase64(digits)) yield { ...span, text: decodeText(digits) };
  }
}
