/**
 * Finds out whether a binary file holds more than the key that its codec reads. Only lengths are read, so this needs
 * neither the codec nor a pass phrase.
 */
import { Cursor } from '../asn1/cursor.ts';
import { orUndefined } from '../base/errors.ts';
import { ByteReader } from './byte-reader.ts';

/** A Layout steps over one record, and throws if the record is truncated. */
type Layout = (reader: ByteReader) => void;

/** Reports whether the bytes are more than the zeros and white space with which files get padded. */
export function isContent(bytes: Buffer): boolean {
  return bytes.some((byte) => byte !== 0 && !/\s/.test(String.fromCharCode(byte)));
}

/** Returns the length of the record that the bytes start with, or undefined if it is truncated. */
export function lengthOf(layout: Layout, bytes: Buffer): number | undefined {
  const reader = new ByteReader(bytes, 'record');
  return orUndefined(() => {
    layout(reader);
    return bytes.length - reader.rest.length;
  });
}

/** Returns the content that follows the record. A truncated record has none, and its codec reports the damage. */
export function contentAfter(layout: Layout, bytes: Buffer): Buffer | undefined {
  const rest = bytes.subarray(lengthOf(layout, bytes) ?? bytes.length);
  return isContent(rest) ? rest : undefined;
}

export const continuesAfter = (layout: Layout, bytes: Buffer): boolean => contentAfter(layout, bytes) !== undefined;

/** The fields of each type are listed in openssh/keys.ts. */
export const sshPublicKey: Layout = (reader) => {
  const type = reader.string().toString('latin1');
  for (let fields = type === 'ssh-dss' ? 4 : type.startsWith('ssh-ed') ? 1 : 2; fields > 0; fields--) reader.string();
};

/** The layout is described in openssh/dropbear.ts. */
export const dropbearKey: Layout = (reader) => {
  const type = reader.rest.toString('latin1', 4, 11);
  sshPublicKey(reader);
  for (let fields = type === 'ssh-rsa' ? 3 : type === 'ssh-ed2' ? 0 : 1; fields > 0; fields--) reader.string();
};

/** The layout is described in openssh/file.ts. Only an AEAD cipher, whose name has a domain, adds a tag. */
export const sshPrivateKey: Layout = (reader) => {
  reader.take('openssh-key-v1\0'.length);
  const hasTag = /(?:gcm|poly1305)@/.test(reader.string().toString('latin1'));
  reader.string(); // KDF
  reader.string(); // KDF options
  reader.uint32BE(); // key count
  reader.string(); // public key
  reader.string(); // private section
  reader.take(hasTag ? 16 : 0);
};

/** These fields have the same length in a key of any size. */
const BLOB_FIELD = { e: 4, q: 20, seed: 24 } as const;

/** The layout is described in microsoft/msblob.ts. */
export const keyBlob: Layout = (reader) => {
  const magic = reader.take(12).toString('latin1', 8);
  const bits = reader.uint32LE();
  const full = Math.ceil(bits / 8);
  const half = Math.ceil(bits / 16);
  const isPrivate = magic.endsWith('2');
  if (magic.startsWith('RSA')) reader.take(BLOB_FIELD.e + full + (isPrivate ? 5 * half + full : 0));
  else reader.take(full + BLOB_FIELD.q + full + (isPrivate ? BLOB_FIELD.q : full) + BLOB_FIELD.seed);
};

/** The layout is described in microsoft/pvk.ts. A blob that is not encrypted may show that its length is overstated. */
export const pvkFile: Layout = (reader) => {
  reader.take(12);
  const isEncrypted = reader.uint32LE() !== 0;
  const saltLength = reader.uint32LE();
  const blobLength = reader.uint32LE();
  reader.take(saltLength);
  if (isEncrypted) reader.take(blobLength);
  else keyBlob(reader);
};

export const asn1Element: Layout = (reader) => {
  reader.take(Cursor.at(reader.rest).encoding.length);
};
