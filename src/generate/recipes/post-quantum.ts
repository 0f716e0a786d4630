/** The settings of new ML-DSA, ML-KEM and SLH-DSA keys. */
import { randomBytes } from 'node:crypto';
import { usageError } from '../../base/errors.ts';
import type { PostQuantumKey } from '../../keys/model.ts';
import { keyFromSeed } from '../../keys/post-quantum/private.ts';
import { parameterSetOf, parameterSetsOf } from '../../keys/post-quantum/sets.ts';
import type { KeyGenerator } from './recipe.ts';

/** Returns the generator for one of the three types. */
export function postQuantumGenerator(type: PostQuantumKey['type']): KeyGenerator {
  return {
    algorithms: parameterSetsOf(type).map(({ name }) => name),
    key(parameterSet, settings) {
      const set = parameterSetOf({ type, parameterSet });
      const seed = settings.takeBytes('seed') ?? randomBytes(set.seedLength);
      if (seed.length !== set.seedLength)
        throw usageError(`the seed of an ${set.name} key has ${set.seedLength} bytes`);
      return { what: `${set.name} key`, make: () => keyFromSeed(set, seed) };
    },
    defaultKey(parameterSet) {
      const set = parameterSetOf({ type, parameterSet });
      return keyFromSeed(set, randomBytes(set.seedLength));
    },
  };
}
