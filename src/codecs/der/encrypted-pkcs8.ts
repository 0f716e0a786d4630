/** PKCS#8 private keys that are encrypted with a pass phrase. */
import { ENCRYPTED_PRIVATE_KEY_INFO, PRIVATE_KEY_INFO } from '../../asn1/modules/keys.ts';
import * as asn from '../../asn1/schema.ts';
import {
  decodeEncryptionScheme,
  decryptElement,
  encryptWith,
  newEncryptionScheme,
  type Encrypted,
  type EncryptionOptions,
} from '../../ciphers/password/pbe.ts';
import type { EncryptionScheme } from '../../ciphers/password/scheme.ts';
import type { Key } from '../../keys/model.ts';
import type { Protection, DecodeOptions } from '../codec.ts';
import { decodePkcs8 } from './pkcs8.ts';

/** Returns the scheme and the ciphertext of an EncryptedPrivateKeyInfo. */
export function decodeEncryptedInfo(der: Buffer): Encrypted {
  const { encryptionAlgorithm, encryptedData } = asn.decode(ENCRYPTED_PRIVATE_KEY_INFO, der);
  return { scheme: decodeEncryptionScheme(encryptionAlgorithm), ciphertext: encryptedData };
}

/** A lower iteration count makes guessing cheap, and is reported as weak. That includes OpenSSL's default of 2,048. */
const MIN_STRONG_ITERATIONS = 10_000;

export function protectionOf({ description, cipher, iterations }: EncryptionScheme): Protection {
  const isWeak = { cipher: cipher.blockSize < 16, derivation: iterations < MIN_STRONG_ITERATIONS };
  return { description, weaknesses: (['cipher', 'derivation'] as const).filter((part) => isWeak[part]) };
}

export function protectionOfPkcs8(der: Buffer): Protection {
  return protectionOf(decodeEncryptedInfo(der).scheme);
}

export async function decryptPkcs8(der: Buffer, { unlocker }: DecodeOptions): Promise<Key> {
  const encrypted = decodeEncryptedInfo(der);
  unlocker.chargeIterations(encrypted.scheme.iterations);
  return decodePkcs8(await decryptElement(encrypted, PRIVATE_KEY_INFO, unlocker));
}

/** Encrypts an encoded PrivateKeyInfo, and returns the EncryptedPrivateKeyInfo. */
export async function encryptPkcs8(
  info: Buffer,
  choice: EncryptionOptions,
  passphrase: () => Promise<Buffer>,
): Promise<Buffer> {
  const scheme = newEncryptionScheme(choice);
  const encryptedData = await encryptWith(scheme, await passphrase(), info);
  return asn.encode(ENCRYPTED_PRIVATE_KEY_INFO, { encryptionAlgorithm: scheme.encode(), encryptedData });
}
