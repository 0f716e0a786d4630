import { closeSync, openSync } from 'node:fs';
import type { Sink } from './host.ts';

/** Chunks are a stream of bytes. Each chunk is valid only until the next is requested. */
export type Chunks = AsyncIterable<Buffer>;

export async function writeChunks(contents: Buffer | Chunks, sink: Sink): Promise<void> {
  if (Buffer.isBuffer(contents)) sink.write(contents);
  else for await (const chunk of contents) sink.write(chunk);
}

/** Yields the bytes of all the parts, one part after another. */
export async function* concatChunks(parts: readonly (Buffer | Chunks)[]): AsyncGenerator<Buffer> {
  for (const part of parts) yield* Buffer.isBuffer(part) ? [part] : part;
}

/** Opens a file, passes its descriptor to `use`, and closes it afterwards. */
export async function withFile<T>(
  path: string,
  flags: string | number,
  mode: number,
  use: (fd: number) => Promise<T> | T,
): Promise<T> {
  const fd = openSync(path, flags, mode);
  try {
    return await use(fd);
  } finally {
    closeSync(fd);
  }
}
