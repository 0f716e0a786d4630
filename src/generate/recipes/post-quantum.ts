/** The settings of new ML-DSA, ML-KEM and SLH-DSA keys. */
import { randomBytes } from 'node:crypto';
import { usageError } from '../../base/errors.ts';
import type { PostQuantumKey } from '../../keys/model.ts';
import { keyFromSeed } from '../../keys/post-quantum/private.ts';
import { parameterSetNamed, parameterSetsOf, type PostQuantumName } from '../../keys/post-quantum/sets.ts';
import type { KeyGenerator } from './recipe.ts';

/** Returns the generator for one of the three types. */
export function postQuantumGenerator(type: PostQuantumKey['type']): KeyGenerator<PostQuantumName> {
  return {
    algorithms: parameterSetsOf(type).map(({ name }) => name),
    key(name, settings) {
      const set = parameterSetNamed(name);
      const seed = settings.takeBytes('seed') ?? randomBytes(set.seedLength);
      if (seed.length !== set.seedLength) throw usageError(`the seed of an ${name} key has ${set.seedLength} bytes`);
      return { what: `${name} key`, make: () => keyFromSeed(set, seed) };
    },
  };
}
