/** Signatures over a digest that the caller has computed. Signatures over a message are in message.ts. */
import { TslError, usageError } from '../../base/errors.ts';
import { isPrivate, type Key } from '../../keys/model.ts';
import { describeKey } from '../../keys/types.ts';
import { signatureTypeOf } from './key-types.ts';
import type { HashScheme } from './model.ts';

export async function signHash(key: Key, scheme: HashScheme, hash: Buffer): Promise<Buffer> {
  const type = signatureTypeOf(key);
  if (!type.signHash) throw needsMessage(key);
  if (!isPrivate(key)) throw new TslError('is-public-key', 'a public key cannot sign');
  const { digest } = scheme;
  if (digest && hash.length !== digest.length) {
    const message = `the input has ${hash.length} bytes, and a digest by ${digest.name} has ${digest.length}`;
    throw usageError(message, 'name its digest with -pkeyopt digest:NAME, or give a message with -rawin');
  }
  if (hash.length === 0 && key.type !== 'rsa') throw new TslError('empty', 'the input is empty, and so is no digest');
  return type.signHash(key, scheme, hash);
}

export async function verifyHash(key: Key, scheme: HashScheme, hash: Buffer, signature: Buffer): Promise<boolean> {
  const type = signatureTypeOf(key);
  if (!type.verifyHash) throw needsMessage(key);
  // A failed command leaves a pipe empty. An empty hash would count as zero, for which anyone can forge (EC)DSA.
  if (hash.length === 0 || (scheme.digest && hash.length !== scheme.digest.length)) return false;
  return type.verifyHash(key, scheme, hash, signature);
}

function needsMessage(key: Key): TslError {
  return new TslError('unsupported', `${describeKey(key)} signs a whole message, and not a digest`, 'add -rawin');
}
