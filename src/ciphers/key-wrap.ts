/** Key wrap by node:crypto: AES (RFC 3394), AES with padding (RFC 5649) and triple DES (RFC 3217). */
import { createCipheriv, createDecipheriv } from 'node:crypto';
import { bestEffort } from '../base/best-effort.ts';
import { usageError } from '../base/errors.ts';
import { nativeCipherName } from './native.ts';
import type { Cipher, KeyAndIv } from './table.ts';

/** Key wrap works on half blocks of AES. */
const UNIT = 8;

/** Returns the initial value that the cipher's RFC prescribes, which unwrapping checks. */
export function standardIv({ mode, ivLength }: Cipher): Buffer {
  return Buffer.alloc(ivLength, mode === 'wrap-pad' ? 'a65959a6' : 'a6', 'hex');
}

export function wrapKey(cipher: Cipher, { key, iv }: KeyAndIv, plaintext: Buffer): Buffer {
  if (cipher.mode === 'wrap' && (plaintext.length < 2 * UNIT || plaintext.length % UNIT !== 0)) {
    const message = `${cipher.name} takes a multiple of ${UNIT} bytes, from ${2 * UNIT} up, and not ${plaintext.length}`;
    throw usageError(message, `${cipher.name}-pad takes any length`);
  }
  const wrapping = createCipheriv(nativeCipherName(cipher.name), key, iv);
  return Buffer.concat([wrapping.update(plaintext), wrapping.final()]);
}

/** Returns the plaintext, or undefined if the integrity check fails. */
export function unwrapKey(cipher: Cipher, { key, iv }: KeyAndIv, ciphertext: Buffer): Buffer | undefined {
  if (ciphertext.length < 2 * UNIT || ciphertext.length % UNIT !== 0) return undefined;
  const unwrapping = createDecipheriv(nativeCipherName(cipher.name), key, iv);
  return bestEffort(() => Buffer.concat([unwrapping.update(ciphertext), unwrapping.final()]));
}
