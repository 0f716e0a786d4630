/** The ciphers of an OpenSSH private key, and its key derivation. */
import { createCipheriv, createDecipheriv } from 'node:crypto';
import nacl from 'tweetnacl';
import { bestEffort } from '../../base/best-effort.ts';
import { runCipher } from '../../ciphers/crypt.ts';
import { cipherNamed, keyCiphers, type Cipher, type KeyAndIv } from '../../ciphers/table.ts';
import { quoted } from '../../base/display.ts';
import { TslError } from '../../base/errors.ts';
import { offload } from '../../base/threads.ts';
import bcryptPbkdf from './bcrypt.task.ts';

export interface SshCipher {
  readonly keyLength: number;
  readonly ivLength: number;
  readonly tagLength: number;
  /** Returns the plaintext, or undefined if the authentication tag does not match. */
  decrypt(keyAndIv: KeyAndIv, ciphertext: Buffer, tag: Buffer): Promise<Buffer> | Buffer | undefined;
}

/** Returns OpenSSH's name for a cipher from ciphers/table.ts, or undefined if OpenSSH lacks the cipher. */
function sshName({ name }: Cipher): string | undefined {
  if (name === 'DES-EDE3-CBC') return '3des-cbc';
  return /^AES-\d{3}-(?:CBC|CTR)$/.test(name) ? name.replace('-', '').toLowerCase() : undefined;
}

/** Takes OpenSSL's name for a cipher, and returns the cipher with its OpenSSH name. Throws if OpenSSH lacks it. */
export function cipherForWriting(name: string): { cipher: Cipher; name: string } {
  const cipher = cipherNamed(name);
  const known = sshName(cipher);
  if (known) return { cipher, name: known };
  throw new TslError(
    'unsupported',
    `OpenSSH does not have the cipher ${cipher.name}`,
    'it has AES in CTR or CBC mode, and 3DES',
  );
}

/** Returns the cipher that an OpenSSH key file names, and throws if it is unsupported. */
export function cipherForReading(name: string): SshCipher {
  if (name === 'aes128-gcm@openssh.com') return aesGcm(128);
  if (name === 'aes256-gcm@openssh.com') return aesGcm(256);
  if (name === 'chacha20-poly1305@openssh.com') return CHACHA20_POLY1305;
  const cipher = keyCiphers().find((candidate) => sshName(candidate) === name);
  if (!cipher) throw new TslError('unsupported', `unsupported OpenSSH cipher ${quoted(name.slice(0, 48))}`);
  return {
    ...cipher,
    tagLength: 0,
    decrypt: (keyAndIv, ciphertext) => runCipher(cipher, 'decrypt', keyAndIv, ciphertext),
  };
}

function aesGcm(bits: 128 | 256): SshCipher {
  return {
    keyLength: bits / 8,
    ivLength: 12,
    tagLength: 16,
    decrypt({ key, iv }, ciphertext, tag) {
      const decipher = createDecipheriv(`aes-${bits}-gcm`, key, iv).setAuthTag(tag);
      return bestEffort(() => Buffer.concat([decipher.update(ciphertext), decipher.final()]));
    },
  };
}

/**
 * OpenSSH has its own construction of ChaCha20-Poly1305, used here with sequence number 0. Block 0 of the key stream
 * provides the Poly1305 key, and the later blocks encrypt the data.
 */
const CHACHA20_POLY1305: SshCipher = {
  keyLength: 64,
  ivLength: 0,
  tagLength: 16,
  decrypt({ key }, ciphertext, tag) {
    const stream = createCipheriv('chacha20', key.subarray(0, 32), Buffer.alloc(16));
    const macKey = stream.update(Buffer.alloc(64)).subarray(0, 32);
    const authentic = nacl.lowlevel.crypto_onetimeauth_verify(tag, 0, ciphertext, 0, ciphertext.length, macKey) === 0;
    return authentic ? stream.update(ciphertext) : undefined;
  },
};

/**
 * Derives a key and an IV with bcrypt-pbkdf. The pass phrase and the salt must not be empty, and `rounds` must not be
 * zero.
 */
export async function deriveKeyAndIv(
  { keyLength, ivLength }: Pick<Cipher, 'keyLength' | 'ivLength'>,
  passphrase: Buffer,
  salt: Buffer,
  rounds: number,
): Promise<KeyAndIv> {
  const derived = Buffer.from(await offload(bcryptPbkdf, passphrase, salt, rounds, keyLength + ivLength));
  return { key: derived.subarray(0, keyLength), iv: derived.subarray(keyLength) };
}
