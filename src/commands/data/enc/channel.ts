/** The two ends of `enc`: its files, with the base64 on the ciphertext's side. */
import { fstatSync } from 'node:fs';
import { decodeStream, encodeStream } from '../../../base/base64.ts';
import { systemCode } from '../../../base/errors.ts';
import type { Chunks } from '../../../io/chunks.ts';
import type { Source } from '../../../io/host.ts';
import { fileAt, writeOutput } from '../../../io/output.ts';
import { nextTurn } from '../../../io/signals.ts';
import type { Context } from '../../command.ts';
import type { EncOptions } from './flags.ts';

/** Node allocates each result of a cipher anew, and from 128 KiB on glibc asks the kernel for each. */
const CHUNK = 112 * 1024;
/** Likewise V8, for each string of that size. */
const BASE64_CHUNK = 64 * 1024;
const CHUNKS_PER_TURN = 16;

interface Writing {
  /** A new file then gets mode 0600. */
  readonly secret?: boolean;
  /** Whether the chunks may yet fail at their end, which a closed pipe must not hide. */
  readonly hasVerdict?: boolean;
}

export class Channel {
  readonly #source: Source;
  readonly #options: EncOptions;
  readonly #context: Context;
  readonly #isToFile: boolean;
  bytesRead = 0;
  bytesWritten = 0;

  /** Fails if the output could not be written, before any pass phrase is asked for. */
  constructor(source: Source, options: EncOptions, context: Context) {
    this.#source = source;
    this.#options = options;
    this.#context = context;
    this.#isToFile = fileAt(options.out, context) !== undefined;
  }

  read(): AsyncGenerator<Buffer> {
    return this.#options.a && this.#options.d ? decodeStream(this.#chunks()) : this.#chunks();
  }

  async write(chunks: AsyncGenerator<Buffer>, { secret = false, hasVerdict = false }: Writing = {}): Promise<void> {
    const { a, A, d, out } = this.#options;
    const encoded = a && !d ? encodeStream(chunks, { oneLine: A }) : chunks;
    try {
      await writeOutput(out, this.#counted(encoded), secret, this.#context);
    } catch (error) {
      if (hasVerdict && systemCode(error) === 'closed-pipe') while (!(await chunks.next()).done);
      throw error;
    } finally {
      await encoded.return(undefined);
    }
  }

  /** A writer that gives up leaves `chunks` open. */
  async *#counted(chunks: AsyncGenerator<Buffer>): Chunks {
    for (let next; !(next = await chunks.next()).done;) {
      this.bytesWritten += next.value.length;
      yield next.value;
    }
  }

  /** A blocking read is the faster. But while a file is written, a signal is handled only in turns of the event loop. */
  async *#chunks(): AsyncGenerator<Buffer> {
    const [source, buffer] = [this.#source, Buffer.alloc(this.#options.a ? BASE64_CHUNK : CHUNK)];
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
