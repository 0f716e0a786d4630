/** Sources and sinks in memory, for running a command inside another program. */
import type { Sink, Source } from './host.ts';

export function memorySource(bytes: Buffer): Source {
  let offset = 0;
  const readSync = (into: Buffer): number => {
    const count = bytes.copy(into, 0, offset);
    offset += count;
    return count;
  };
  return { readSync, read: (into) => Promise.resolve(readSync(into)), isUsed: () => offset > 0 };
}

export function memorySink(): Sink & { contents(): Buffer } {
  const chunks: Buffer[] = [];
  return {
    write: (bytes) => void chunks.push(Buffer.from(bytes)),
    isTerminal: () => false,
    contents: () => Buffer.concat(chunks),
  };
}
