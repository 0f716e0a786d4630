/** Standard input for a command that may finish while the input is still open. */
import { ioError } from './descriptors.ts';
import type { Host } from './host.ts';
import { streamInput } from './input.ts';

/**
 * Yields standard input in chunks, which stay valid. A process cannot exit while a read of a descriptor is waiting, so
 * the real standard input is read through Node's stream, which waits without blocking.
 */
export async function* interactiveInput(host: Host): AsyncGenerator<Buffer> {
  try {
    if (host.stdin.fd === 0) yield* process.stdin.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>;
    else for await (const chunk of streamInput(undefined, host)) yield Buffer.from(chunk);
  } catch (error) {
    throw ioError('read standard input', error);
  }
}
