/** The bare RSA operations of RFC 8017 section 5, by node:crypto, which blinds the private one. */
import { constants, privateDecrypt, publicEncrypt } from 'node:crypto';
import { byteLength, toBytes } from '../base/bigint.ts';
import { TslError, usageError } from '../base/errors.ts';
import { isExtendable, type Digest } from '../digests/table.ts';
import { isPrivate, publicPart, type Key, type RsaKey } from '../keys/model.ts';
import { describeKey } from '../keys/types.ts';
import { toKeyObject } from './node-key.ts';

/** Returns the key, or throws unless it is an RSA key. `purpose` is a verb, such as "encrypt". */
export function requireRsaKey(key: Key, purpose: string): RsaKey {
  if (key.type === 'rsa') return key;
  throw new TslError('wrong-type', `${describeKey(key)} cannot ${purpose}: only an RSA key can`);
}

/**
 * Left-pads a number to the length of the modulus, or returns undefined if it is too long or not below the modulus.
 * Like OpenSSL, and unlike RFC 8017, it accepts a number whose leading zeros were dropped.
 */
export function asBlock({ n }: RsaKey, bytes: Buffer): Buffer | undefined {
  const length = byteLength(n);
  if (bytes.length > length) return undefined;
  const block = Buffer.concat([Buffer.alloc(length - bytes.length), bytes]);
  return block.compare(toBytes(n)) < 0 ? block : undefined;
}

/** Applies the public key to a block (RSAEP and RSAVP1). */
export function publicOperation(key: RsaKey, block: Buffer): Buffer {
  return operate(publicEncrypt, publicPart(key), block);
}

/** Applies the private key to a block (RSADP and RSASP1). */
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

/** Returns the input as a block without padding. It must be as long as the modulus, and numerically below it. */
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

/**
 * Returns how many bytes of a block remain after `input` and the padding's `overhead`. It throws if they do not fit.
 */
export function spareBytes({ n }: RsaKey, input: Buffer, overhead: number, hint?: string): number {
  const maxLength = byteLength(n) - overhead;
  if (maxLength < 0) throw new TslError('unsupported', 'the RSA key is too small for this padding and digest');
  if (input.length <= maxLength) return maxLength - input.length;
  throw usageError(`the input is too long: this key and padding take at most ${maxLength} bytes`, hint);
}

/** Throws unless OAEP and PSS, which compute these digests themselves, can use them all. */
export function requirePaddingDigests(...digests: readonly Digest[]): void {
  const unusable = digests.find((digest) => digest.legacy || isExtendable(digest));
  if (unusable) throw new TslError('unsupported', `the digest ${unusable.name} cannot serve in RSA padding`);
}
