/** Reads a stream to its end, and calls `enforceSize` as it grows. Chunks are copied, since a source may reuse them. */
export async function collectChunks(
  chunks: AsyncIterable<Buffer>,
  enforceSize?: (bytes: number) => void,
): Promise<Buffer> {
  const copies: Buffer[] = [];
  let length = 0;
  for await (const chunk of chunks) {
    enforceSize?.((length += chunk.length));
    copies.push(Buffer.from(chunk));
  }
  return Buffer.concat(copies);
}
