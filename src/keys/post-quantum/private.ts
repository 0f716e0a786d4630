/** Post-quantum private keys, from a seed, from the private key of their standard, or from both. */
import * as crypto from 'node:crypto';
import { damaged, TslError } from '../../base/errors.ts';
import type { PostQuantumKey, Private } from '../model.ts';
import { loadKem, loadKeyGeneration, refusingBadKey } from './algorithms.ts';
import { holdsMlDsaRelation } from './ml-dsa-relation.ts';
import { postQuantumPublicKey } from './public.ts';
import { parameterSetNamed, type ParameterSet } from './sets.ts';

/** Derives a key pair from its seed. SLH-DSA keeps no seed, since its private key starts with it. */
export async function keyFromSeed(set: ParameterSet, seed: Uint8Array): Promise<Private<PostQuantumKey>> {
  if (seed.length !== set.seedLength)
    throw damaged(`an ${set.name} seed has ${set.seedLength} bytes, not ${seed.length}`);
  const { publicKey, secretKey } = await (await loadKeyGeneration(set)).keygen(new Uint8Array(seed));
  const secret =
    set.type === 'slh-dsa' ? { privateKey: secretKey } : { privateKey: secretKey, seed: new Uint8Array(seed) };
  return { ...postQuantumPublicKey(set, publicKey), secret };
}

/** Derives a key pair from its seed, and throws unless the expanded key that came with it is the same key. */
export async function keyFromBoth(
  set: ParameterSet,
  seed: Uint8Array,
  expanded: Uint8Array,
): Promise<Private<PostQuantumKey>> {
  const key = await keyFromSeed(set, seed);
  if (expanded.length === set.privateLength && crypto.timingSafeEqual(key.secret.privateKey, expanded)) return key;
  throw new TslError('invalid-key', `the ${set.name} key is damaged: its seed and its expanded key do not match`);
}

/** Makes a key pair without a seed. It throws unless the private key agrees with the public key that it implies. */
export async function keyFromPrivateKey(set: ParameterSet, bytes: Uint8Array): Promise<Private<PostQuantumKey>> {
  if (bytes.length !== set.privateLength)
    throw damaged(`an ${set.name} private key has ${set.privateLength} bytes, not ${bytes.length}`);
  const privateKey = new Uint8Array(bytes);
  const generation = await loadKeyGeneration(set);
  const key = postQuantumPublicKey(set, await refusingBadKey(set.name, () => generation.getPublicKey(privateKey)));
  if (!(await partsAgree(key, privateKey)))
    throw new TslError('invalid-key', `the ${set.name} key is damaged: its private and public parts do not match`);
  return { ...key, secret: { privateKey } };
}

/** Checks the hash of the public key that a private key holds, and then the secrets, which that hash does not cover. */
async function partsAgree({ type, parameterSet, publicKey }: PostQuantumKey, privateKey: Uint8Array): Promise<boolean> {
  // An SLH-DSA key has no hash, and only generating it again would show a mismatch.
  if (type === 'slh-dsa') return true;
  if (type === 'ml-dsa') {
    // The key starts with rho, K and tr, which is the hash (FIPS 204 algorithm 24).
    const tr = crypto.createHash('shake256', { outputLength: 64 }).update(publicKey).digest();
    return tr.equals(privateKey.subarray(64, 128)) && holdsMlDsaRelation(parameterSet, publicKey, privateKey);
  }
  // The key ends with the hash and z (FIPS 203 section 7.3). ML-KEM has no relation to test but a trial.
  if (!crypto.hash('sha3-256', publicKey, 'buffer').equals(privateKey.subarray(-64, -32))) return false;
  const kem = await loadKem(parameterSet);
  const { cipherText, sharedSecret } = kem.encapsulate(publicKey);
  const recovered = await refusingBadKey(parameterSet, () => kem.decapsulate(cipherText, privateKey));
  return crypto.timingSafeEqual(recovered, sharedSecret);
}

/** Reports whether a private key belongs to its public key, by making the pair again. */
export async function isMatchingPair(key: Private<PostQuantumKey>): Promise<boolean> {
  const set = parameterSetNamed(key.parameterSet);
  const { privateKey } = key.secret;
  const seed = set.type === 'slh-dsa' ? privateKey.subarray(0, set.seedLength) : key.secret.seed;
  const derived = await (seed ? keyFromSeed(set, seed) : keyFromPrivateKey(set, privateKey));
  return (
    Buffer.from(derived.publicKey).equals(key.publicKey) &&
    crypto.timingSafeEqual(derived.secret.privateKey, privateKey)
  );
}
