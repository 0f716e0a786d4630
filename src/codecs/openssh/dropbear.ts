/**
 * Dropbear's private keys. A file is a list of fields in the SSH wire encoding, without a comment or encryption.
 *
 *     ssh-rsa                e, n, d, p, q          -- old files end after d
 *     ssh-dss                p, q, g, y, x
 *     ecdsa-sha2-<curve>     curve, point, d
 *     ssh-ed25519            seed followed by key
 */
import { rsaSecret, rsaSecretFromExponents } from '../../keys/complete-rsa.ts';
import { okpPrivateKey, okpPublicKey } from '../../keys/complete.ts';
import type { Key, Private } from '../../keys/model.ts';
import { cannotHold, twoPrimeSecret } from '../codec.ts';
import { requireConsistent } from '../consistency.ts';
import { isContent } from '../trailers.ts';
import { privateFields, publicFields, readPublicKey, withSecretNumber, type SshKey } from './keys.ts';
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
  if (key.type === 'okp') throw cannotHold('DROPBEAR', key);
  if (key.type !== 'rsa') return withSecretNumber(key, secret);
  return isContent(reader.rest)
    ? { ...key, secret: rsaSecret(secret, reader.mpint(), reader.mpint()) }
    : { ...key, secret: rsaSecretFromExponents(key.n, key.e, secret) };
}

export async function encodeDropbear(key: Private<SshKey>): Promise<Buffer> {
  const fields = fieldsOf(key);
  await requireConsistent(key);
  return encodeWire(...fields);
}

function fieldsOf(key: Private<SshKey>): WireValue[] {
  if (key.type === 'okp') return ['ssh-ed25519', Buffer.concat([key.secret.privateKey, key.publicKey])];
  if (key.type !== 'rsa') return privateFields(key);
  const { d, p, q } = twoPrimeSecret(key.secret, 'DROPBEAR');
  return [...publicFields(key), d, p, q];
}
