/**
 * Dropbear's private keys. A file is a list of fields in the SSH wire encoding, without a comment or encryption.
 *
 *     ssh-rsa                e, n, d, p, q          -- old files end after d
 *     ssh-dss                p, q, g, y, x
 *     ecdsa-sha2-<curve>     curve, point, d
 *     ssh-ed25519            seed followed by key
 */
import { rsaSecret, rsaSecretFromExponents } from '../../keys/complete-rsa.ts';
import { ecPrivateKey, okpPrivateKey, okpPublicKey } from '../../keys/complete.ts';
import type { Key } from '../../keys/model.ts';
import { cannotHold } from '../codec.ts';
import { requireConsistent } from '../consistency.ts';
import { isContent } from '../trailers.ts';
import { publicFields, readPublicKey, requireSshPrivateKey } from './keys.ts';
import { encodeWire, WireReader, type WireValue } from './wire.ts';

const SEED_LENGTH = 32;

/** Decodes and checks the whole key even if only its public half is wanted, since nothing else would show damage. */
export function decodeDropbear(bytes: Buffer): Promise<Key> {
  return requireConsistent(readKey(new WireReader(bytes)));
}

function readKey(reader: WireReader): Key {
  const type = reader.name();
  if (type === 'ssh-ed25519') {
    const pair = new WireReader(reader.string());
    return { ...okpPrivateKey('Ed25519', pair.take(SEED_LENGTH)), ...okpPublicKey('Ed25519', pair.rest) };
  }
  const key = readPublicKey(reader, type);
  const secret = reader.mpint();
  switch (key.type) {
    case 'rsa':
      return isContent(reader.rest)
        ? { ...key, secret: rsaSecret(secret, reader.mpint(), reader.mpint()) }
        : { ...key, secret: rsaSecretFromExponents(key.n, key.e, secret) };
    case 'dsa':
      return { ...key, secret: { x: secret } };
    case 'ec':
      return ecPrivateKey(key, secret, key.point);
    case 'okp':
      throw cannotHold('DROPBEAR', key);
  }
}

export async function encodeDropbear(key: Key): Promise<Buffer> {
  const fields = fieldsOf(key);
  await requireConsistent(key);
  return encodeWire(...fields);
}

function fieldsOf(given: Key): WireValue[] {
  const key = requireSshPrivateKey(given, 'DROPBEAR');
  switch (key.type) {
    case 'rsa':
      return [...publicFields(key), key.secret.d, key.secret.p, key.secret.q];
    case 'dsa':
      return [...publicFields(key), key.secret.x];
    case 'ec':
      return [...publicFields(key), key.secret.d];
    case 'okp':
      return ['ssh-ed25519', Buffer.concat([key.secret.privateKey, key.publicKey])];
  }
}
