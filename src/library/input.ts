/** The forms in which a Node program holds a key, as bytes that the readers know. */
import { types } from 'node:util';
import { crypto } from '../base/deferred.ts';
import { TslError, usageError } from '../base/errors.ts';
import { bytesOf, isBytes, isObject } from './arguments.ts';

export function bytesOfInput(input: unknown): Buffer {
  if (isBytes(input)) return bytesOf(input, 'the input');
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
  if (isObject(input) && (typeof input.kty === 'string' || Array.isArray(input.keys))) return bytesOfJwk(input);
  throw usageError('the input must be a string, a Uint8Array, a KeyObject, a CryptoKey or a JWK');
}

function bytesOfJwk(jwk: object): Buffer {
  try {
    return Buffer.from(JSON.stringify(jwk));
  } catch {
    throw usageError('the JWK holds something that JSON cannot');
  }
}
