/** From bytes to text in which escapes no longer stand in the way. */

/** Fills the rest of the room that an escape took. It counts as white space. */
export const FILLER = '\v';

const PIECE = 65_536;

export interface Source {
  /** As the user's editor would show it. */
  readonly text: string;
  /** The same with escapes undone and odd spaces made plain, and with every character at its offset in `text`. */
  readonly plain: string;
  readonly utf16: boolean;
}

/** The byte order of UTF-16 text, told by its mark or by where the zero bytes of its ASCII fall. */
export function utf16Order(bytes: Buffer): 'LE' | 'BE' | undefined {
  const mark = bytes.toString('hex', 0, 2);
  if (mark === 'fffe' || mark === 'feff') return mark === 'fffe' ? 'LE' : 'BE';
  const sample = bytes.subarray(0, 512);
  if (!sample.includes(0)) return undefined;
  const zeros = (parity: number): number => sample.filter((byte, i) => byte === 0 && i % 2 === parity).length;
  const [even, odd] = [zeros(0), zeros(1)];
  if (Math.abs(even - odd) < sample.length / 4) return undefined;
  return odd > even ? 'LE' : 'BE';
}

export function decodeUtf16(bytes: Buffer, order: 'LE' | 'BE'): string {
  const units = Buffer.from(bytes.subarray(0, bytes.length & ~1));
  return (order === 'BE' ? units.swap16() : units).toString('utf16le');
}

/** UTF-8, or else some code page, of which only ASCII and the no-break space matter here. */
function decodeBytes(bytes: Buffer): string {
  const text = bytes.toString();
  return text.includes('\ufffd') ? bytes.toString('latin1') : text;
}

export function readSource(bytes: Buffer): Source {
  const order = utf16Order(bytes);
  const text = order ? decodeUtf16(bytes, order) : decodeBytes(bytes);
  const plain = replaceEach(undoEscapes(text), /[\f\x85\xa0\u2000-\u200b\u2028\u2029\u202f\u3000\ufeff]/g, ' ');
  return { text, plain, utf16: order !== undefined };
}

function undoEscapes(text: string): string {
  if (!text.includes('\\')) return text;
  // Continuation backslashes whose newlines are gone. An n after one of these belongs to the key.
  if (/-\s{0,4}\\[MPbA]|(?:\\(?:[\w+/]{64}|[\w+/]{70}|[\w+/]{76})\s{0,4}){2}\\/.test(text))
    return replaceEach(text, /\\/g, '\n');
  // Each round of escaping doubles the backslashes. In place, since `replace` would first gather every match.
  const units = Buffer.from(text, 'utf16le');
  for (const { 0: escape, 1: code, index } of text.matchAll(/\\{1,64}(u[0-9a-fA-F]{4}|[^\\])?/g)) {
    const character = code === undefined ? FILLER : unescaped(code);
    if (character === undefined) continue;
    for (let i = 0; i < escape.length; i++)
      units.writeUInt16LE((i === escape.length - 1 ? character : FILLER).charCodeAt(0), 2 * (index + i));
  }
  return units.toString('utf16le');
}

function unescaped(code: string): string | undefined {
  if (code.length > 1) return String.fromCharCode(parseInt(code.slice(1), 16));
  if (code === 'n' || code === 'r') return '\n';
  if (code === 't') return ' ';
  return /[\s/"'=]/.test(code) ? code : undefined;
}

export function squeeze(plain: string): string {
  return replaceEach(plain, /[ \t\n\v\r]+/g, '');
}

/** A piece at a time, since millions of matches at once would take a gigabyte. */
function replaceEach(text: string, characters: RegExp, replacement: string): string {
  if (text.length <= PIECE) return text.replace(characters, replacement);
  let result = '';
  for (let i = 0; i < text.length; i += PIECE)
    result += text
      .slice(i, i + PIECE)
      .split(characters)
      .join(replacement);
  return result;
}

export function lineNumber({ text }: Source, offset: number): number {
  let line = 1;
  for (let i = 0; i < offset; i++) if (text[i] === '\n' || (text[i] === '\r' && text[i + 1] !== '\n')) line++;
  return line;
}
