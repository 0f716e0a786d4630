/** The building blocks of the checks for all key types. */
import { isPublicPrime } from '../../math/primality.ts';

/** A Relation is a condition on the numbers of a key, with the message to show if it fails. */
export type Relation = readonly [holds: boolean | Promise<boolean>, failure: string];

/** Returns the messages of the relations that do not hold. */
export async function failures(relations: readonly Relation[]): Promise<string[]> {
  const results = await Promise.all(relations.map(async ([holds]) => holds));
  return relations.filter((_, i) => !results[i]).map(([, failure]) => failure);
}

/** Returns the relation that a public number is prime. */
export function primality(value: bigint, name: string): Relation {
  return [isPublicPrime(value), `${name} is not prime`];
}
