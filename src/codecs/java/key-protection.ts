/** The two schemes of Sun's own with which JKS and JCEKS encrypt a private key. */
import { isUtf8 } from 'node:buffer';
import { hash, randomBytes, timingSafeEqual } from 'node:crypto';
import { NULL_PARAMETERS, type Algorithm } from '../../asn1/modules/common.ts';
import { ENCRYPTED_PRIVATE_KEY_INFO, PRIVATE_KEY_INFO } from '../../asn1/modules/keys.ts';
import { OID, unsupportedOid } from '../../asn1/oids.ts';
import * as asn from '../../asn1/schema.ts';
import { damaged } from '../../base/errors.ts';
import { repeat } from '../../base/event-loop.ts';
import { decryptElement } from '../../ciphers/password/pbe.ts';
import { PBE_PARAMETER } from '../../ciphers/password/pbes1.ts';
import type { EncryptionScheme } from '../../ciphers/password/scheme.ts';
import type { Unlocker } from '../../ciphers/password/unlocker.ts';
import { cipherNamed, type KeyAndIv } from '../../ciphers/table.ts';
import type { Protection } from '../codec.ts';
import { protectionOf } from '../der/encrypted-pkcs8.ts';

const SHA1_LENGTH = 20;
const JCEKS_SALT_LENGTH = 8;

/** Returns a pass phrase as JKS hashes it, in UTF-16 with the high byte first. */
export function javaCharacters(passphrase: Buffer): Buffer {
  return Buffer.from(passphrase.toString(isUtf8(passphrase) ? 'utf8' : 'latin1'), 'utf16le').swap16();
}

export function protectionOfJavaKey(der: Buffer): Protection {
  const { encryptionAlgorithm } = asn.decode(ENCRYPTED_PRIVATE_KEY_INFO, der);
  if (encryptionAlgorithm.oid !== OID.jksKey) return protectionOf(jceksScheme(encryptionAlgorithm));
  return { description: 'a key stream under one round of SHA-1', weaknesses: ['cipher', 'derivation'] };
}

/** Decrypts the key of a keystore's entry, and returns its PrivateKeyInfo. */
export async function decryptJavaKey(der: Buffer, unlocker: Unlocker): Promise<Buffer> {
  const { encryptionAlgorithm, encryptedData } = asn.decode(ENCRYPTED_PRIVATE_KEY_INFO, der);
  if (encryptionAlgorithm.oid === OID.jksKey)
    return unlocker.attempt((passphrase) => decryptJks(encryptedData, javaCharacters(passphrase)));
  const scheme = jceksScheme(encryptionAlgorithm);
  unlocker.chargeIterations(scheme.iterations);
  return decryptElement({ scheme, ciphertext: encryptedData }, PRIVATE_KEY_INFO, unlocker);
}

/** Encrypts a PrivateKeyInfo for JKS. The encrypted data is a salt, the ciphertext and a hash of the plaintext. */
export function encryptJksKey(info: Buffer, passphrase: Buffer): Buffer {
  const password = javaCharacters(passphrase);
  const salt = randomBytes(SHA1_LENGTH);
  return asn.encode(ENCRYPTED_PRIVATE_KEY_INFO, {
    encryptionAlgorithm: { oid: OID.jksKey, parameters: NULL_PARAMETERS },
    encryptedData: Buffer.concat([salt, applyKeyStream(info, salt, password), hashWith(password, info)]),
  });
}

/** Returns undefined if the pass phrase is wrong. */
function decryptJks(data: Buffer, password: Buffer): Buffer | undefined {
  if (data.length <= 2 * SHA1_LENGTH) throw damaged('a key in its keystore is too short');
  const plaintext = applyKeyStream(data.subarray(SHA1_LENGTH, -SHA1_LENGTH), data.subarray(0, SHA1_LENGTH), password);
  return timingSafeEqual(hashWith(password, plaintext), data.subarray(-SHA1_LENGTH)) ? plaintext : undefined;
}

const hashWith = (password: Buffer, bytes: Buffer): Buffer => hash('sha1', Buffer.concat([password, bytes]), 'buffer');

/** Each block of the key stream is the hash of the pass phrase and the block before it, starting from the salt. */
function applyKeyStream(input: Buffer, salt: Buffer, password: Buffer): Buffer {
  const output = Buffer.alloc(input.length);
  let block = salt;
  for (const [i, byte] of input.entries()) {
    if (i % SHA1_LENGTH === 0) block = hashWith(password, block);
    output[i] = byte ^ block.readUInt8(i % SHA1_LENGTH);
  }
  return output;
}

/** In PBEWithMD5AndTripleDES, each half of the salt yields 16 of the 32 bytes that make up the key and the IV. */
function jceksScheme(algorithm: Algorithm): EncryptionScheme {
  if (algorithm.oid !== OID.jceksKey) throw unsupportedOid('encryption scheme', algorithm.oid);
  const { salt, iterations } = asn.decode(PBE_PARAMETER, algorithm.parameters);
  if (salt.length !== JCEKS_SALT_LENGTH) throw damaged('a key in its keystore has a salt of the wrong length');
  if (iterations < 1) throw damaged('a key in its keystore has no iteration count');
  const first = salt.subarray(0, JCEKS_SALT_LENGTH / 2);
  const second = salt.subarray(JCEKS_SALT_LENGTH / 2);
  const halves = [first.equals(second) ? Buffer.from(first).reverse() : first, second];
  const cipher = cipherNamed('des3');

  const derive = async (passphrase: Buffer): Promise<KeyAndIv> => {
    const stretch = async (half: Buffer): Promise<Buffer> => {
      let state = half;
      await repeat(iterations, () => (state = hash('md5', Buffer.concat([state, passphrase]), 'buffer')));
      return state;
    };
    const derived = Buffer.concat(await Promise.all(halves.map(stretch)));
    return { key: derived.subarray(0, cipher.keyLength), iv: derived.subarray(cipher.keyLength) };
  };
  return {
    cipher,
    iterations,
    description: `PBEWithMD5AndTripleDES, Iteration ${iterations}`,
    derivations: (passphrase) => [() => derive(passphrase)],
    encode: () => algorithm,
  };
}
