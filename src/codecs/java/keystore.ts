/**
 * The layout of Java's keystores, JKS and JCEKS. All numbers are big-endian:
 *
 *     magic, version, count, entries, SHA-1(pass phrase, a fixed text, all that comes before)
 *     entry: tag, alias, date, and then a key with its chain, a certificate, or a secret key
 */
import { createHash, timingSafeEqual } from 'node:crypto';
import { OID } from '../../asn1/oids.ts';
import { damaged, TslError } from '../../base/errors.ts';
import { enforceBlockLimit } from '../../base/limits.ts';
import { ByteReader } from '../byte-reader.ts';
import type { StoreEntry } from '../codec.ts';
import { javaCharacters } from './key-protection.ts';

export interface KeystoreEntry extends StoreEntry {
  readonly alias: string;
  /** A private key is an EncryptedPrivateKeyInfo. */
  readonly key?: Buffer;
  /** The chain of a private key starts with its own certificate. */
  readonly certificates: readonly Buffer[];
}

export interface Keystore {
  readonly entries: readonly KeystoreEntry[];
  /** Reports whether the integrity hash matches under this pass phrase. */
  readonly verifies: (passphrase: Buffer) => boolean;
}

export const ENTRY_TAG = { privateKey: 1, certificate: 2, secretKey: 3 } as const;
const HASH_TEXT = 'Mighty Aphrodite';
const HASH_LENGTH = 20;
const DATE_LENGTH = 8;

export function decodeKeystore(bytes: Buffer): Keystore {
  const reader = new ByteReader(bytes.subarray(4), 'keystore');
  const version = reader.uint32BE();
  if (version !== 1 && version !== 2) throw new TslError('unsupported', `unsupported keystore version ${version}`);
  const entries = readList(reader, () => readEntry(reader, version));
  const hashed = bytes.subarray(0, bytes.length - reader.rest.length);
  const stated = reader.take(HASH_LENGTH);
  return { entries, verifies: (passphrase) => timingSafeEqual(integrityHash(hashed, passphrase), stated) };
}

export function integrityHash(contents: Buffer, passphrase: Buffer): Buffer {
  return createHash('sha1').update(javaCharacters(passphrase)).update(HASH_TEXT).update(contents).digest();
}

function readList<T>(reader: ByteReader, readOne: () => T): T[] {
  const list: T[] = [];
  for (let left = reader.uint32BE(); left > 0; left--) enforceBlockLimit(list.push(readOne()));
  return list;
}

/** Reads Java's modified UTF-8, which encodes each UTF-16 unit on its own, in one to three bytes. */
function readText(reader: ByteReader): string {
  const encoded = reader.string(2).toString('latin1');
  return encoded.replace(/[\xc0-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}/g, (sequence) => {
    const [first = 0, ...rest] = Buffer.from(sequence, 'latin1');
    return String.fromCharCode(rest.reduce((unit, byte) => (unit << 6) | (byte & 0x3f), first & 0x1f));
  });
}

function readEntry(reader: ByteReader, version: number): KeystoreEntry {
  const tag = reader.uint32BE();
  const alias = readText(reader);
  reader.take(DATE_LENGTH);
  const readCertificate = (): Buffer => {
    // Version 2 names the type of each certificate, which is X.509 in practice.
    if (version === 2) readText(reader);
    return reader.string();
  };
  switch (tag) {
    case ENTRY_TAG.privateKey:
      return { alias, kind: 'private key', key: reader.string(), certificates: readList(reader, readCertificate) };
    case ENTRY_TAG.certificate: {
      // A keystore trusts a certificate for every use.
      const trust = { certificate: readCertificate(), uses: [OID.anyExtendedKeyUsage] };
      return { alias, kind: 'certificate', trust, certificates: [trust.certificate] };
    }
    case ENTRY_TAG.secretKey:
      skipSealedObject(reader);
      return { alias, kind: 'secret key', certificates: [] };
    default:
      throw damaged('its keystore has an entry of an unknown type');
  }
}

/** These bytes open the first byte array of a serialised object: the class "[B", its version and its flags. */
const FIRST_BYTE_ARRAY = Buffer.from('757200025b42acf317f8060854e00200007870', 'hex');
/** A later byte array opens with two tags and a reference to that class. */
const LATER_BYTE_ARRAY_LENGTH = 6;
const LONGEST_CLASS_DESCRIPTION = 512;
const STRING_TAG = 0x74;
const REFERENCE_LENGTH = 4;

/**
 * Steps over a secret key, which is a serialised SealedObject with no length in front. Nothing is deserialised: the
 * object always has two byte arrays and two strings after its class description, and only their lengths are read.
 */
function skipSealedObject(reader: ByteReader): void {
  const firstArray = reader.rest.subarray(0, LONGEST_CLASS_DESCRIPTION).indexOf(FIRST_BYTE_ARRAY);
  if (firstArray < 0) throw damaged('a secret key in its keystore is malformed');
  reader.take(firstArray + FIRST_BYTE_ARRAY.length);
  reader.string();
  reader.take(LATER_BYTE_ARRAY_LENGTH);
  reader.string();
  for (let strings = 2; strings > 0; strings--) {
    if (reader.take(1)[0] === STRING_TAG) readText(reader);
    else reader.take(REFERENCE_LENGTH);
  }
}
