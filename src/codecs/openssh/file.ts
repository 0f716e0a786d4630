/**
 * OpenSSH's key files. A public key is one line. A private key (PROTOCOL.key in OpenSSH's source) is
 *
 *     "openssh-key-v1\0", cipher, KDF, KDF options { salt, rounds }, key count, public key,
 *     encrypted { check word, the same again, private key, comment, padding 1 2 3 ... }, tag
 */
import { randomBytes } from 'node:crypto';
import { quoted } from '../../base/display.ts';
import { damaged, orUndefined, TslError } from '../../base/errors.ts';
import { enforceLimit, enforceSaltLimit, LIMITS } from '../../base/limits.ts';
import { runCipher } from '../../ciphers/crypt.ts';
import { isPrivate, type Key } from '../../keys/model.ts';
import { nonEmptyPassphrase, type Protection, type DecodeOptions, type EncodeOptions } from '../codec.ts';
import { requireConsistent } from '../consistency.ts';
import { armor } from '../pem/armor.ts';
import { commentLine } from './comment.ts';
import { deriveKeyAndIv, cipherForReading, cipherForWriting } from './encryption.ts';
import { privateFields, publicFields, readPrivateKey, readPublicKey, type SshKey } from './keys.ts';
import { encodeWire, WireReader } from './wire.ts';

const MAGIC = Buffer.from('openssh-key-v1\0');
/** ssh-keygen uses this many bcrypt rounds since OpenSSH 9.4. */
const ROUNDS = 24;
const SALT_LENGTH = 16;
const PLAIN_BLOCK_SIZE = 8;

export function decodeSshPublicKey(bytes: Buffer): Key {
  return readPublicKey(new WireReader(bytes));
}

export function protectionOfSshKey(bytes: Buffer): Protection | undefined {
  const file = new WireReader(bytes.subarray(MAGIC.length));
  const [cipher, kdf] = [file.name(), file.name()].map((name) => name.slice(0, 48));
  return cipher === 'none'
    ? undefined
    : { description: `${cipher ?? ''} under ${kdf ?? ''}`, weaknesses: cipher === '3des-cbc' ? ['cipher'] : [] };
}

export async function decodeSshPrivateKey(bytes: Buffer, options: DecodeOptions): Promise<Key> {
  const file = new WireReader(bytes.subarray(MAGIC.length));
  const cipherName = file.name();
  const kdfName = file.name();
  const kdfOptions = new WireReader(file.string());
  if (file.uint32BE() !== 1) throw damaged('an OpenSSH file holds exactly one key');
  const publicKey = decodeSshPublicKey(file.string());
  const privateSection = file.string();
  // The public key is not encrypted, so it needs no pass phrase.
  if (options.want !== 'private') {
    const plain = cipherName === 'none' ? afterCheckWords(privateSection) : undefined;
    if (plain && options.onMetadata) orUndefined(() => readSection(plain, publicKey, options));
    return publicKey;
  }

  let section: Buffer | undefined;
  if (cipherName === 'none') {
    section = afterCheckWords(privateSection);
    if (!section) throw damaged('its OpenSSH check words differ');
  } else {
    if (kdfName !== 'bcrypt')
      throw new TslError('unsupported', `unsupported OpenSSH key derivation ${quoted(kdfName.slice(0, 48))}`);
    const cipher = cipherForReading(cipherName);
    const salt = kdfOptions.string();
    const rounds = kdfOptions.uint32BE();
    const tag = file.take(cipher.tagLength);
    enforceLimit(rounds, LIMITS.bcryptRounds, 'bcrypt rounds');
    enforceSaltLimit(salt.length);
    if (rounds === 0 || salt.length === 0) throw damaged('its bcrypt options are empty');
    section = await options.unlocker.attempt(async (passphrase) => {
      if (passphrase.length === 0) return undefined;
      const keyAndIv = await deriveKeyAndIv(cipher, passphrase, salt, rounds);
      const plaintext = await cipher.decrypt(keyAndIv, privateSection, tag);
      return plaintext && afterCheckWords(plaintext);
    });
  }
  const key = readSection(section, publicKey, options);
  if (!encodeWire(...publicFields(key)).equals(encodeWire(...publicFields(publicKey))))
    throw damaged('its public and private halves differ');
  return requireConsistent(key);
}

/** Reads the private key, and reports the comment that follows it. */
function readSection(section: Buffer, publicKey: Key, { onMetadata }: DecodeOptions): Key {
  const reader = new WireReader(section);
  const key = readPrivateKey(reader, publicKey);
  // The comment is copied, so that it does not keep the decrypted section in memory.
  onMetadata?.({ comment: orUndefined(() => Buffer.from(reader.string())) });
  return key;
}

/** Returns the data after the two check words, or undefined if they differ. */
function afterCheckWords(section: Buffer): Buffer | undefined {
  return section.length >= 8 && section.readUInt32BE(0) === section.readUInt32BE(4) ? section.subarray(8) : undefined;
}

export async function encodeOpenssh(key: SshKey, options: EncodeOptions): Promise<Buffer> {
  const [type] = publicFields(key);
  const publicBlob = encodeWire(...publicFields(key));
  // Scripts compare this format's output, so it has a comment only on request, and never the input's.
  const comment = commentLine({ comment: options.comment });
  if (!isPrivate(key)) {
    const words = [type, publicBlob.toString('base64'), comment.toString()];
    return Buffer.from(`${words.filter(Boolean).join(' ')}\n`);
  }

  const fields = privateFields(key);
  await requireConsistent(key);
  const chosen = options.encryption && cipherForWriting(options.encryption.algorithm);
  const check = randomBytes(4).readUInt32BE();
  let section = pad(encodeWire(check, check, ...fields, comment), chosen?.cipher.ivLength ?? PLAIN_BLOCK_SIZE);
  let header = encodeWire('none', 'none', '');
  if (chosen) {
    const salt = randomBytes(SALT_LENGTH);
    const keyAndIv = await deriveKeyAndIv(chosen.cipher, await nonEmptyPassphrase(options), salt, ROUNDS);
    section = await runCipher(chosen.cipher, 'encrypt', keyAndIv, section);
    header = encodeWire(chosen.name, 'bcrypt', encodeWire(salt, ROUNDS));
  }
  const bytes = Buffer.concat([MAGIC, header, encodeWire(1, publicBlob, section)]);
  return armor({ label: 'OPENSSH PRIVATE KEY', bytes }, { width: 70 });
}

function pad(section: Buffer, blockSize: number): Buffer {
  const length = (blockSize - (section.length % blockSize)) % blockSize;
  return Buffer.concat([section, Uint8Array.from({ length }, (_, i) => i + 1)]);
}
