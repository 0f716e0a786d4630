/** Runs a cipher of the table, whoever implements it. */
import { createCipheriv, createDecipheriv, getCipherInfo } from 'node:crypto';
import { truncated } from '../base/errors.ts';
import { legacyFailure, startLegacyCipher } from '../base/legacy-provider.ts';
import { runtimeError } from '../base/runtime.ts';
import { idea } from './idea.ts';
import { startMode, type BlockCipher, type Direction, type Run } from './modes.ts';
import { startRc4 } from './rc4.ts';
import type { Cipher } from './table.ts';

export interface KeyAndIv {
  readonly key: Buffer;
  readonly iv: Buffer;
}

/** A bare cipher under way. `run` takes whole blocks, but for its last call in a mode that needs no padding. */
export interface CipherStream {
  readonly run: (data: Buffer) => Buffer | Promise<Buffer>;
  readonly close?: () => void;
}

/** Longer than any key. */
const BULK_BYTES = 65_536;

/** Whether its mode takes only whole blocks. */
export function needsPadding({ mode }: Cipher): boolean {
  return mode === 'cbc' || mode === 'ecb';
}

/** RFC 5652 section 6.3, where the mode needs it. */
export function pad(cipher: Cipher, plaintext: Buffer): Buffer {
  const padding = needsPadding(cipher) ? cipher.blockSize - (plaintext.length % cipher.blockSize) : 0;
  return Buffer.concat([plaintext, Buffer.alloc(padding, padding)]);
}

/** Undefined when the padding is wrong. Good padding proves nothing: a wrong key yields it 1 time in 256. */
export function unpad(cipher: Cipher, padded: Buffer): Buffer | undefined {
  if (!needsPadding(cipher)) return padded;
  const padding = padded.at(-1) ?? 0;
  const fits =
    padding >= 1 && padding <= cipher.blockSize && padded.subarray(-padding).every((byte) => byte === padding);
  return fits ? padded.subarray(0, -padding) : undefined;
}

export function encrypt(cipher: Cipher, keying: KeyAndIv, plaintext: Buffer): Promise<Buffer> {
  return runCipher(cipher, 'encrypt', keying, pad(cipher, plaintext));
}

/** Undefined when the padding is wrong. */
export async function decrypt(cipher: Cipher, keying: KeyAndIv, ciphertext: Buffer): Promise<Buffer | undefined> {
  return unpad(cipher, await runCipher(cipher, 'decrypt', keying, ciphertext));
}

/** Lets a reader report a cut file before it asks for a pass phrase. */
export function requireWholeBlocks(cipher: Cipher, data: Buffer): void {
  if (data.length > 0 && (!needsPadding(cipher) || data.length % cipher.blockSize === 0)) return;
  throw truncated('its encrypted data does not fill whole cipher blocks');
}

/** The bare cipher, without padding. */
export async function runCipher(cipher: Cipher, direction: Direction, keying: KeyAndIv, data: Buffer): Promise<Buffer> {
  requireWholeBlocks(cipher, data);
  const { run, close } = await startCipher(cipher, direction, keying, { isBulk: data.length > BULK_BYTES });
  try {
    return await run(data);
  } finally {
    close?.();
  }
}

/** The block ciphers in JavaScript are too slow for bulk data, which goes to Node's own where it can. */
export async function startCipher(
  cipher: Cipher,
  direction: Direction,
  { key, iv }: KeyAndIv,
  { isBulk }: { readonly isBulk: boolean },
): Promise<CipherStream> {
  const { implementation, mode, name } = cipher;
  if (implementation === 'native') return { run: startNative(name, direction, { key, iv }) };
  if (implementation === 'rc4') return { run: startRc4(key) };
  const isPlainMode = mode === 'cbc' || mode === 'ecb' || mode === 'cfb' || mode === 'ofb';
  // CFB1 and CFB8 cost a block for every bit or byte, so they count as bulk. Three equal keys make 3DES plain DES.
  if (!isPlainMode || (implementation === 'des' && isBulk))
    return { run: startNative(`des-ede3-${mode}`, direction, { key: Buffer.alloc(24, key), iv }) };
  // Node cannot be told RC2's effective key size.
  if (implementation === 'legacy' || (isBulk && cipher.effectiveBits === undefined)) {
    const child = await startLegacyCipher({ operation: direction, algorithm: name, key, iv });
    if (child) return child;
    if (implementation === 'legacy') throw legacyFailure(name);
  }
  return { run: startMode(mode, await blockCipher(cipher, key), direction, iv) };
}

/** False for one that this build of Node was made without. */
export function isAvailable({ implementation, name }: Cipher): boolean {
  return implementation !== 'native' || getCipherInfo(name.toLowerCase()) !== undefined;
}

async function blockCipher({ implementation, effectiveBits }: Cipher, key: Buffer): Promise<BlockCipher> {
  if (implementation === 'idea') return idea(key);
  const { des, desx, rc2 } = await import('./forge.ts');
  if (implementation === 'rc2') return rc2(key, effectiveBits ?? 8 * key.length);
  return implementation === 'desx' ? desx(key) : des(key);
}

function startNative(name: string, direction: Direction, { key, iv }: KeyAndIv): Run {
  // Deno knows only lower case.
  const id = name.toLowerCase();
  if (!getCipherInfo(id)) throw runtimeError(`lacks the cipher ${name}`);
  const cipher = direction === 'encrypt' ? createCipheriv(id, key, iv) : createDecipheriv(id, key, iv);
  cipher.setAutoPadding(false);
  return (data) => cipher.update(data);
}
