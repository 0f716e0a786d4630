/**
 * The checks of the keys that are a pair of byte strings: Ed25519, Ed448, X25519, X448, ML-DSA, ML-KEM and SLH-DSA.
 * Reading a public key has checked all that there is to check of it.
 */
import { ignoreTslError } from '../../base/errors.ts';
import { deriveOkpPublicKey } from '../../math/elliptic.ts';
import { OKP_CURVES } from '../curves.ts';
import { isPrivate, type Key, type OkpKey, type PostQuantumKey, type Private } from '../model.ts';
import type { KeyChecks, Relation } from './relation.ts';

function pairChecks<K extends Key>(matches: (key: Private<K>) => boolean | Promise<boolean>): KeyChecks<K> {
  const arithmetic = (key: Private<K>): Relation[] => [
    [matches(key), 'the public key does not belong to the private key'],
  ];
  return { all: (key) => (isPrivate(key) ? arithmetic(key) : []), arithmetic };
}

export const OKP_CHECKS = pairChecks<OkpKey>(({ curve, publicKey, secret }) =>
  deriveOkpPublicKey(OKP_CURVES[curve].oid, secret.privateKey).equals(publicKey),
);

export const POST_QUANTUM_CHECKS = pairChecks<PostQuantumKey>(async (key) => {
  const { isMatchingPair } = await import('../post-quantum/private.ts');
  return (await isMatchingPair(key).catch(ignoreTslError)) ?? false;
});
