/** OpenSSL's own reading of PEM, modelled so that tsl can say when the user's other tools will reject a file. */
import type { Block } from './armor.ts';
import type { Source } from './text.ts';

export const REPAIRS = {
  mark: 'a byte-order mark',
  utf16: 'UTF-16 text',
  escapes: 'escapes with backslashes',
  layout: 'misplaced line breaks or spaces',
  markers: 'a missing BEGIN or END line',
  label: 'a label that does not fit the content',
  base64: 'an extra layer of base64',
} as const;

/** No key comes near this, so a longer block is mostly white space, and not worth splitting into lines. */
const LONGEST_STRICT_BLOCK = 1 << 20;

export interface Verdict {
  /** The label as written, when OpenSSL would get as far as looking at it. */
  readonly label?: string;
  readonly repairs: readonly string[];
}

function startsLine(text: string, offset: number): boolean {
  return /(?:^|\n)\ufeff?$/.test(text.slice(Math.max(0, offset - 3), offset));
}

/** To OpenSSL the others are mere text, such as a key in a comment. */
export function isSeenByOpenssl({ text }: Source, { label, begin }: Block): boolean {
  return begin !== undefined && startsLine(text, begin) && !label.includes('SSH');
}

export function judgeBlock({ text }: Source, { begin: start, close: end }: Block): Verdict {
  if (start === undefined || end === undefined) return { repairs: [REPAIRS.markers] };
  if (text.slice(start, end).includes('\\')) return { repairs: [REPAIRS.escapes] };

  if (end - start > LONGEST_STRICT_BLOCK) return { repairs: [REPAIRS.layout] };
  const [first = '', ...lines] = text
    .slice(start, end)
    .split('\n')
    .map((line) => line.trimEnd());
  const label = /^-----BEGIN ([!-~][ -~]{0,64})-----$/.exec(first)?.[1];
  const endsLine = /^(?:\n|$)/.test(text.slice(end, end + 256).replace(/^[^\S\n]+/, ''));
  const isStrict =
    label !== undefined &&
    startsLine(text, start) &&
    endsLine &&
    lines.pop() === `-----END ${label}-----` &&
    isStrictBody(lines);
  return isStrict ? { label, repairs: [] } : { repairs: [REPAIRS.layout] };
}

/** A blank line ends the headers. Without one the lines may have any length; after one they must have 64. */
function isStrictBody(lines: readonly string[]): boolean {
  const blank = lines.indexOf('');
  const [headers, data] = [lines.slice(0, Math.max(blank, 0)), lines.slice(blank + 1)];
  if (data.some((line) => line === '' || /[^A-Za-z0-9+/= \t\r]/.test(line))) return false;
  if (blank < 0) return true;
  const knownHeaders =
    headers.length === 0 || /^Proc-Type: ?4,ENCRYPTED\nDEK-Info: ?[\w-]{1,32},\w{1,32}$/.test(headers.join('\n'));
  return knownHeaders && data.every((line, i) => line.length === 64 || (i === data.length - 1 && line.length < 64));
}
