/**
 * Microsoft's PVK: six little-endian words, a salt, and a private key blob.
 *
 *     magic 0xB0B5F11E, reserved, key use, encrypted?, salt length, blob length
 *
 * The blob is encrypted with RC4, except for its header. The key is the first 16 bytes of SHA-1(salt || pass phrase).
 * The weak form sets all but the first five of them to zero.
 */
import { hash, randomBytes } from 'node:crypto';
import { rc4 } from '../../ciphers/rc4.ts';
import type { Key, KeyOf } from '../../keys/model.ts';
import { ByteReader } from '../byte-reader.ts';
import { nonEmptyPassphrase, type DecodeOptions, type EncodeOptions } from '../codec.ts';
import { BLOB_HEADER_LENGTH, decodeMsblob, encodeMsblob } from './msblob.ts';

const MAGIC = 0xb0b5f11e;
const KEY_EXCHANGE = 1;
const SIGNATURE = 2;
const SALT_LENGTH = 16;

function applyRc4(blob: Buffer, salt: Buffer, passphrase: Buffer, level: 'weak' | 'strong'): Buffer {
  const key = hash('sha1', Buffer.concat([salt, passphrase]), 'buffer').subarray(0, 16);
  if (level === 'weak') key.fill(0, 5);
  return Buffer.concat([blob.subarray(0, BLOB_HEADER_LENGTH), rc4(key, blob.subarray(BLOB_HEADER_LENGTH))]);
}

export async function decodePvk(bytes: Buffer, { unlocker }: DecodeOptions): Promise<Key> {
  const reader = new ByteReader(bytes, 'PVK data');
  reader.take(12);
  const encrypted = reader.uint32LE();
  const saltLength = reader.uint32LE();
  const blobLength = reader.uint32LE();
  const salt = reader.take(saltLength);
  const blob = reader.take(blobLength);
  if (!encrypted) return decodeMsblob(blob);
  const decrypted = await unlocker.attempt((passphrase) =>
    (['strong', 'weak'] as const)
      .map((level) => applyRc4(blob, salt, passphrase, level))
      .find((plain) => /^(?:RSA|DSS)2$/.test(plain.toString('latin1', BLOB_HEADER_LENGTH, BLOB_HEADER_LENGTH + 4))),
  );
  return decodeMsblob(decrypted);
}

export async function encodePvk(key: KeyOf<'rsa' | 'dsa'>, options: EncodeOptions): Promise<Buffer> {
  const { pvkLevel = 'strong' } = options;
  const plain = encodeMsblob(key, 'PVK');
  const salt = randomBytes(pvkLevel === 'none' ? 0 : SALT_LENGTH);
  const blob = pvkLevel === 'none' ? plain : applyRc4(plain, salt, await nonEmptyPassphrase(options), pvkLevel);
  const keyUse = key.type === 'rsa' ? KEY_EXCHANGE : SIGNATURE;
  const words = [MAGIC, 0, keyUse, salt.length ? 1 : 0, salt.length, blob.length];
  const header = Buffer.alloc(4 * words.length);
  words.forEach((word, i) => header.writeUInt32LE(word, 4 * i));
  return Buffer.concat([header, salt, blob]);
}
