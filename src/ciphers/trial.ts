/**
 * Trial decryption, which tests whether another key would have decrypted a stream that has already been consumed. It
 * uses only the start and the end of the stream.
 */
import { isUtf8 } from 'node:buffer';
import { decrypt, runCipher } from './crypt.ts';
import type { Cipher, KeyAndIv } from './table.ts';

const HEAD_LENGTH = 512;
const TAIL_LENGTH = 32;
/** Random data has two zero bytes in a full head on average, and this many less than 1 time in 100,000. */
const MANY_ZEROS = 12;
/**
 * The pattern matches the first bytes, in hex, of gzip, zip, bzip2, xz, zstd, 7z, PNG, JPEG, PDF, DER, and the output
 * of `enc`.
 */
const FILE_SIGNATURES =
  /^(?:1f8b08|504b0304|425a68|fd377a58|28b52ffd|377abcaf|89504e47|ffd8ff|25504446|3082....0[2-6]|3082....30|53616c74)/;

/** StreamEnds records the first and the last bytes of a ciphertext as its chunks pass. */
export class StreamEnds {
  head = Buffer.alloc(0);
  tail = Buffer.alloc(0);

  async *record(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    for await (const chunk of chunks) {
      const room = HEAD_LENGTH - this.head.length;
      if (room > 0) this.head = Buffer.concat([this.head, chunk.subarray(0, room)]);
      if (chunk.length >= TAIL_LENGTH && this.tail.length === TAIL_LENGTH) this.tail.set(chunk.subarray(-TAIL_LENGTH));
      else this.tail = Buffer.concat([this.tail, chunk.subarray(-TAIL_LENGTH)]).subarray(-TAIL_LENGTH);
      yield chunk;
    }
  }
}

/**
 * Estimates whether a key and IV are right for a CBC or ECB ciphertext of whole blocks. A wrong key yields one valid
 * byte of padding 1 time in 256, so that alone is only 'possible'. The result is 'likely' if the padding is longer, or
 * if the plaintext is clearly not random.
 */
export async function tryKeyAndIv(
  cipher: Cipher,
  keyAndIv: KeyAndIv,
  { head, tail }: StreamEnds,
): Promise<'likely' | 'possible' | 'no'> {
  // In CBC, decrypting the tail with the stream's IV garbles only its first block. That block holds the padding only if
  // it is the whole ciphertext, and then the IV is the right one.
  const last = await decrypt(cipher, keyAndIv, tail);
  if (!last) return 'no';
  if (tail.length - last.length > 1) return 'likely';
  // The last byte of the head is dropped because it may be the padding.
  const start = (await runCipher(cipher, 'decrypt', keyAndIv, head)).subarray(0, -1);
  return isText(start) || isStructured(start) ? 'likely' : 'possible';
}

function isText(bytes: Buffer): boolean {
  const hasControls = bytes.some((byte) => byte < 0x20 && !'\t\n\r\x1b'.includes(String.fromCharCode(byte)));
  // Random data of 64 bytes almost always has control characters, so text that long may be in any encoding.
  return !hasControls && (bytes.length >= 64 || isUtf8(bytes));
}

function isStructured(bytes: Buffer): boolean {
  return FILE_SIGNATURES.test(bytes.toString('hex', 0, 8)) || bytes.filter((byte) => byte === 0).length >= MANY_ZEROS;
}
