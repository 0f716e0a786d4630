/** A pass phrase as one line of a file, a descriptor or standard input. */
import type { Passphrase } from '../ciphers/password/unlocker.ts';
import { decodeUtf16, utf16Order } from '../reading/utf16.ts';
import type { Source } from '../io/host.ts';
import { readLineBytes } from '../io/input.ts';

/** OpenSSL's buffer holds this many bytes, and the rest of a longer line is left for the next read. */
const LONGEST_LINE = 1023;
const NEWLINE = 0x0a;
const SPACE = 0x20;

/**
 * Reads one line as a pass phrase, or returns undefined at the end of the input. It reads byte by byte, so that what
 * follows the line stays unread.
 */
export function readPassphraseLine(source: Source): Passphrase | undefined {
  const line = readLineBytes(source, LONGEST_LINE);
  if (line.length === 0) return undefined;
  // OpenSSL treats a pass phrase as a C string, which ends at the first zero byte.
  const end = line.findIndex((byte) => byte === NEWLINE || byte === 0);
  const bytes = end < 0 ? line : line.subarray(0, end);

  const order = line.includes(0) ? utf16Order(line) : undefined;
  const text = (order ? Buffer.from(decodeUtf16(line, order)) : bytes).toString('latin1').replace(/\n$/, '');
  const withoutBom = text.replace(/^\xef\xbb\xbf/, '');
  const variants = [text, withoutBom].flatMap((variant) => [variant.replace(/\r$/, ''), variant]);
  const alternatives = [...new Set(variants)]
    .map((variant) => Buffer.from(variant, 'latin1'))
    .filter((variant) => !variant.equals(bytes));
  const unspaced = [bytes, ...alternatives].findLast((variant) => variant.at(-1) === SPACE)?.subarray(0, -1);

  const ending = text.endsWith('\r') ? 'ends in a carriage return (CR), which counts as part of it' : undefined;
  return { bytes, alternatives, unspaced, oddity: encodingOddity(line) ?? ending };
}

/** Describes what is unusual about the encoding of a secret, or returns undefined if nothing is. */
export function encodingOddity(line: Buffer): string | undefined {
  if (line.includes(0))
    return utf16Order(line)
      ? 'is UTF-16, of which only the bytes before the first zero count'
      : 'holds a zero byte, and only what stands before that counts';
  if (utf16Order(line)) return 'starts with the byte-order mark of UTF-16, which counts as part of it';
  if (line.toString('hex', 0, 3) === 'efbbbf') return 'starts with a byte-order mark, which counts as part of it';
  return undefined;
}
