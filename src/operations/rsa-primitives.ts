/** The bare RSA operations of RFC 8017 section 5, by node:crypto, which blinds the private one. */
import { constants, privateDecrypt, publicEncrypt } from 'node:crypto';
import { byteLength, toBytes } from '../base/bigint.ts';
import { TslError, usageError } from '../base/errors.ts';
import { isExtendable, type Digest } from '../digests/table.ts';
import { isPrivate, publicPart, type RsaKey } from '../keys/model.ts';
import { toKeyObject } from './signatures/message.ts';

/**
 * A number below the modulus, in as many bytes as that has; undefined for any other. Like OpenSSL, and unlike RFC 8017,
 * it takes one whose leading zeros were dropped.
 */
export function asBlock({ n }: RsaKey, bytes: Buffer): Buffer | undefined {
  const length = byteLength(n);
  if (bytes.length > length) return undefined;
  const block = Buffer.concat([Buffer.alloc(length - bytes.length), bytes]);
  return block.compare(toBytes(n)) < 0 ? block : undefined;
}

/** RSAEP and RSAVP1. */
export function publicOperation(key: RsaKey, block: Buffer): Buffer {
  return operate(publicEncrypt, publicPart(key), block);
}

/** RSADP and RSASP1. */
export function privateOperation(key: RsaKey, block: Buffer): Buffer {
  if (!isPrivate(key)) throw new TslError('is-public-key', 'a public key can neither sign nor decrypt');
  return operate(privateDecrypt, key, block);
}

function operate(operation: typeof publicEncrypt, key: RsaKey, block: Buffer): Buffer {
  try {
    return operation({ key: toKeyObject({ ...key, pss: undefined }), padding: constants.RSA_NO_PADDING }, block);
  } catch {
    throw new TslError(
      'invalid-key',
      'the RSA key cannot be used',
      'it may be too large, or broken: pkey -check tells',
    );
  }
}

/** Without padding, the input is the number itself. */
export function unpaddedBlock(key: RsaKey, input: Buffer): Buffer {
  const length = byteLength(key.n);
  if (input.length !== length) {
    const problem = `the input is too ${input.length > length ? 'long' : 'short'}`;
    throw usageError(`${problem}: without padding, this key takes exactly ${length} bytes`);
  }
  const block = asBlock(key, input);
  if (!block) throw usageError('the input is too large: without padding, it must be below the modulus');
  return block;
}

/** How many bytes a block has to spare beside `input` and the `overhead` of its padding. */
export function spareBytes({ n }: RsaKey, input: Buffer, overhead: number, hint?: string): number {
  const most = byteLength(n) - overhead;
  if (most < 0) throw new TslError('unsupported', 'the RSA key is too small for this padding and digest');
  if (input.length <= most) return most - input.length;
  throw usageError(`the input is too long: this key and padding take at most ${most} bytes`, hint);
}

/** For the digests that OAEP and PSS compute themselves. */
export function requirePaddingDigests(...digests: readonly Digest[]): void {
  const unfit = digests.find((digest) => digest.legacy || isExtendable(digest));
  if (unfit) throw new TslError('unsupported', `the digest ${unfit.name} cannot serve in RSA padding`);
}
