/** Handing keys to node:crypto. */
import * as crypto from 'node:crypto';
import { bestEffort } from '../base/best-effort.ts';
import { encodePkcs8 } from '../codecs/der/pkcs8.ts';
import { encodeSpki } from '../codecs/der/spki.ts';
import { rsaSecretFromExponents } from '../keys/complete-rsa.ts';
import { isPrivate, type Key } from '../keys/model.ts';

export function toKeyObject(key: Key): crypto.KeyObject {
  if (!isPrivate(key)) return crypto.createPublicKey({ key: encodeSpki(key), format: 'der', type: 'spki' });
  // Some programs write RSA keys whose primes are zero, so the primes are recovered from the exponents.
  const lacksPrimes = key.type === 'rsa' && key.secret.p * key.secret.q === 0n;
  const whole = lacksPrimes ? { ...key, secret: rsaSecretFromExponents(key.n, key.e, key.secret.d) } : key;
  return crypto.createPrivateKey({ key: encodePkcs8(whole), format: 'der', type: 'pkcs8' });
}

/** Reports whether node:crypto accepts a SubjectPublicKeyInfo as it is, without the repairs that tsl's reader makes. */
export function nodeAcceptsSpki(bytes: Buffer): boolean {
  return bestEffort(() => crypto.createPublicKey({ key: bytes, format: 'der', type: 'spki' })) !== undefined;
}
