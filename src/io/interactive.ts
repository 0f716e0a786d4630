/** Standard input for a command that may finish while the input is still open. */
import { ioError } from './descriptors.ts';
import type { Host } from './host.ts';

const CHUNK = 65_536;

/**
 * Yields standard input in chunks, which stay valid. A process cannot exit while a read of a descriptor is waiting, so
 * the real standard input is read through Node's stream, which waits without blocking. It is no error if a key
 * or a pass phrase has used up the input, since there need be nothing to send.
 */
export async function* interactiveInput(host: Host): AsyncGenerator<Buffer> {
  try {
    if (host.stdin.fd === 0) yield* process.stdin.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>;
    else {
      const buffer = Buffer.alloc(CHUNK);
      for (let count; (count = await host.stdin.read(buffer)) > 0;) yield Buffer.from(buffer.subarray(0, count));
    }
  } catch (error) {
    throw ioError('read standard input', error);
  }
}
