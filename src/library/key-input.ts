/** The forms in which a caller may give a key, and the form in which a caller gets one. */
import { types } from 'node:util';
import { TslError } from '../base/errors.ts';
import { Unlocker } from '../ciphers/password/unlocker.ts';
import { isPrivate, type Key, type Private } from '../keys/model.ts';
import { readItem } from '../reading/items.ts';
import { keyIn } from '../reading/keys.ts';
import { bytesOf, isBytes } from './arguments.ts';
import { bytesOfInput } from './input.ts';
import { requireKey } from './key-shape.ts';

export const isPem = (value: unknown): boolean => isBytes(value) && bytesOf(value, 'the key').includes('-----BEGIN');

export function encryptedKeyError(): TslError {
  return new TslError('no-passphrase', 'the key is encrypted', 'open it first with readKey and its passphrase');
}

/** Returns a caller's Key as it is, or else the key in a KeyObject, a CryptoKey or unencrypted PEM. */
export async function keyOf(value: unknown): Promise<Key> {
  if (!types.isKeyObject(value) && !types.isCryptoKey(value) && !isPem(value)) {
    requireKey(value);
    return value;
  }
  const unlocker = new Unlocker({ ask: () => Promise.reject(encryptedKeyError()), prompts: false });
  const item = await readItem(bytesOfInput(value), ['private', 'public'], { unlocker });
  return keyIn(item, item.kind === 'private' ? 'private' : 'public', { unlocker });
}

export async function privateKeyOf(value: unknown): Promise<Private> {
  const key = await keyOf(value);
  if (!isPrivate(key)) throw new TslError('is-public-key', 'a private key is needed, and this one is public');
  return key;
}

/**
 * Keeps a key's secret out of console.log and util.inspect. The property is not enumerable, so the key still compares
 * and clones as plain data, and it is on the secret, so that it survives spreading the key.
 */
export function withHiddenSecret<K extends Key | undefined>(key: K): K {
  if (key?.secret) Object.defineProperty(key.secret, Symbol.for('nodejs.util.inspect.custom'), { value: hidden });
  return key;
}

const hidden = (): string => '[hidden]';
