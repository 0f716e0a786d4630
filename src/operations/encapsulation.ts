/** Key encapsulation with ML-KEM (FIPS 203 section 7). */
import * as crypto from 'node:crypto';
import { bestEffort } from '../base/best-effort.ts';
import { damaged, TslError } from '../base/errors.ts';
import type { Key, MlKemKey } from '../keys/model.ts';
import { loadKem, refusingBadKey } from '../keys/post-quantum/algorithms.ts';
import { describeKey } from '../keys/types.ts';
import { toKeyObject } from './node-key.ts';

/** Node has `decapsulate` from version 24.7 on. */
const nodeCrypto: Partial<Record<'decapsulate', (key: crypto.KeyObject, ciphertext: Buffer) => Buffer>> &
  typeof crypto = crypto;

function requireKemKey(key: Key): MlKemKey {
  if (key.type === 'ml-kem') return key;
  throw new TslError(
    'unsupported',
    `tsl cannot encapsulate a secret with ${describeKey(key)}`,
    'it can with an ML-KEM key',
  );
}

/** Makes a new shared secret, and the ciphertext from which the holder of the private key recovers it. */
export async function encapsulate(key: Key): Promise<{ readonly ciphertext: Buffer; readonly secret: Buffer }> {
  const { parameterSet, publicKey } = requireKemKey(key);
  const kem = await loadKem(parameterSet);
  const { cipherText, sharedSecret } = await refusingBadKey(parameterSet, () => kem.encapsulate(publicKey));
  return { ciphertext: Buffer.from(cipherText), secret: Buffer.from(sharedSecret) };
}

/** Recovers a shared secret. By design, a changed ciphertext gives another secret and no error. */
export async function decapsulate(key: Key, ciphertext: Buffer): Promise<Buffer> {
  const { parameterSet, secret } = requireKemKey(key);
  if (!secret) throw new TslError('is-public-key', 'a public key cannot decapsulate');
  // @noble/post-quantum is not constant-time, so node:crypto comes first.
  const native = bestEffort(() => nodeCrypto.decapsulate?.(toKeyObject(key), ciphertext));
  if (native) return native;
  const kem = await loadKem(parameterSet);
  const expected = kem.lengths.cipherText ?? 0;
  if (ciphertext.length !== expected)
    throw damaged(`an ${parameterSet} ciphertext has ${expected} bytes, not ${ciphertext.length}`);
  return Buffer.from(await refusingBadKey(parameterSet, () => kem.decapsulate(ciphertext, secret.privateKey)));
}
