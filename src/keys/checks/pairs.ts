/**
 * The checks of the keys that are a pair of byte strings: Ed25519, Ed448, X25519, X448, ML-DSA, ML-KEM and SLH-DSA.
 * Reading a public key has checked all that there is to check of it.
 */
import { ignoreTslError } from '../../base/errors.ts';
import { deriveOkpPublicKey } from '../../math/elliptic.ts';
import { OKP_CURVES } from '../curves.ts';
import { isPrivate, type OkpKey, type PostQuantumKey, type Private } from '../model.ts';
import type { Relation } from './relation.ts';

const MISMATCH = 'the public key does not belong to the private key';

export function okpRelations({ curve, publicKey, secret }: OkpKey): Relation[] {
  return secret ? [[deriveOkpPublicKey(OKP_CURVES[curve].oid, secret.privateKey).equals(publicKey), MISMATCH]] : [];
}

export function postQuantumRelations(key: PostQuantumKey): Relation[] {
  return isPrivate(key) ? [[isMatching(key), MISMATCH]] : [];
}

async function isMatching(key: Private<PostQuantumKey>): Promise<boolean> {
  const { isMatchingPair } = await import('../post-quantum/private.ts');
  return (await isMatchingPair(key).catch(ignoreTslError)) ?? false;
}
