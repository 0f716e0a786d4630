/** Encryption and decryption with any cipher in table.ts, whichever library implements it. */
import { createCipheriv, createDecipheriv, getCipherInfo } from 'node:crypto';
import { truncated } from '../base/errors.ts';
import { legacyFailure, startLegacyCipher } from '../base/legacy-provider.ts';
import { idea } from './idea.ts';
import { unwrapKey, wrapKey } from './key-wrap.ts';
import { startMode, type Direction, type CipherUpdate } from './modes.ts';
import { nativeCipherName } from './native.ts';
import { startRc4 } from './rc4.ts';
import { isKeyWrap, type Cipher, type KeyAndIv } from './table.ts';

/**
 * A CipherStream is a cipher in progress, without padding. `run` takes whole blocks, except that its last call may take
 * a partial block in a mode that needs no padding.
 */
export interface CipherStream {
  readonly run: (data: Buffer) => Buffer | Promise<Buffer>;
  readonly close?: () => void;
}

/** Data longer than this counts as bulk data. The threshold is above the length of any encoded key. */
const BULK_BYTES = 65_536;

/** Reports whether the cipher's mode takes only whole blocks. */
export function needsPadding({ mode }: Cipher): boolean {
  return mode === 'cbc' || mode === 'ecb';
}

/** Appends the padding of RFC 5652 section 6.3, if the cipher's mode needs it. */
export function pad(cipher: Cipher, plaintext: Buffer): Buffer {
  const padding = needsPadding(cipher) ? cipher.blockSize - (plaintext.length % cipher.blockSize) : 0;
  return Buffer.concat([plaintext, Buffer.alloc(padding, padding)]);
}

/**
 * Removes the padding, or returns undefined if it is invalid. Valid padding does not prove that the key is right: a
 * wrong key yields it 1 time in 256.
 */
export function unpad(cipher: Cipher, padded: Buffer): Buffer | undefined {
  if (!needsPadding(cipher)) return padded;
  const padding = padded.at(-1) ?? 0;
  const isValid =
    padding >= 1 && padding <= cipher.blockSize && padded.subarray(-padding).every((byte) => byte === padding);
  return isValid ? padded.subarray(0, -padding) : undefined;
}

/** Pads the plaintext if the mode needs it, and encrypts it. */
export async function encrypt(cipher: Cipher, keyAndIv: KeyAndIv, plaintext: Buffer): Promise<Buffer> {
  if (isKeyWrap(cipher)) return wrapKey(cipher, keyAndIv, plaintext);
  return runCipher(cipher, 'encrypt', keyAndIv, pad(cipher, plaintext));
}

/** Decrypts and removes the padding. Returns undefined if the padding is invalid, or if unwrapping fails. */
export async function decrypt(cipher: Cipher, keyAndIv: KeyAndIv, ciphertext: Buffer): Promise<Buffer | undefined> {
  if (isKeyWrap(cipher)) return unwrapKey(cipher, keyAndIv, ciphertext);
  return unpad(cipher, await runCipher(cipher, 'decrypt', keyAndIv, ciphertext));
}

/**
 * Throws if the data is empty, or ends in a partial block that the mode does not allow. A decoder calls this to report
 * a truncated file before it asks for a pass phrase.
 */
export function requireWholeBlocks(cipher: Cipher, data: Buffer): void {
  if (data.length > 0 && (!needsPadding(cipher) || data.length % cipher.blockSize === 0)) return;
  throw truncated('its encrypted data does not fill whole cipher blocks');
}

/** Encrypts or decrypts the data without adding or removing padding. */
export async function runCipher(
  cipher: Cipher,
  direction: Direction,
  keyAndIv: KeyAndIv,
  data: Buffer,
): Promise<Buffer> {
  requireWholeBlocks(cipher, data);
  const { run, close } = await startCipher(cipher, direction, keyAndIv, { isBulk: data.length > BULK_BYTES });
  try {
    return await run(data);
  } finally {
    close?.();
  }
}

/**
 * Chooses an implementation of the cipher and starts it. The block ciphers written in JavaScript are too slow for bulk
 * data, so Node's own ciphers process such data if possible.
 */
export async function startCipher(
  cipher: Cipher,
  direction: Direction,
  { key, iv }: KeyAndIv,
  { isBulk }: { readonly isBulk: boolean },
): Promise<CipherStream> {
  const { implementation, mode, name, effectiveBits } = cipher;
  if (implementation === 'native') return { run: startNative(name, direction, { key, iv }) };
  if (implementation === 'rc4') return { run: startRc4(key) };
  const isFullBlockMode = mode === 'cbc' || mode === 'ecb' || mode === 'cfb' || mode === 'ofb';
  // CFB1 and CFB8 encrypt a whole block for every bit or byte, so they always count as bulk work. Triple DES with three
  // equal keys is single DES.
  if (!isFullBlockMode || (implementation === 'des' && isBulk))
    return { run: startNative(`des-ede3-${mode}`, direction, { key: Buffer.alloc(24, key), iv }) };
  // Node has no option for RC2's effective key size, so a cipher that sets one stays in JavaScript.
  if (implementation === 'legacy' || (isBulk && effectiveBits === undefined)) {
    const child = await startLegacyCipher({ operation: direction, algorithm: name, key, iv });
    if (child) return child;
    if (implementation === 'legacy') throw legacyFailure(name);
  }
  const block =
    implementation === 'idea' ? idea(key) : (await import('./forge.ts'))[implementation](key, effectiveBits);
  return { run: startMode(mode, block, direction, iv) };
}

/** Reports whether the cipher is available, which it is unless this build of Node was compiled without it. */
export function isAvailable({ implementation, name }: Cipher): boolean {
  return implementation !== 'native' || getCipherInfo(name.toLowerCase()) !== undefined;
}

function startNative(name: string, direction: Direction, { key, iv }: KeyAndIv): CipherUpdate {
  const id = nativeCipherName(name);
  const cipher = direction === 'encrypt' ? createCipheriv(id, key, iv) : createDecipheriv(id, key, iv);
  cipher.setAutoPadding(false);
  return (data) => cipher.update(data);
}
