/** Base64 (RFC 4648 section 4), whole and as a stream. White space is passed over, and nothing else is. */
import { toByteString, type ByteString } from './byte-string.ts';
import { TslError } from './errors.ts';

type Chunks = AsyncIterable<Buffer>;

const LINE_LENGTH = 64;
/** It is used where newlines are gone. With one in the class, V8 looks characters up in a table, which is eight times as fast. */
const NOT_A_DIGIT = /[^A-Za-z0-9+/\n]/;
/** Long text is handled in stretches of about this length, since one pass over all of it would take several copies. */
const STRETCH = 65_536;
/** How much text before a BEGIN line is looked through. */
const PREAMBLE = 65_536;

/** The bytes in lines of `width` digits, each with a newline. `allocate` gives the buffer for the result. */
export function encodeLines(
  bytes: Buffer,
  width = LINE_LENGTH,
  allocate = (size: number): Buffer => Buffer.alloc(size),
): Buffer {
  const digits = 4 * Math.ceil(bytes.length / 3);
  const lines = Math.ceil(digits / width);
  const text = allocate(digits + lines);
  // The digits go in at the end, and each line then moves forward to make room for its newline.
  for (let from = 0, to = lines; from < bytes.length; from += 3 * STRETCH)
    to += text.write(bytes.toString('base64', from, from + 3 * STRETCH), to, 'latin1');
  for (let line = 0; line < lines; line++) {
    const [from, to] = [lines + line * width, line * (width + 1)];
    text.copyWithin(to, from, from + width);
    text[Math.min(to + width, text.length - 1)] = 0x0a;
  }
  return text;
}

export function withoutWhiteSpace(text: string): string {
  let digits = '';
  for (let i = 0; i < text.length; i += STRETCH) {
    // Most text has no other white space than newlines, which are far quicker to take out alone.
    const joined = text.slice(i, i + STRETCH).replace(/\n/g, '');
    digits += /[ \t\v\r]/.test(joined) ? joined.replace(/[ \t\v\r]+/g, '') : joined;
  }
  return digits;
}

/** Whether `digits`, which have no white space, are base64 with its padding. */
export function isBase64(digits: string): boolean {
  const end = digits.search(NOT_A_DIGIT);
  return digits.length % 4 === 0 && (end < 0 || /^==?$/.test(digits.slice(end)));
}

/** Decodes text that comes in pieces, up to the first character that is neither a digit nor white space. */
export class Base64Decoder {
  /** The digits of a group that is not yet complete. */
  pending = '';
  /** What has come after the last digit, without its white space. */
  rest = '';

  /** Writes the bytes of the groups that are now complete, and returns their number. */
  write(text: string, into: Buffer, offset = 0): number {
    const given = withoutWhiteSpace(text);
    const end = this.rest === '' ? given.search(NOT_A_DIGIT) : 0;
    if (end >= 0) this.rest += given.slice(end);
    const digits = this.pending + (end < 0 ? given : given.slice(0, end));
    this.pending = digits.slice(digits.length & ~3);
    return into.write(digits.slice(0, digits.length & ~3), offset, 'base64');
  }
}

/** Decodes up to the first character that is neither a digit nor white space. */
export function decodeLines(text: Buffer): Buffer {
  const [decoder, bytes] = [new Base64Decoder(), Buffer.allocUnsafe(Math.ceil(0.75 * text.length))];
  let length = 0;
  for (let from = 0; from < text.length && decoder.rest === ''; from += STRETCH)
    length += decoder.write(text.toString('latin1', from, from + STRETCH), bytes, length);
  return bytes.subarray(0, length + bytes.write(decoder.pending, length, 'base64'));
}

/** Decodes base64 as `decodeLines` does, into a byte string. */
export const decodeText = (text: string): ByteString => toByteString(decodeLines(Buffer.from(text, 'latin1')));

/** Encodes a stream in constant memory. A yielded buffer is valid only until the next is asked for. */
export async function* encodeStream(chunks: Chunks, { oneLine = false } = {}): AsyncGenerator<Buffer> {
  const [joined, reused] = [reusedBuffer(), reusedBuffer()];
  const encode = (bytes: Buffer): Buffer =>
    oneLine
      ? encodeLines(bytes, 2 * bytes.length + 4, reused).subarray(0, -1)
      : encodeLines(bytes, LINE_LENGTH, reused);
  let rest = Buffer.alloc(0);
  for await (const chunk of chunks) {
    const bytes = joined(rest.length + chunk.length);
    bytes.set(rest);
    bytes.set(chunk, rest.length);
    const whole = bytes.length - (bytes.length % (0.75 * LINE_LENGTH));
    rest = Buffer.from(bytes.subarray(whole));
    yield encode(bytes.subarray(0, whole));
  }
  yield encode(rest);
}

/** Decodes lines of any length, with or without the last padding. Of a PEM file it decodes the first block. */
export async function* decodeStream(chunks: Chunks): AsyncGenerator<Buffer> {
  const [decoder, reused] = [new Base64Decoder(), reusedBuffer()];
  for await (const text of pemBody(chunks)) {
    const bytes = reused(text.length + 3);
    const length = decoder.write(text, bytes);
    if (/[^=]/.test(decoder.rest)) throw new TslError('damaged', 'the input is not valid base64');
    decoder.rest = decoder.rest.slice(0, 1);
    yield bytes.subarray(0, length);
  }
  if (decoder.pending.length === 1) throw new TslError('truncated', 'the base64 input is truncated');
  yield Buffer.from(decoder.pending, 'base64');
}

/** The text between the first BEGIN line and the next dash; without such a line, all of it. */
async function* pemBody(chunks: Chunks): AsyncGenerator<string> {
  let preamble: string | undefined = '';
  let armored = false;
  for await (const chunk of chunks) {
    let text = chunk.toString('latin1');
    if (preamble !== undefined) {
      preamble += text;
      const begin: RegExpExecArray | null = /^-----BEGIN [ -~]{0,80}\r?\n/m.exec(preamble);
      if (!begin && preamble.length < PREAMBLE) continue;
      text = preamble.slice(begin ? begin.index + begin[0].length : 0);
      [preamble, armored] = [undefined, begin !== null];
    }
    const end = armored ? text.search(/^-/m) : -1;
    yield end < 0 ? text : text.slice(0, end);
    if (end >= 0) return;
  }
  if (preamble) yield preamble;
}

/** Fresh buffers would pile up outside the JavaScript heap faster than they are collected. */
function reusedBuffer(): (length: number) => Buffer {
  let buffer = Buffer.alloc(0);
  return (length) => {
    if (length > buffer.length) buffer = Buffer.alloc(2 * length);
    return buffer.subarray(0, length);
  };
}
