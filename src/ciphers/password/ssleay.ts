/**
 * The traditional encryption of a PEM key (after RFC 1421 section 4.6.1):
 *
 *     Proc-Type: 4,ENCRYPTED
 *     DEK-Info: <cipher>,<IV in hex>
 */
import { randomBytes } from 'node:crypto';
import { statedLength } from '../../asn1/cursor.ts';
import { damaged, truncated, TslError } from '../../base/errors.ts';
import { decrypt, encrypt, requireWholeBlocks, runCipher } from '../crypt.ts';
import { cipherNamed, type Cipher, type KeyAndIv } from '../table.ts';
import type { Unlocker } from './unlocker.ts';

/** A DekInfo holds the two values of a DEK-Info header: the cipher's name, and the IV in hex. */
export interface DekInfo {
  readonly cipher: string;
  readonly iv: string;
}

export const SALT_LENGTH = 8;

/**
 * Computes OpenSSL's EVP_BytesToKey with one round. The result is the first `length` bytes of D(1) || D(2) || ...,
 * where D(i) = hash(D(i - 1) || pass phrase || salt).
 */
export function bytesToKey(hash: (data: Buffer) => Buffer, passphrase: Buffer, salt: Buffer, length: number): Buffer {
  const blocks: Buffer[] = [];
  while (Buffer.concat(blocks).length < length)
    blocks.push(hash(Buffer.concat([...blocks.slice(-1), passphrase, salt])));
  return Buffer.concat(blocks, length);
}

/** Derives the key with MD5, using the start of the IV as the salt. */
async function deriveKey(cipher: Cipher, passphrase: Buffer, iv: Buffer): Promise<KeyAndIv> {
  const { md5 } = await import('../forge.ts');
  return { key: bytesToKey(md5, passphrase, iv.subarray(0, SALT_LENGTH), cipher.keyLength), iv };
}

/** Returns the cipher, and throws unless its IV is long enough to provide the salt. */
export function requireSsleayCipher(cipher: Cipher): Cipher {
  if (cipher.ivLength >= SALT_LENGTH) return cipher;
  throw new TslError(
    'unsupported',
    `the cipher ${cipher.name} has no IV, which a traditional PEM key needs as its salt`,
  );
}

export async function encryptSsleay(
  cipher: Cipher,
  passphrase: Buffer,
  plaintext: Buffer,
): Promise<{ dekInfo: DekInfo; ciphertext: Buffer }> {
  const iv = randomBytes(cipher.ivLength);
  const ciphertext = await encrypt(cipher, await deriveKey(cipher, passphrase, iv), plaintext);
  return { dekInfo: { cipher: cipher.name, iv: iv.toString('hex').toUpperCase() }, ciphertext };
}

/**
 * Decrypts the body of a PEM block, and returns what `recognise` makes of the plaintext. `recognise` must return
 * undefined for the random bytes that a wrong pass phrase yields.
 */
export function decryptSsleay<T>(
  dekInfo: DekInfo,
  ciphertext: Buffer,
  unlocker: Unlocker,
  recognise: (plaintext: Buffer) => T | undefined,
): Promise<T> {
  const cipher = requireSsleayCipher(cipherNamed(dekInfo.cipher));
  const iv = Buffer.from(dekInfo.iv, 'hex');
  if (iv.length !== cipher.ivLength)
    throw damaged(`the IV in its DEK-Info header is not ${2 * cipher.ivLength} hex digits`);
  requireWholeBlocks(cipher, ciphertext);
  return unlocker.attempt(async (passphrase) => {
    const keyAndIv = await deriveKey(cipher, passphrase, iv);
    const plaintext = await decrypt(cipher, keyAndIv, ciphertext);
    const recognised = plaintext && recognise(plaintext);
    if (recognised === undefined)
      throwIfKeyIsDamaged(await runCipher(cipher, 'decrypt', keyAndIv, ciphertext.subarray(0, 16)), ciphertext.length);
    return recognised;
  });
}

/**
 * Throws if an unrecognised plaintext starts with a SEQUENCE and a version. Such a start shows that the pass phrase is
 * right, and that the rest of the data is truncated or damaged.
 */
function throwIfKeyIsDamaged(start: Buffer, available: number): void {
  if (!/^30(?:82....|81..|[0-7].)02010[01]/.test(start.toString('hex'))) return;
  throw (statedLength(start) ?? 0) > available
    ? truncated('part of its encrypted data is missing')
    : damaged('its encrypted data has been changed');
}
