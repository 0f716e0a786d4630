/** Password-based encryption, as PKCS#8 and PKCS#12 use it. */
import { randomBytes } from 'node:crypto';
import { Cursor } from '../../asn1/cursor.ts';
import type { Algorithm } from '../../asn1/modules/common.ts';
import { unsupportedOid } from '../../asn1/oids.ts';
import * as asn from '../../asn1/schema.ts';
import { quoted } from '../../base/display.ts';
import { TslError } from '../../base/errors.ts';
import { enforceIterationLimit, enforceSaltLimit } from '../../base/limits.ts';
import { prfNamed } from '../../digests/table.ts';
import { decrypt, encrypt, requireWholeBlocks } from '../crypt.ts';
import { standardIv } from '../key-wrap.ts';
import { isCipherName, isKeyWrap, pbes2CipherNamed } from '../table.ts';
import { checkedKdfSettings, checkedScryptCost, type Kdf, type ScryptCost } from './kdf.ts';
import { findPbes1, PBE_PARAMETER, pbes1 } from './pbes1.ts';
import { decodePbes2, pbes2, PBES2_OID } from './pbes2.ts';
import type { EncryptionScheme } from './scheme.ts';
import type { Unlocker } from './unlocker.ts';

/** A EncryptionOptions holds the encryption settings that a caller may choose when writing. */
export interface EncryptionOptions {
  /** The algorithm is a cipher's name for PBES2, or the name of an older scheme such as PBE-SHA1-3DES. */
  readonly algorithm: string;
  readonly iterations: number;
  readonly prf?: string;
  readonly scrypt?: ScryptCost;
  readonly saltLength?: number;
}

export interface Encrypted {
  readonly scheme: EncryptionScheme;
  readonly ciphertext: Buffer;
}

export function decodeEncryptionScheme({ oid, parameters }: Algorithm): EncryptionScheme {
  if (oid === PBES2_OID) return decodePbes2(parameters);
  const algorithm = findPbes1(oid);
  if (!algorithm) throw unsupportedOid('encryption scheme', oid);
  const { salt, iterations } = checkedKdfSettings(asn.decode(PBE_PARAMETER, parameters));
  return pbes1(algorithm, salt, iterations);
}

/** Returns a random salt, and throws if `length` exceeds the limit on salts. */
export function newSalt(length = 8): Buffer {
  enforceSaltLimit(length);
  return randomBytes(length);
}

/** Returns a scheme with a random salt and IV. Throws if it exceeds the limits that apply to reading. */
export function newEncryptionScheme({
  algorithm,
  iterations,
  prf = 'hmacWithSHA256',
  scrypt,
  saltLength,
}: EncryptionOptions): EncryptionScheme {
  enforceIterationLimit(iterations);
  const salt = newSalt(saltLength);
  const pbes1Algorithm = findPbes1(algorithm);
  if (pbes1Algorithm) return pbes1(pbes1Algorithm, salt, iterations);
  if (!isCipherName(algorithm)) throw new TslError('unsupported', `unsupported cipher or scheme ${quoted(algorithm)}`);
  const cipher = pbes2CipherNamed(algorithm);
  const kdf: Kdf = scrypt
    ? { kind: 'scrypt', salt, ...checkedScryptCost(scrypt) }
    : { kind: 'pbkdf2', salt, iterations, prf: prfNamed(prf) };
  return pbes2(kdf, cipher, isKeyWrap(cipher) ? standardIv(cipher) : randomBytes(cipher.ivLength));
}

export async function encryptWith(scheme: EncryptionScheme, passphrase: Buffer, plaintext: Buffer): Promise<Buffer> {
  const [derive] = scheme.derivations(passphrase);
  return encrypt(scheme.cipher, await derive(), plaintext);
}

/**
 * Decrypts an ASN.1 element that has the fields of `type`. The caller must already have charged the scheme's iterations
 * to the unlocker's budget. With `orEmpty`, the empty pass phrase is tried as well.
 */
export function decryptElement(
  { scheme, ciphertext }: Encrypted,
  type: asn.Type<unknown>,
  unlocker: Unlocker,
  orEmpty = false,
): Promise<Buffer> {
  requireWholeBlocks(scheme.cipher, ciphertext);
  const open = async (passphrase: Buffer): Promise<Buffer | undefined> => {
    for (const derive of scheme.derivations(passphrase)) {
      const plaintext = await decrypt(scheme.cipher, await derive(), ciphertext);
      if (!plaintext || !asn.fits(type, plaintext, 1)) continue;
      // The output of a wrong key can look like a short SEQUENCE, but not like one that fills the plaintext.
      if (plaintext.length - Cursor.at(plaintext).end <= scheme.cipher.blockSize) return plaintext;
    }
    return undefined;
  };
  return unlocker.attempt(open, { orEmpty });
}
