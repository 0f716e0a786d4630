/** A cipher over a stream, in constant memory. A chunk that comes in need be valid only until the next is asked for. */
import { TslError } from '../base/errors.ts';
import { needsPadding, pad, startCipher, unpad, type KeyAndIv, type CipherStream } from './crypt.ts';
import type { Direction } from './modes.ts';
import type { Cipher } from './table.ts';

/** Less than this waits for more, and a stream that ends below it is no bulk data. */
const LEAST_RUN = 4096;
/** A multiple of every block size. */
const ALIGNMENT = 16;
const NOTHING = Buffer.alloc(0);

/** The end of the stream is wrong. Its code is 'truncated' for a part of a block, and 'wrong-passphrase' for padding. */
export class LastBlockError extends TslError {}

/** Where the last block fails, all before it has been yielded, as OpenSSL has written it. */
export async function* streamCipher(
  cipher: Cipher,
  direction: Direction,
  keying: KeyAndIv,
  chunks: AsyncIterable<Buffer>,
  { padded }: { readonly padded: boolean },
): AsyncGenerator<Buffer> {
  const padding = padded && needsPadding(cipher) ? direction : undefined;
  const blocks = new Blocks();
  let running: CipherStream | undefined;
  /** Output that may end in the padding. */
  let held: Buffer = NOTHING;
  try {
    for await (const chunk of chunks) {
      const ready = blocks.add(chunk);
      if (!ready) continue;
      running ??= await startCipher(cipher, direction, keying, { isBulk: true });
      const result = running.run(ready);
      const output = result instanceof Promise ? await result : result;
      yield padding === 'decrypt' ? held : output;
      if (padding === 'decrypt') held = output;
    }
    running ??= await startCipher(cipher, direction, keying, { isBulk: false });
    const rest = padding === 'encrypt' ? pad(cipher, blocks.rest) : blocks.rest;
    const excess = needsPadding(cipher) ? rest.length % cipher.blockSize : 0;
    const last = Buffer.concat([held, await running.run(rest.subarray(0, rest.length - excess))]);
    yield* ending(cipher, last, { isWhole: excess === 0, padded: padding === 'decrypt' });
  } finally {
    running?.close?.();
  }
}

function* ending(
  cipher: Cipher,
  output: Buffer,
  { isWhole, padded }: { readonly isWhole: boolean; readonly padded: boolean },
): Generator<Buffer> {
  if (!isWhole || (padded && output.length === 0)) {
    yield output;
    throw new LastBlockError('truncated', `the data does not fill whole blocks of ${cipher.blockSize} bytes`);
  }
  const plaintext = padded ? unpad(cipher, output) : output;
  yield plaintext ?? output.subarray(0, -cipher.blockSize);
  if (!plaintext)
    throw new LastBlockError('wrong-passphrase', 'the pass phrase or key is wrong, or the data is damaged');
}

/** Cuts a stream into runs of whole blocks, and copies only where a chunk is not one. */
class Blocks {
  #joined = NOTHING;
  rest = NOTHING;

  /** The run is valid until the next call. */
  add(chunk: Buffer): Buffer | undefined {
    const length = this.rest.length + chunk.length;
    const ready = length < LEAST_RUN ? 0 : length - (length % ALIGNMENT);
    if (this.rest.length === 0 && ready === length) return ready > 0 ? chunk : undefined;
    if (length > this.#joined.length) this.#joined = Buffer.alloc(LEAST_RUN + length);
    chunk.copy(this.#joined, this.rest.copy(this.#joined));
    this.rest = this.#joined.subarray(ready, length);
    return ready > 0 ? this.#joined.subarray(0, ready) : undefined;
  }
}
