/** Signatures over a digest that the caller has computed. Signatures over a message are in message.ts. */
import { TslError, usageError } from '../../base/errors.ts';
import { isPrivate, type KeyOf } from '../../keys/model.ts';
import type { HashScheme } from './model.ts';
import { rsaSign, rsaVerify } from './rsa.ts';

/** The other types of key sign only whole messages. */
export type HashKey = KeyOf<'rsa' | 'dsa' | 'ec'>;

export async function signHash(key: HashKey, scheme: HashScheme, hash: Buffer): Promise<Buffer> {
  if (!isPrivate(key)) throw new TslError('is-public-key', 'a public key cannot sign');
  const { digest } = scheme;
  if (digest && hash.length !== digest.length) {
    const message = `the input has ${hash.length} bytes, and a digest by ${digest.name} has ${digest.length}`;
    throw usageError(message, 'name its digest with -pkeyopt digest:NAME, or give a message with -rawin');
  }
  if (key.type === 'rsa') return rsaSign(key, scheme, hash);
  if (hash.length === 0) throw new TslError('empty', 'the input is empty, and so is no digest');
  if (key.type === 'dsa') return (await import('./dsa.ts')).dsaSign(key, hash);
  return (await import('./ecdsa.ts')).ecdsaSign(key, hash);
}

export async function verifyHash(key: HashKey, scheme: HashScheme, hash: Buffer, signature: Buffer): Promise<boolean> {
  // A failed command leaves a pipe empty. An empty hash would count as zero, for which anyone can forge (EC)DSA.
  if (hash.length === 0 || (scheme.digest && hash.length !== scheme.digest.length)) return false;
  if (key.type === 'rsa') return rsaVerify(key, scheme, hash, signature);
  if (key.type === 'dsa') return (await import('./dsa.ts')).dsaVerify(key, hash, signature);
  return (await import('./ecdsa.ts')).ecdsaVerify(key, hash, signature);
}
