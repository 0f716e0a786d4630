/**
 * RSA encryption (RFC 8017 section 7). The padding is done here, since Node's versions differ on whether and how they
 * remove PKCS#1 v1.5 padding, and none takes a mask digest for OAEP.
 *
 * An attacker who learns why a padding is wrong can decrypt (see the notes to sections 7.1.2 and 7.2.2). So between the
 * private operation and the single final check, no branch, index or loop bound depends on a decrypted byte. Conditions
 * are held as Bits, and combined by arithmetic.
 */
import { hash, randomBytes, randomInt } from 'node:crypto';
import { byteLength, toBytes } from '../base/bigint.ts';
import { TslError } from '../base/errors.ts';
import { xor } from '../ciphers/modes.ts';
import { computeHmac, digestNamed, mgf1, type Digest } from '../digests/table.ts';
import type { RsaKey } from '../keys/model.ts';
import {
  asBlock,
  privateOperation,
  publicOperation,
  requirePaddingDigests,
  spareBytes,
  unpaddedBlock,
} from './rsa-primitives.ts';

export type RsaPadding =
  | { readonly mode: 'pkcs1' }
  | { readonly mode: 'none' }
  | { readonly mode: 'oaep'; readonly digest: Digest; readonly maskDigest: Digest; readonly label?: Buffer };

type Oaep = Extract<RsaPadding, { mode: 'oaep' }>;

/** A Bit is 1 for true and 0 for false. */
type Bit = number;

/** A Decoded holds a message as the end of `block`, from `start` on. Only the block's length is public. */
interface Decoded {
  readonly block: Buffer;
  readonly start: number;
  readonly isValid: Bit;
}

const MIN_PKCS1_FILLER = 8;
const TOO_LONG_HINT = 'RSA encrypts a short secret, such as a key; cms -encrypt takes a file of any size';

// These branch-free comparisons are correct for numbers from 0 to 2^30.
const isLess = (a: number, b: number): Bit => (a - b) >>> 31;
const isEqual = (a: number, b: number): Bit => isLess(a ^ b, 1);
const not = (bit: Bit): Bit => bit ^ 1;
/**
 * Selects a value without branching. The mask is not -bit, since V8 would take another path for minus zero, which it
 * does not store as a small integer.
 */
const choose = (bit: Bit, ifSet: number, ifClear: number): number => ifSet ^ ((bit - 1) & (ifSet ^ ifClear));

export function rsaEncrypt(key: RsaKey, padding: RsaPadding, message: Buffer): Buffer {
  requireUsable(key, padding);
  if (key.e === 1n) throw new TslError('invalid-key', 'the RSA key has the exponent 1, which would hide nothing');
  if (padding.mode === 'none') return publicOperation(key, unpaddedBlock(key, message));
  const filler = spareBytes(key, message, overhead(padding), TOO_LONG_HINT);
  return publicOperation(key, padding.mode === 'oaep' ? padOaep(padding, filler, message) : padPkcs1(filler, message));
}

/**
 * Decrypts a ciphertext, and returns undefined if it is invalid in any way. It throws only if the key or digest is
 * unusable for every ciphertext.
 */
export function rsaDecrypt(key: RsaKey, padding: RsaPadding, ciphertext: Buffer): Buffer | undefined {
  const { block, start, isValid } = decode(key, padding, ciphertext);
  return isValid === 1 ? block.subarray(start) : undefined;
}

/**
 * Decrypts a key of `length` bytes without revealing failure: if the padding or the length is wrong, it returns a
 * pseudorandom key (RFC 3218 section 2.3.2). That key is the same each time, since otherwise decrypting twice would
 * distinguish it from a real one.
 */
export function rsaUnwrapKey(key: RsaKey, padding: RsaPadding, ciphertext: Buffer, length: number): Buffer {
  const fallback = fallbackKey(key, padding, ciphertext, length);
  const { block, start, isValid } = decode(key, padding, ciphertext);
  const expected = block.length - length;
  if (expected < 0) return fallback;
  const isKey = isValid & isEqual(start, expected);
  return Buffer.from(fallback.map((byte, i) => choose(isKey, block.readUInt8(expected + i), byte)));
}

/**
 * Derives the pseudorandom key for an invalid ciphertext. Like a real key, it depends on the ciphertext's value, and
 * not on its number of leading zeros.
 */
function fallbackKey(key: RsaKey, { mode }: RsaPadding, ciphertext: Buffer, length: number): Buffer {
  const sha256 = digestNamed('sha256');
  const secret = toBytes(key.secret?.d ?? 0n, byteLength(key.n));
  const hmacInput = Buffer.concat([Buffer.from(`${mode} ${length} `), asBlock(key, ciphertext) ?? ciphertext]);
  return mgf1(sha256, computeHmac(sha256, secret, hmacInput), length);
}

function requireUsable(key: RsaKey, padding: RsaPadding): void {
  if (key.pss) throw new TslError('unsupported', 'an RSA-PSS key is for signatures, and cannot encrypt or decrypt');
  if (padding.mode === 'oaep') requirePaddingDigests(padding.digest, padding.maskDigest);
}

/** Returns the minimum number of bytes that a padding adds (section 7.1.1 step 1b, and section 7.2.1 step 1). */
function overhead(padding: RsaPadding): number {
  if (padding.mode === 'none') return 0;
  return padding.mode === 'oaep' ? 2 * padding.digest.length + 2 : MIN_PKCS1_FILLER + 3;
}

/** Pads as in section 7.2.1 step 2: EM = 00 || 02 || PS || 00 || M, where PS is random nonzero bytes. */
function padPkcs1(extraFiller: number, message: Buffer): Buffer {
  const filler = Uint8Array.from({ length: MIN_PKCS1_FILLER + extraFiller }, () => randomInt(1, 256));
  return Buffer.concat([Buffer.of(0, 2), filler, Buffer.of(0), message]);
}

const labelHash = ({ digest, label }: Oaep): Buffer => hash(digest.id, label ?? '', 'buffer');
const masked = (data: Buffer, seed: Buffer, { maskDigest }: Oaep): Buffer =>
  xor(data, mgf1(maskDigest, seed, data.length));

/**
 * Pads as in section 7.1.1 step 2: EM = 00 || maskedSeed || maskedDB, where DB = lHash || PS || 01 || M and PS is
 * zeros. The letters below name the substeps.
 */
function padOaep(oaep: Oaep, filler: number, message: Buffer): Buffer {
  const block = Buffer.concat([labelHash(oaep), Buffer.alloc(filler), Buffer.of(1), message]); // a to c
  const seed = randomBytes(oaep.digest.length); // d
  const maskedBlock = masked(block, seed, oaep); // e, f
  return Buffer.concat([Buffer.of(0), masked(seed, maskedBlock, oaep), maskedBlock]); // g to i
}

/** Decrypts a ciphertext and checks its padding (sections 7.1.2 and 7.2.2). */
function decode(key: RsaKey, padding: RsaPadding, ciphertext: Buffer): Decoded {
  requireUsable(key, padding);
  // Step 1 and the range check of step 2b may return early, since anyone can do them with the public key.
  const input = asBlock(key, ciphertext);
  if (!input || input.length < overhead(padding)) return { block: Buffer.alloc(0), start: 0, isValid: 0 };
  const encoded = privateOperation(key, input); // Step 2
  if (padding.mode === 'none') return { block: encoded, start: 0, isValid: 1 };
  return padding.mode === 'oaep' ? unpadOaep(padding, encoded) : unpadPkcs1(encoded);
}

/** Checks PKCS#1 v1.5 padding and locates the message, without branching on the contents (section 7.2.2 step 3). */
function unpadPkcs1(block: Buffer): Decoded {
  let separator = 0;
  let isFound = 0;
  for (let i = 2; i < block.length; i++) {
    const isZero = isEqual(block.readUInt8(i), 0);
    separator = choose(isZero & not(isFound), i, separator);
    isFound |= isZero;
  }
  const isValid =
    isEqual(block.readUInt8(0), 0) & // The first octet is 00,
    isEqual(block.readUInt8(1), 2) & // the second is 02,
    isFound & // a 00 separates PS from M,
    not(isLess(separator, 2 + MIN_PKCS1_FILLER)); // and PS has at least 8 octets.
  return { block, start: separator + 1, isValid };
}

/** Checks OAEP padding and locates the message (section 7.1.2 step 3). The letters below name the substeps. */
function unpadOaep(oaep: Oaep, encoded: Buffer): Decoded {
  const expected = labelHash(oaep); // a
  const { length } = expected;
  const maskedSeed = encoded.subarray(1, 1 + length);
  const maskedBlock = encoded.subarray(1 + length); // b
  const seed = masked(maskedSeed, maskedBlock, oaep); // c, d
  const block = masked(maskedBlock, seed, oaep); // e, f

  // Substep g splits DB into lHash', PS, 01 and M.
  let difference = 0;
  let separator = 0;
  let isFound = 0;
  let hasStray = 0;
  for (let i = 0; i < length; i++) difference |= block.readUInt8(i) ^ expected.readUInt8(i);
  for (let i = length; i < block.length; i++) {
    const isOne = isEqual(block.readUInt8(i), 1);
    separator = choose(isOne & not(isFound), i, separator);
    isFound |= isOne;
    hasStray |= not(isFound) & not(isEqual(block.readUInt8(i), 0));
  }
  const isValid =
    isEqual(encoded.readUInt8(0), 0) & // Y is zero,
    isEqual(difference, 0) & // lHash' is lHash,
    isFound & // a 01 separates PS from M,
    not(hasStray); // and PS is all zeros.
  return { block, start: separator + 1, isValid };
}
