/** What the checks of all key types are made of. */
import { isPublicPrime } from '../../math/primality.ts';
import type { Key, Private } from '../model.ts';

/** A relation among the numbers of a key, and the words for when it fails. */
export type Relation = readonly [holds: boolean | Promise<boolean>, failure: string];

/** Returns the words of the relations that do not hold. */
export async function failures(relations: readonly Relation[]): Promise<string[]> {
  const results = await Promise.all(relations.map(async ([holds]) => holds));
  return relations.filter((_, i) => !results[i]).map(([, failure]) => failure);
}

export function primality(value: bigint, name: string): Relation {
  return [isPublicPrime(value), `${name} is not prime`];
}

/** The checks of one key type. */
export interface KeyChecks<K extends Key> {
  /** Lists every relation that `-check` tests. */
  all(key: K): Relation[];
  /** Lists the relations between the numbers of a private key, without any test of a prime. */
  arithmetic(key: Private<K>): Relation[];
}
