/**
 * PuTTY's private key files, versions 2 and 3 (appendix C of PuTTY's manual).
 *
 *     PuTTY-User-Key-File-<version>: the type of the key
 *     Encryption: none or aes256-cbc
 *     Comment: any text
 *     Public-Lines: a count, then so many lines of base64: the public key as on the SSH wire
 *     Key-Derivation, Argon2-Memory, -Passes, -Parallelism, -Salt     -- in an encrypted file of version 3
 *     Private-Lines: likewise, encrypted: RSA d, p, q, qInv; DSA x; ECDSA d; EdDSA the secret; then padding
 *     Private-MAC: in hex, over the type, the cipher, the comment and both keys in the clear, each an SSH string
 */
import { createHmac, hash, timingSafeEqual } from 'node:crypto';
import { quoted } from '../../base/display.ts';
import { damaged, truncated, TslError } from '../../base/errors.ts';
import { enforceLimit, enforceSaltLimit, LIMITS, MiB } from '../../base/limits.ts';
import { requireWholeBlocks, runCipher, type KeyAndIv } from '../../ciphers/crypt.ts';
import type { Unlocker } from '../../ciphers/password/unlocker.ts';
import { cipherNamed } from '../../ciphers/table.ts';
import { rsaSecret } from '../../keys/complete-rsa.ts';
import { ecPrivateKey, okpPrivateKey } from '../../keys/complete.ts';
import type { Key } from '../../keys/model.ts';
import type { Protection, DecodeOptions } from '../codec.ts';
import { requireConsistent } from '../consistency.ts';
import { readPublicKey, type SshKey } from '../openssh/keys.ts';
import { wire, WireReader } from '../openssh/wire.ts';
import { decodeBase64, textField } from './fields.ts';
import type { Fields, PpkFile } from './parse.ts';

const CIPHER = 'aes256-cbc';
const ARGON2 = new Map<string, 'argon2d' | 'argon2i' | 'argon2id'>([
  ['Argon2d', 'argon2d'],
  ['Argon2i', 'argon2i'],
  ['Argon2id', 'argon2id'],
]);
const LINE_LENGTH = 64;
/** How much white space at the end of a comment is tried as part of it. */
const LONGEST_TRAIL = 16;
const EMPTY = Buffer.alloc(0);

interface Keys extends KeyAndIv {
  readonly macKey: Buffer;
}

/** The cipher and the key derivation in a few words, or undefined for a file that is not encrypted. */
export function protectionOfPpk({ version, cipher, fields }: PpkFile): Protection | undefined {
  if (cipher === 'none') return undefined;
  const name = fields.get('Key-Derivation')?.trim() ?? '';
  const derivation = version < 3 ? 'one round of SHA-1' : ARGON2.has(name) ? name : 'an unknown key derivation';
  return {
    description: `${cipher === CIPHER ? 'AES-256-CBC' : 'an unknown cipher'} under ${derivation}`,
    isWeak: version < 3,
  };
}

export async function decodePpk(file: PpkFile, { want, unlocker }: DecodeOptions): Promise<Key> {
  requireVersion(file);
  const publicBlob = readLines(file.fields, 'Public-Lines');
  const reader = new WireReader(publicBlob);
  if (reader.name() !== file.type) throw damaged('its first line and its public key name different types');
  const publicKey = readPublicKey(reader, file.type);
  // The public half is not encrypted, but only the pass phrase gives the key to its MAC.
  if (want !== 'private' && file.cipher !== 'none') return publicKey;
  const stored = readLines(file.fields, 'Private-Lines');
  const plain = await (file.cipher === 'none'
    ? verified(file, publicBlob, stored)
    : decrypted(file, publicBlob, stored, unlocker));
  return requireConsistent(readPrivateKey(new WireReader(plain), publicKey));
}

function requireVersion({ version }: PpkFile): void {
  if (version === 2 || version === 3) return;
  throw new TslError(
    'unsupported',
    `unsupported PuTTY key of version ${version}`,
    'tsl reads versions 2 and 3; convert it with: puttygen FILE -O private-openssh -o key.pem',
  );
}

/** Where no white space parts the count from the base64, it is what whole groups of four leave over. */
function readLines(fields: Fields, name: string): Buffer {
  const text = textField(fields, name);
  const countLength = /^\d+(?=\s)/.exec(text)?.[0].length ?? text.replace(/\s+/g, '').length % 4;
  const [count, lines] = [Number(text.slice(0, countLength)), text.slice(countLength).trim()];
  if (!(count > 0)) throw damaged(`its field ${name} has no count`);
  const bytes = decodeBase64(lines, name);
  // Lines may be shorter than PuTTY's own.
  const found = Math.max(Math.ceil(bytes.length / (0.75 * LINE_LENGTH)), lines.split(/\s+/).length);
  if (found < count) throw truncated(`it has fewer lines than its field ${name} says`);
  return bytes;
}

function verified(file: PpkFile, publicBlob: Buffer, plain: Buffer): Buffer {
  if (macFits(file, file.version === 2 ? sha1Keys(EMPTY).macKey : EMPTY, publicBlob, plain)) return plain;
  throw damaged('its MAC does not fit, so the key or its comment has been changed');
}

function decrypted(file: PpkFile, publicBlob: Buffer, sealed: Buffer, unlocker: Unlocker): Promise<Buffer> {
  if (file.cipher !== CIPHER) throw new TslError('unsupported', `unsupported PuTTY cipher ${quoted(file.cipher)}`);
  const cipher = cipherNamed('aes-256-cbc');
  requireWholeBlocks(cipher, sealed);
  const derive = file.version === 2 ? sha1Keys : argon2Derivation(file.fields, unlocker);
  return unlocker.attempt(
    async (passphrase) => {
      const keys = await derive(passphrase);
      const plain = await runCipher(cipher, 'decrypt', keys, sealed);
      return macFits(file, keys.macKey, publicBlob, plain) ? plain : undefined;
    },
    { failure: 'the pass phrase is wrong, or the key or its comment has been changed' },
  );
}

function sha1Keys(passphrase: Buffer): Keys {
  const sha1 = (prefix: Buffer): Buffer => hash('sha1', Buffer.concat([prefix, passphrase]), 'buffer');
  return {
    key: Buffer.concat([sha1(wire(0)), sha1(wire(1))], 32),
    iv: Buffer.alloc(16),
    macKey: sha1(Buffer.from('putty-private-key-file-mac-key')),
  };
}

/** Checks and books the cost at once, so that no pass phrase is asked for in vain. */
function argon2Derivation(fields: Fields, unlocker: Unlocker): (passphrase: Buffer) => Promise<Keys> {
  const name = textField(fields, 'Key-Derivation');
  const flavour = ARGON2.get(name);
  if (!flavour) throw new TslError('unsupported', `unsupported PuTTY key derivation ${quoted(name.slice(0, 16))}`);
  const [cost, salt] = [argon2Cost(fields), argon2Salt(fields)];
  unlocker.chargeIterations(cost.m * cost.t);
  return async (passphrase) => {
    const argon2 = (await import('@noble/hashes/argon2.js'))[flavour];
    const derived = Buffer.from(argon2(passphrase, salt, { ...cost, dkLen: 80 }));
    return { key: derived.subarray(0, 32), iv: derived.subarray(32, 48), macKey: derived.subarray(48) };
  };
}

/** RFC 9106 section 3.1: m KiB of memory, t passes and p lanes. */
function argon2Cost(fields: Fields): Record<'m' | 't' | 'p', number> {
  const count = (name: string): number => {
    const digits = textField(fields, name);
    if (/\D/.test(digits) || Number(digits) === 0) throw damaged(`its field ${name} is not a positive number`);
    return Number(digits);
  };
  const [m, t, p] = [count('Argon2-Memory'), count('Argon2-Passes'), count('Argon2-Parallelism')];
  enforceLimit(m / 1024, LIMITS.argon2Bytes / MiB, 'MiB of Argon2 memory');
  if (m < 8 * p) throw new TslError('unsupported', 'unsupported Argon2 cost, with less than 8 KiB for each lane');
  return { m, t, p };
}

function argon2Salt(fields: Fields): Buffer {
  const digits = textField(fields, 'Argon2-Salt');
  const salt = Buffer.from(digits, 'hex');
  if (2 * salt.length !== digits.length) throw damaged('its field Argon2-Salt is not hex');
  enforceSaltLimit(salt.length);
  if (salt.length < 8) throw new TslError('unsupported', 'unsupported Argon2 salt of fewer than 8 bytes');
  return salt;
}

function macFits({ version, type, cipher, comment, fields }: PpkFile, macKey: Buffer, ...blobs: Buffer[]): boolean {
  const stated = Buffer.from(textField(fields, 'Private-MAC'), 'hex');
  return commentReadings(comment).some((reading) => {
    const covered = wire(type, cipher, Buffer.from(reading, 'latin1'), ...blobs);
    const mac = createHmac(version === 2 ? 'sha1' : 'sha256', macKey)
      .update(covered)
      .digest();
    if (mac.length !== stated.length) throw damaged('its MAC has the wrong length for its version');
    return timingSafeEqual(mac, stated);
  });
}

/** White space around a comment may be its own or have been added. Only the MAC can tell. */
function commentReadings(line: string): string[] {
  const exact = line.replace(/^ /, '');
  const { length } = exact.trimEnd();
  const shortened = Array.from({ length: Math.min(LONGEST_TRAIL, exact.length - length) }, (_, i) =>
    exact.slice(0, length + i),
  );
  return [...new Set([exact, ...shortened, exact.trim()])];
}

function readPrivateKey(reader: WireReader, key: SshKey): Key {
  switch (key.type) {
    case 'rsa': {
      const [d, p, q, qInv] = [reader.mpint(), reader.mpint(), reader.mpint(), reader.mpint()];
      return { ...key, secret: { ...rsaSecret(d, p, q), qInv } };
    }
    case 'dsa':
      return { ...key, secret: { x: reader.mpint() } };
    case 'ec':
      return ecPrivateKey(key, reader.mpint(), key.point);
    case 'okp': {
      // To PuTTY the secret is a little-endian integer, and some versions drop the zeros at its end.
      const stored = reader.string();
      const secret = Buffer.concat([stored], Math.max(stored.length, key.publicKey.length));
      return { ...okpPrivateKey(key.curve, secret), publicKey: key.publicKey };
    }
  }
}
