/** Returns the root certificates that are built into Node, as PEM. node:tls is slow to load, so it loads on use. */
export async function nodeRoots(): Promise<Buffer> {
  return Buffer.from((await import('node:tls')).rootCertificates.join('\n'));
}
