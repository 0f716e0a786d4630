/** Base64 (RFC 4648 section 4), for buffers and streams. Decoding skips white space and nothing else. */
import { toByteString, type ByteString } from './byte-string.ts';
import { TslError } from './errors.ts';

type Chunks = AsyncIterable<Buffer>;

const LINE_LENGTH = 64;
/**
 * This pattern finds a character that is not a base64 digit, in text that has no newlines. The class includes the
 * newline only because V8 then uses a lookup table, which is eight times as fast.
 */
const NOT_A_DIGIT = /[^A-Za-z0-9+/\n]/;
/** Long text is processed in slices of about this length, since a single pass would make several full copies. */
const SLICE_LENGTH = 65_536;
/** A BEGIN line is looked for in about this many characters at the start of a stream. */
const MAX_PREAMBLE_LENGTH = 65_536;

/** Encodes bytes as lines of `width` digits, each ending in a newline. `allocate` provides the result's buffer. */
export function encodeLines(
  bytes: Buffer,
  width = LINE_LENGTH,
  allocate = (size: number): Buffer => Buffer.alloc(size),
): Buffer {
  const digits = 4 * Math.ceil(bytes.length / 3);
  const lines = Math.ceil(digits / width);
  const text = allocate(digits + lines);
  // The digits are written at the end of the buffer. Each line then moves toward the start to make room for its
  // newline.
  for (let from = 0, to = lines; from < bytes.length; from += 3 * SLICE_LENGTH)
    to += text.write(bytes.toString('base64', from, from + 3 * SLICE_LENGTH), to, 'latin1');
  for (let line = 0; line < lines; line++) {
    const from = lines + line * width;
    const to = line * (width + 1);
    text.copyWithin(to, from, from + width);
    text[Math.min(to + width, text.length - 1)] = 0x0a;
  }
  return text;
}

export function withoutWhiteSpace(text: string): string {
  let digits = '';
  for (let i = 0; i < text.length; i += SLICE_LENGTH) {
    // In most text the only white space is newlines, which are much quicker to remove on their own.
    const joined = text.slice(i, i + SLICE_LENGTH).replace(/\n/g, '');
    digits += /[ \t\v\r]/.test(joined) ? joined.replace(/[ \t\v\r]+/g, '') : joined;
  }
  return digits;
}

/** Reports whether `digits`, which must have no white space, are correctly padded base64. */
export function isBase64(digits: string): boolean {
  const end = digits.search(NOT_A_DIGIT);
  return digits.length % 4 === 0 && (end < 0 || /^==?$/.test(digits.slice(end)));
}

/** A Base64Decoder decodes text chunk by chunk, up to the first character that is neither a digit nor white space. */
export class Base64Decoder {
  /** The pending digits belong to a group of four that is not yet complete. */
  pending = '';
  /** The rest is the text from the first character that is not a digit onwards, without white space. */
  rest = '';

  /** Decodes the groups that `text` completes into `into`, and returns the number of bytes written. */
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
  const decoder = new Base64Decoder();
  const bytes = Buffer.allocUnsafe(Math.ceil(0.75 * text.length));
  let length = 0;
  for (let from = 0; from < text.length && decoder.rest === ''; from += SLICE_LENGTH)
    length += decoder.write(text.toString('latin1', from, from + SLICE_LENGTH), bytes, length);
  return bytes.subarray(0, length + bytes.write(decoder.pending, length, 'base64'));
}

/** Decodes base64 as `decodeLines` does, into a byte string. */
export const decodeText = (text: string): ByteString => toByteString(decodeLines(Buffer.from(text, 'latin1')));

/** Encodes a stream in constant memory. Each yielded buffer is valid only until the next one is requested. */
export async function* encodeStream(chunks: Chunks, { oneLine = false } = {}): AsyncGenerator<Buffer> {
  const joined = reusedBuffer();
  const reused = reusedBuffer();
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

/** Decodes a stream with lines of any length and optional final padding. For a PEM file, it decodes the first block. */
export async function* decodeStream(chunks: Chunks): AsyncGenerator<Buffer> {
  const decoder = new Base64Decoder();
  const reused = reusedBuffer();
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

/**
 * Yields the text between the first BEGIN line and the next line that starts with a dash. If there is no BEGIN line, it
 * yields all of the text.
 */
async function* pemBody(chunks: Chunks): AsyncGenerator<string> {
  let preamble: string | undefined = '';
  let armored = false;
  for await (const chunk of chunks) {
    let text = chunk.toString('latin1');
    if (preamble !== undefined) {
      preamble += text;
      const begin: RegExpExecArray | null = /^-----BEGIN [ -~]{0,80}\r?\n/m.exec(preamble);
      if (!begin && preamble.length < MAX_PREAMBLE_LENGTH) continue;
      text = preamble.slice(begin ? begin.index + begin[0].length : 0);
      [preamble, armored] = [undefined, begin !== null];
    }
    const end = armored ? text.search(/^-/m) : -1;
    yield end < 0 ? text : text.slice(0, end);
    if (end >= 0) return;
  }
  if (preamble) yield preamble;
}

/**
 * Returns an allocator that reuses one buffer, since fresh buffers would accumulate outside the JavaScript heap faster
 * than they are collected.
 */
function reusedBuffer(): (length: number) => Buffer {
  let buffer = Buffer.alloc(0);
  return (length) => {
    if (length > buffer.length) buffer = Buffer.alloc(2 * length);
    return buffer.subarray(0, length);
  };
}
