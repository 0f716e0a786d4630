/**
 * PuTTY's private key files, versions 2 and 3 (appendix C of PuTTY's manual).
 *
 *     PuTTY-User-Key-File-<version>: the type of the key
 *     Encryption: none or aes256-cbc
 *     Comment: any text
 *     Public-Lines: a count, then that many lines of base64: the public key in the SSH wire encoding
 *     Key-Derivation, Argon2-Memory, -Passes, -Parallelism, -Salt     -- in an encrypted file of version 3
 *     Private-Lines: a count and base64, encrypted: RSA d, p, q, qInv; DSA x; ECDSA d; EdDSA the secret; then padding
 *     Private-MAC: in hex, over the type, the cipher, the comment and both keys in the clear, each an SSH string
 */
import { createHmac, hash, randomBytes, timingSafeEqual } from 'node:crypto';
import { encodeLines } from '../../base/base64.ts';
import { quoted } from '../../base/display.ts';
import { damaged, truncated, TslError } from '../../base/errors.ts';
import { enforceLimit, enforceSaltLimit, LIMITS, MiB } from '../../base/limits.ts';
import { requireWholeBlocks, runCipher } from '../../ciphers/crypt.ts';
import type { Unlocker } from '../../ciphers/password/unlocker.ts';
import { cipherNamed, type KeyAndIv } from '../../ciphers/table.ts';
import { rsaSecret } from '../../keys/complete-rsa.ts';
import { okpPrivateKey } from '../../keys/complete.ts';
import type { Key, Private } from '../../keys/model.ts';
import {
  nonEmptyPassphrase,
  twoPrimeSecret,
  type Protection,
  type DecodeOptions,
  type EncodeOptions,
} from '../codec.ts';
import { requireConsistent } from '../consistency.ts';
import { commentLine } from '../openssh/comment.ts';
import { publicFields, readPublicKey, secretNumber, withSecretNumber, type SshKey } from '../openssh/keys.ts';
import { encodeWire, WireReader, type WireValue } from '../openssh/wire.ts';
import type { Argon2Flavour } from './argon2.task.ts';
import { decodeBase64, textField } from './fields.ts';
import type { Fields, PpkFile } from './parse.ts';

const CIPHER = 'aes256-cbc';
const AES = cipherNamed('aes-256-cbc');
const ARGON2 = new Map<string, Argon2Flavour>([
  ['Argon2d', 'argon2d'],
  ['Argon2i', 'argon2i'],
  ['Argon2id', 'argon2id'],
]);
/** The memory and the lanes are puttygen's. It chooses the passes by the clock, and this is a common result. */
const WRITTEN_COST = { m: 8192, t: 21, p: 1 };
const SALT_LENGTH = 16;
const LINE_LENGTH = 64;
/** Up to this many white space characters at the end of a comment are tried as part of it. */
const MAX_TRAILING_SPACE = 16;
const EMPTY = Buffer.alloc(0);

/** The cost is m KiB of memory, t passes and p lanes (RFC 9106 section 3.1). */
interface Argon2Settings extends Readonly<Record<'m' | 't' | 'p', number>> {
  readonly flavour: Argon2Flavour;
  readonly salt: Buffer;
}

interface DerivedKeys extends KeyAndIv {
  readonly macKey: Buffer;
}

/** These are the parts of a file that only its MAC confirms. */
interface Verified {
  readonly comment: string;
  readonly privateBlob: Buffer;
}

/** Describes the cipher and the key derivation, or returns undefined if the file is not encrypted. */
export function protectionOfPpk({ version, cipher, fields }: PpkFile): Protection | undefined {
  if (cipher === 'none') return undefined;
  const name = fields.get('Key-Derivation')?.trim() ?? '';
  const derivation = version < 3 ? 'one round of SHA-1' : ARGON2.has(name) ? name : 'an unknown key derivation';
  return {
    description: `${cipher === CIPHER ? 'AES-256-CBC' : 'an unknown cipher'} under ${derivation}`,
    weaknesses: version < 3 ? ['derivation'] : [],
  };
}

export async function decodePpk(file: PpkFile, { want, unlocker, onMetadata }: DecodeOptions): Promise<Key> {
  if (file.version !== 2 && file.version !== 3) {
    const hint = 'tsl reads versions 2 and 3; convert it with: puttygen FILE -O private-openssh -o key.pem';
    throw new TslError('unsupported', `unsupported PuTTY key of version ${file.version}`, hint);
  }
  const publicBlob = readLines(file.fields, 'Public-Lines');
  const reader = new WireReader(publicBlob);
  if (reader.name() !== file.type) throw damaged('its first line and its public key name different types');
  const publicKey = readPublicKey(reader, file.type);
  // The public key is not encrypted, but its MAC cannot be checked without the pass phrase.
  if (want !== 'private' && file.cipher !== 'none') {
    onMetadata?.({ comment: Buffer.from(file.comment.replace(/^ /, ''), 'latin1') });
    return publicKey;
  }
  const stored = readLines(file.fields, 'Private-Lines');
  const verified =
    file.cipher === 'none'
      ? verify(file, unencryptedMacKey(file.version), publicBlob, stored)
      : await decryptAndVerify(file, publicBlob, stored, unlocker);
  if (!verified) throw damaged('its MAC does not fit, so the key or its comment has been changed');
  onMetadata?.({ comment: Buffer.from(verified.comment, 'latin1') });
  return requireConsistent(readPrivateKey(new WireReader(verified.privateBlob), publicKey));
}

/**
 * Decodes a field that holds a line count followed by base64. If no white space separates the two, the count is the
 * leading characters that are left over when the rest forms whole groups of four.
 */
function readLines(fields: Fields, name: string): Buffer {
  const text = textField(fields, name);
  const countLength = /^\d+(?=\s)/.exec(text)?.[0].length ?? text.replace(/\s+/g, '').length % 4;
  const count = Number(text.slice(0, countLength));
  const lines = text.slice(countLength).trim();
  if (!(count > 0)) throw damaged(`its field ${name} has no count`);
  const bytes = decodeBase64(lines, name);
  // The lines may be shorter than those that PuTTY writes.
  const found = Math.max(Math.ceil(bytes.length / (0.75 * LINE_LENGTH)), lines.split(/\s+/).length);
  if (found < count) throw truncated(`it has fewer lines than its field ${name} says`);
  return bytes;
}

function unencryptedMacKey(version: number): Buffer {
  return version === 2 ? deriveVersion2Keys(EMPTY).macKey : EMPTY;
}

function decryptAndVerify(
  file: PpkFile,
  publicBlob: Buffer,
  ciphertext: Buffer,
  unlocker: Unlocker,
): Promise<Verified> {
  if (file.cipher !== CIPHER) throw new TslError('unsupported', `unsupported PuTTY cipher ${quoted(file.cipher)}`);
  requireWholeBlocks(AES, ciphertext);
  const argon2 = file.version === 2 ? undefined : argon2Settings(file.fields);
  // The cost is checked and charged to the iteration budget first, so that a file over the limit fails before any prompt.
  if (argon2) unlocker.chargeIterations(argon2.m * argon2.t);
  return unlocker.attempt(
    async (passphrase) => {
      const keys = argon2 ? await deriveVersion3Keys(passphrase, argon2) : deriveVersion2Keys(passphrase);
      const plain = await runCipher(AES, 'decrypt', keys, ciphertext);
      return verify(file, keys.macKey, publicBlob, plain);
    },
    { failure: 'the pass phrase is wrong, or the key or its comment has been changed' },
  );
}

/** Derives the keys of a version 2 file, which uses one round of SHA-1. */
function deriveVersion2Keys(passphrase: Buffer): DerivedKeys {
  const sha1 = (prefix: Buffer): Buffer => hash('sha1', Buffer.concat([prefix, passphrase]), 'buffer');
  return {
    key: Buffer.concat([sha1(encodeWire(0)), sha1(encodeWire(1))], 32),
    iv: Buffer.alloc(16),
    macKey: sha1(Buffer.from('putty-private-key-file-mac-key')),
  };
}

async function deriveVersion3Keys(passphrase: Buffer, settings: Argon2Settings): Promise<DerivedKeys> {
  const { flavour, salt, ...cost } = settings;
  const { offload } = await import('../../base/threads.ts');
  const { default: argon2 } = await import('./argon2.task.ts');
  const derived = Buffer.from(await offload(argon2, flavour, passphrase, salt, { ...cost, dkLen: 80 }));
  return { key: derived.subarray(0, 32), iv: derived.subarray(32, 48), macKey: derived.subarray(48) };
}

/** Reads and checks the key derivation of a version 3 file. */
function argon2Settings(fields: Fields): Argon2Settings {
  const derivation = textField(fields, 'Key-Derivation');
  const flavour = ARGON2.get(derivation);
  if (!flavour)
    throw new TslError('unsupported', `unsupported PuTTY key derivation ${quoted(derivation.slice(0, 16))}`);

  const count = (name: string): number => {
    const digits = textField(fields, name);
    if (/\D/.test(digits) || Number(digits) === 0) throw damaged(`its field ${name} is not a positive number`);
    return Number(digits);
  };
  const m = count('Argon2-Memory');
  const t = count('Argon2-Passes');
  const p = count('Argon2-Parallelism');
  enforceLimit(m / 1024, LIMITS.argon2Bytes / MiB, 'MiB of Argon2 memory');
  if (m < 8 * p) throw new TslError('unsupported', 'unsupported Argon2 cost, with less than 8 KiB for each lane');

  const digits = textField(fields, 'Argon2-Salt');
  const salt = Buffer.from(digits, 'hex');
  if (2 * salt.length !== digits.length) throw damaged('its field Argon2-Salt is not hex');
  enforceSaltLimit(salt.length);
  if (salt.length < 8) throw new TslError('unsupported', 'unsupported Argon2 salt of fewer than 8 bytes');
  return { flavour, salt, m, t, p };
}

function macOf(
  { version, type, cipher, comment }: Omit<PpkFile, 'fields'>,
  macKey: Buffer,
  ...blobs: Buffer[]
): Buffer {
  return createHmac(version === 2 ? 'sha1' : 'sha256', macKey)
    .update(encodeWire(type, cipher, Buffer.from(comment, 'latin1'), ...blobs))
    .digest();
}

/** Returns undefined if the MAC does not match. */
function verify(file: PpkFile, macKey: Buffer, publicBlob: Buffer, privateBlob: Buffer): Verified | undefined {
  const stated = Buffer.from(textField(file.fields, 'Private-MAC'), 'hex');
  const comment = commentCandidates(file.comment).find((candidate) => {
    const mac = macOf({ ...file, comment: candidate }, macKey, publicBlob, privateBlob);
    if (mac.length !== stated.length) throw damaged('its MAC has the wrong length for its version');
    return timingSafeEqual(mac, stated);
  });
  return comment === undefined ? undefined : { comment, privateBlob };
}

/**
 * Returns the comments that a line may stand for. White space around a comment may belong to it or may have been added
 * later, and only the MAC can tell which.
 */
function commentCandidates(line: string): string[] {
  const exact = line.replace(/^ /, '');
  const { length } = exact.trimEnd();
  const shortened = Array.from({ length: Math.min(MAX_TRAILING_SPACE, exact.length - length) }, (_, i) =>
    exact.slice(0, length + i),
  );
  return [...new Set([exact, ...shortened, exact.trim()])];
}

function readPrivateKey(reader: WireReader, key: SshKey): Key {
  if (key.type === 'okp') {
    // PuTTY treats the secret as a little-endian integer, and some versions drop its trailing zero bytes.
    const stored = reader.string();
    const secret = Buffer.concat([stored], Math.max(stored.length, key.publicKey.length));
    return { ...okpPrivateKey(key.curve, secret), publicKey: key.publicKey };
  }
  if (key.type !== 'rsa') return withSecretNumber(key, reader.mpint());
  const d = reader.mpint();
  const p = reader.mpint();
  const q = reader.mpint();
  const qInv = reader.mpint();
  return { ...key, secret: { ...rsaSecret(d, p, q), qInv } };
}

function privateFields(key: Private<SshKey>, format: string): WireValue[] {
  if (key.type === 'okp') return [key.secret.privateKey];
  if (key.type !== 'rsa') return [secretNumber(key)];
  const { d, p, q, qInv } = twoPrimeSecret(key.secret, format);
  return [d, p, q, qInv];
}

export async function encodePpk(key: Private<SshKey>, version: 2 | 3, options: EncodeOptions): Promise<Buffer> {
  let privateBlob = encodeWire(...privateFields(key, version === 2 ? 'PPK2' : 'PPK'));
  const [type] = publicFields(key);
  const publicBlob = encodeWire(...publicFields(key));
  const comment = commentLine(options).toString('latin1');
  await requireConsistent(key);

  const { keys, derivationFields = '' } = options.encryption
    ? await newEncryption(version, options.encryption.algorithm, options)
    : {};
  const cipher = keys ? CIPHER : 'none';
  if (keys) privateBlob = Buffer.concat([privateBlob, randomBytes(-privateBlob.length & (AES.ivLength - 1))]);
  const macKey = keys?.macKey ?? unencryptedMacKey(version);
  const mac = macOf({ version, type, cipher, comment }, macKey, publicBlob, privateBlob);
  const parts = [
    `PuTTY-User-Key-File-${version}: ${type}\nEncryption: ${cipher}\nComment: ${comment}\n`,
    linesField('Public-Lines', publicBlob),
    derivationFields,
    linesField('Private-Lines', keys ? await runCipher(AES, 'encrypt', keys, privateBlob) : privateBlob),
    `Private-MAC: ${mac.toString('hex')}\n`,
  ];
  return Buffer.from(parts.join(''), 'latin1');
}

/** Derives the keys for a new file, and returns them with the fields that let a reader derive them again. */
async function newEncryption(
  version: 2 | 3,
  algorithm: string,
  options: EncodeOptions,
): Promise<{ keys: DerivedKeys; derivationFields?: string }> {
  const { name } = cipherNamed(algorithm);
  if (name !== AES.name)
    throw new TslError('unsupported', `PuTTY does not have the cipher ${name}`, 'it has only AES-256-CBC: use -aes256');
  const passphrase = await nonEmptyPassphrase(options);
  if (version === 2) return { keys: deriveVersion2Keys(passphrase) };
  const salt = randomBytes(SALT_LENGTH);
  const { m, t, p } = WRITTEN_COST;
  return {
    keys: await deriveVersion3Keys(passphrase, { flavour: 'argon2id', salt, m, t, p }),
    derivationFields:
      `Key-Derivation: Argon2id\nArgon2-Memory: ${m}\nArgon2-Passes: ${t}\nArgon2-Parallelism: ${p}\n` +
      `Argon2-Salt: ${salt.toString('hex')}\n`,
  };
}

function linesField(name: string, bytes: Buffer): string {
  const count = Math.ceil(bytes.length / (0.75 * LINE_LENGTH));
  return `${name}: ${count}\n${encodeLines(bytes, LINE_LENGTH).toString()}`;
}
