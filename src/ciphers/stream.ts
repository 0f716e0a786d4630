/**
 * Encryption and decryption of a stream in constant memory. An input chunk needs to stay valid only until the next one
 * is requested.
 */
import { TslError } from '../base/errors.ts';
import { needsPadding, pad, startCipher, unpad, type CipherStream } from './crypt.ts';
import type { Direction } from './modes.ts';
import type { Cipher, KeyAndIv } from './table.ts';

/** Input is buffered until it reaches this many bytes. A stream that ends sooner does not count as bulk data. */
const MIN_BATCH_BYTES = 4096;
/** Batches are cut at multiples of this length, which is itself a multiple of every block size. */
const ALIGNMENT = 16;
const EMPTY = Buffer.alloc(0);

/**
 * A LastBlockError means that the end of the stream is invalid. Its code is 'truncated' for a partial block, and
 * 'wrong-passphrase' for invalid padding.
 */
export class LastBlockError extends TslError {}

/**
 * Encrypts or decrypts a stream. If the last block is invalid, all the output before it is yielded before the error is
 * thrown, since OpenSSL writes that output too.
 */
export async function* streamCipher(
  cipher: Cipher,
  direction: Direction,
  keyAndIv: KeyAndIv,
  chunks: AsyncIterable<Buffer>,
  { padded }: { readonly padded: boolean },
): AsyncGenerator<Buffer> {
  const padding = padded && needsPadding(cipher) ? direction : undefined;
  const blocks = new BlockBuffer();
  let running: CipherStream | undefined;
  /** When decrypting, the latest output is held back because it may end in the padding. */
  let held: Buffer = EMPTY;
  try {
    for await (const chunk of chunks) {
      const ready = blocks.add(chunk);
      if (!ready) continue;
      running ??= await startCipher(cipher, direction, keyAndIv, { isBulk: true });
      const output = await running.run(ready);
      yield padding === 'decrypt' ? held : output;
      if (padding === 'decrypt') held = output;
    }
    running ??= await startCipher(cipher, direction, keyAndIv, { isBulk: false });
    const rest = padding === 'encrypt' ? pad(cipher, blocks.rest) : blocks.rest;
    const excess = needsPadding(cipher) ? rest.length % cipher.blockSize : 0;
    const last = Buffer.concat([held, await running.run(rest.subarray(0, rest.length - excess))]);
    if (excess > 0 || (padding === 'decrypt' && last.length === 0)) {
      yield last;
      throw new LastBlockError('truncated', `the data does not fill whole blocks of ${cipher.blockSize} bytes`);
    }
    const output = padding === 'decrypt' ? unpad(cipher, last) : last;
    yield output ?? last.subarray(0, -cipher.blockSize);
    if (!output)
      throw new LastBlockError('wrong-passphrase', 'the pass phrase or key is wrong, or the data is damaged');
  } finally {
    running?.close?.();
  }
}

/** A BlockBuffer cuts a stream into batches of whole blocks. It copies a chunk only if it is not already a batch. */
class BlockBuffer {
  #joined = EMPTY;
  rest = EMPTY;

  /** Adds a chunk, and returns a batch if one is ready. The batch is valid only until the next call. */
  add(chunk: Buffer): Buffer | undefined {
    const length = this.rest.length + chunk.length;
    const ready = length < MIN_BATCH_BYTES ? 0 : length - (length % ALIGNMENT);
    if (this.rest.length === 0 && ready === length) return ready > 0 ? chunk : undefined;
    if (length > this.#joined.length) this.#joined = Buffer.alloc(MIN_BATCH_BYTES + length);
    chunk.copy(this.#joined, this.rest.copy(this.#joined));
    this.rest = this.#joined.subarray(ready, length);
    return ready > 0 ? this.#joined.subarray(0, ready) : undefined;
  }
}
