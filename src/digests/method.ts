/** What `dgst` computes over each input, and the line in which it prints the result. */
import { createHash, createHmac } from 'node:crypto';
import { hexPairs } from '../base/display.ts';
import { usageError } from '../base/errors.ts';
import { MiB } from '../base/limits.ts';
import { KECCAK_DIGESTS, type Digest } from './table.ts';

const LONGEST_XOF = MiB;

/** An Accumulator consumes a stream and returns a digest, a MAC, a signature or the result of a verification. */
export interface Accumulator<T> {
  update(chunk: Buffer): void;
  finish(): Promise<T> | T;
}

/**
 * A Method is the hash, MAC or signature that is computed over each input. OpenSSL labels the result with the name of
 * the digest, and for a file also with the key type.
 */
export interface Method {
  readonly name: string;
  readonly keyType?: string;
  start(): Accumulator<Buffer>;
}

/**
 * Returns the name of the digest for the output. The older name (SHA256, not SHA2-256) is used if no digest was given,
 * or if it was given by the name of a signature algorithm.
 */
export function digestLabel({ name, id }: Digest, givenName: string | undefined): string {
  return givenName === undefined || /rsa/i.test(givenName) ? id.toUpperCase() : name;
}

/** Returns the method for a hash, or with a key for an HMAC. `givenName` is the name by which the digest was chosen. */
export async function hashingMethod(
  digest: Digest,
  givenName: string | undefined,
  key: Buffer | undefined,
  outputLength = digest.length,
): Promise<Method> {
  if (outputLength > LONGEST_XOF) throw usageError(`the value of -xoflen must be at most ${LONGEST_XOF}`);
  const keccak = KECCAK_DIGESTS.includes(digest) ? await import('./keccak.ts') : undefined;
  return {
    name: digestLabel(digest, givenName),
    keyType: key && 'HMAC',
    start() {
      const hash =
        keccak?.startKeccak(digest, key) ??
        (key ? createHmac(digest.id, key) : createHash(digest.id, { outputLength }));
      return { update: (chunk) => void hash.update(chunk), finish: () => Buffer.from(hash.digest()) };
    },
  };
}

interface LineLayout {
  /** The name of the file is undefined for standard input. */
  readonly file: string | undefined;
  readonly hasColons?: boolean;
  /** If set, the line has the layout of sha256sum. */
  readonly isCoreutils?: boolean;
}

export function resultLine(
  result: Buffer,
  { name, keyType }: Method,
  { file, hasColons, isCoreutils }: LineLayout,
): string {
  const label = file ?? 'stdin';
  const hex = hexPairs(result).join(hasColons ? ':' : '');
  if (isCoreutils) return `${label.includes('\n') ? '\\' : ''}${hex} *${label.replaceAll('\n', '\\n')}\n`;
  return `${file !== undefined && keyType ? `${keyType}-` : ''}${name}(${label})= ${hex}\n`;
}
