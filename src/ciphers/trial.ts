/** Whether another key would have opened a stream that is already gone, judged by its two ends. */
import { isUtf8 } from 'node:buffer';
import { decrypt, runCipher, type KeyAndIv } from './crypt.ts';
import type { Cipher } from './table.ts';

const [HEAD_LENGTH, TAIL_LENGTH] = [512, 32];
/** Noise has two zeros in a whole head, and this many less than 1 time in 100,000. */
const MANY_ZEROS = 12;
/** gzip, zip, bzip2, xz, zstd, 7z, PNG, JPEG, PDF, DER, and a file of `enc`. */
const KNOWN_STARTS =
  /^(?:1f8b08|504b0304|425a68|fd377a58|28b52ffd|377abcaf|89504e47|ffd8ff|25504446|3082....0[2-6]|3082....30|53616c74)/;

/** The start and the end of a ciphertext. */
export class StreamEnds {
  head = Buffer.alloc(0);
  tail = Buffer.alloc(0);

  add(chunk: Buffer): void {
    const room = HEAD_LENGTH - this.head.length;
    if (room > 0) this.head = Buffer.concat([this.head, chunk.subarray(0, room)]);
    if (chunk.length >= TAIL_LENGTH && this.tail.length === TAIL_LENGTH) this.tail.set(chunk.subarray(-TAIL_LENGTH));
    else this.tail = Buffer.concat([this.tail, chunk.subarray(-TAIL_LENGTH)]).subarray(-TAIL_LENGTH);
  }
}

/**
 * For CBC and ECB, over whole blocks. A wrong key yields one byte of padding 1 time in 256, so that alone is only
 * 'possible'. It is 'likely' with more padding, or with a plaintext that is clearly not noise.
 */
export async function tryKeyAndIv(
  cipher: Cipher,
  keying: KeyAndIv,
  { head, tail }: StreamEnds,
): Promise<'likely' | 'possible' | 'no'> {
  // In CBC the wrong IV spoils only the first block of the tail, which is the last only where the IV is right.
  const last = await decrypt(cipher, keying, tail);
  if (!last) return 'no';
  if (tail.length - last.length > 1) return 'likely';
  // The head's last byte may be the padding.
  const start = (await runCipher(cipher, 'decrypt', keying, head)).subarray(0, -1);
  return isText(start) || isStructured(start) ? 'likely' : 'possible';
}

function isText(bytes: Buffer): boolean {
  const hasControls = bytes.some((byte) => byte < 0x20 && !'\t\n\r\x1b'.includes(String.fromCharCode(byte)));
  // Noise of some length always has control characters, whatever the text's encoding.
  return !hasControls && (bytes.length >= 64 || isUtf8(bytes));
}

function isStructured(bytes: Buffer): boolean {
  return KNOWN_STARTS.test(bytes.toString('hex', 0, 8)) || bytes.filter((byte) => byte === 0).length >= MANY_ZEROS;
}
