/** Turns the forms in which a Node program holds a key into bytes that the readers know. */
import { types } from 'node:util';
import { bestEffort } from '../base/best-effort.ts';
import { crypto } from '../base/deferred.ts';
import { TslError, usageError } from '../base/errors.ts';
import { bytesOf, isBytes, isObject } from './arguments.ts';

export function bytesOfInput(input: unknown): Buffer {
  if (isBytes(input)) return bytesOf(input, 'the input');
  if (isObject(input) && typeof input.pem === 'string') return Buffer.from(input.pem);
  if (types.isCryptoKey(input)) {
    // Node would hand over the numbers regardless.
    if (!input.extractable && input.type === 'private') throw usageError('the CryptoKey is not extractable');
    return bytesOfInput(crypto.KeyObject.from(input));
  }
  if (types.isKeyObject(input)) {
    if (input.type === 'secret')
      throw new TslError('not-a-key', 'the input is a symmetric secret, not a key of a pair');
    return input.export({ format: 'der', type: input.type === 'private' ? 'pkcs8' : 'spki' });
  }
  const isJwk = isObject(input) && (typeof input.kty === 'string' || Array.isArray(input.keys));
  if (!isJwk) throw usageError('the input must be a string, a Uint8Array, a KeyObject, a CryptoKey or a JWK');
  const json = bestEffort(() => JSON.stringify(input));
  if (json === undefined) throw usageError('the JWK holds something that JSON cannot');
  return Buffer.from(json);
}

/** Returns a handler that adds a hint to a reader's error, if the input looks like the name of a file. */
export function withPathHint(input: unknown): (error: unknown) => never {
  return (error) => {
    const isPath =
      typeof input === 'string' &&
      /^[^\n]{0,250}(?:\.\w{1,8}|(?:^|[/\\])[\w.-]{1,40})$/.test(input) &&
      !input.includes('-----');
    if (!isPath || !(error instanceof TslError)) throw error;
    throw new TslError(error.code, error.message, "give the file's contents and not its name, as with readFile(name)");
  };
}
