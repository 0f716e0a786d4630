/** The checks of ML-DSA, ML-KEM and SLH-DSA keys. Reading a public key has checked all that there is to check of it. */
import { ignoreTslError } from '../../base/errors.ts';
import { isPrivate, type PostQuantumKey, type Private } from '../model.ts';
import type { KeyChecks, Relation } from './relation.ts';

export const POST_QUANTUM_CHECKS: KeyChecks<PostQuantumKey> = {
  all: (key) => (isPrivate(key) ? pairRelations(key) : []),
  arithmetic: pairRelations,
};

function pairRelations(key: Private<PostQuantumKey>): Relation[] {
  const matches = import('../post-quantum/private.ts')
    .then(({ isMatchingPair }) => isMatchingPair(key))
    .catch(ignoreTslError)
    .then((result) => result === true);
  return [[matches, 'the public key does not belong to the private key']];
}
