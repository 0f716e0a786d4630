/** Standard input for a command that may finish while the input is still open. */
import { Readable } from 'node:stream';
import { ioError } from './descriptors.ts';
import type { Host } from './host.ts';
import { streamInput } from './input.ts';

/**
 * Starts to read standard input, and returns its chunks. A process cannot exit while a read of a descriptor is waiting,
 * so the real standard input is read through Node's stream, which waits without blocking.
 */
export function interactiveInput(host: Host): AsyncIterable<Buffer> {
  const stream = host.stdin.fd === 0 ? process.stdin : Readable.from(copiedChunks(host), { objectMode: false });
  // An error is thrown when the chunks are read, and must not end the process before that.
  stream.once('error', () => undefined).read(0);
  return chunksOf(stream);
}

async function* copiedChunks(host: Host): AsyncGenerator<Buffer> {
  for await (const chunk of streamInput(undefined, host)) yield Buffer.from(chunk);
}

async function* chunksOf(stream: Readable): AsyncGenerator<Buffer> {
  try {
    yield* stream.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>;
  } catch (error) {
    throw ioError('read standard input', error);
  }
}
