/** The input and output of `enc`, with optional base64 on the ciphertext side. */
import { fstatSync } from 'node:fs';
import { decodeStream, encodeStream } from '../../../base/base64.ts';
import { systemCode } from '../../../base/errors.ts';
import { nextTurn } from '../../../base/event-loop.ts';
import type { Chunks } from '../../../io/chunks.ts';
import { resolveOutputFile } from '../../../io/destination.ts';
import type { Source } from '../../../io/host.ts';
import { writeOutput } from '../../../io/output.ts';
import type { Context } from '../../command.ts';
import type { EncOptions } from './flags.ts';

/**
 * Chunks stay below 128 KiB, because Node allocates a new buffer for each result of a cipher, and glibc asks the kernel
 * for every allocation of that size or more.
 */
const CHUNK = 112 * 1024;
/** Base64 chunks are smaller, because V8 asks the kernel for memory for every string of 128 KiB or more. */
const BASE64_CHUNK = 64 * 1024;
const CHUNKS_PER_TURN = 16;

interface WriteOptions {
  /** If the output is secret, a new file gets mode 0600. */
  readonly secret?: boolean;
  /** If set, the stream can still fail at its end, so it is read to the end even after the output pipe closes. */
  readonly canFailAtEnd?: boolean;
}

/** A Channel reads the input and writes the output of `enc`. It applies base64 if asked, and counts the bytes. */
export class Channel {
  readonly #source: Source;
  readonly #options: EncOptions;
  readonly #context: Context;
  readonly #isToFile: boolean;
  bytesRead = 0;
  bytesWritten = 0;

  /** Throws if the output cannot be written, so that the command fails before it asks for a pass phrase. */
  constructor(source: Source, options: EncOptions, context: Context) {
    this.#source = source;
    this.#options = options;
    this.#context = context;
    this.#isToFile = resolveOutputFile(options.out, context) !== undefined;
  }

  read(): AsyncGenerator<Buffer> {
    return this.#options.a && this.#options.d ? decodeStream(this.#chunks()) : this.#chunks();
  }

  async write(
    chunks: AsyncGenerator<Buffer>,
    { secret = false, canFailAtEnd = false }: WriteOptions = {},
  ): Promise<void> {
    const { a, A, d, out } = this.#options;
    const encoded = a && !d ? encodeStream(chunks, { oneLine: A }) : chunks;
    try {
      await writeOutput(out, this.#counted(encoded), secret, this.#context);
    } catch (error) {
      if (canFailAtEnd && systemCode(error) === 'closed-pipe') while (!(await chunks.next()).done);
      throw error;
    } finally {
      await encoded.return(undefined);
    }
  }

  /** Yields the chunks and counts their bytes. If the writer stops early, `chunks` stays open. */
  async *#counted(chunks: AsyncGenerator<Buffer>): Chunks {
    for (let next; !(next = await chunks.next()).done;) {
      this.bytesWritten += next.value.length;
      yield next.value;
    }
  }

  /**
   * Reads the input in chunks. Blocking reads are faster, but while an output file is being written, signals are
   * handled only when the event loop turns.
   */
  async *#chunks(): AsyncGenerator<Buffer> {
    const source = this.#source;
    const buffer = Buffer.alloc(this.#options.a ? BASE64_CHUNK : CHUNK);
    const mayBlock = !this.#isToFile || (source.fd !== undefined && fstatSync(source.fd).isFile());
    for (let index = 1; ; index++) {
      const count = mayBlock ? source.readSync(buffer) : await source.read(buffer);
      if (count === 0) return;
      this.bytesRead += count;
      yield buffer.subarray(0, count);
      if (this.#isToFile && index % CHUNKS_PER_TURN === 0) await nextTurn();
    }
  }
}
