/** The checks of DSA keys and parameters. */
import { bitLength } from '../../base/bigint.ts';
import { enforceLimit, LIMITS } from '../../base/limits.ts';
import { publicPower, secretPower } from '../../math/power.ts';
import type { DsaKey, DsaParameters } from '../model.ts';
import { failures, primality, type Relation } from './relation.ts';

/** FIPS 186-4 section 4.2 allows these sizes of q, and OpenSSL verifies signatures only with them. */
export const DSA_Q_SIZES = [160, 224, 256];

const MIN_DSA_BITS = 1024;

/** Lists the relations among p, q and g, with the primality of p. */
export function dsaPrimeRelations(parameters: DsaParameters): Relation[] {
  return [...dsaGroupRelations(parameters), primality(parameters.p, 'p')];
}

export function checkDsaParameters(parameters: DsaParameters): Promise<string[]> {
  return failures([...dsaPrimeRelations(parameters), dsaSizeRelation(parameters)]);
}

/**
 * Checks DSA parameters, except for the size of p and its primality, which takes a hundred times as long as the rest.
 */
export function checkDsaStructure(parameters: DsaParameters): Promise<string[]> {
  return failures(dsaGroupRelations(parameters));
}

/** Checks that g, y and any x belong to the group, whatever its size and without a primality test. */
export function checkDsaNumbers(key: DsaKey): Promise<string[]> {
  enforceLimit(bitLength(key.p | key.q), LIMITS.checkedBits.DSA, 'bits in DSA parameters to check');
  return failures([[hasOrderQ(key.g, key), 'g does not have order q'], ...dsaKeyRelations(key)]);
}

function hasOrderQ(element: bigint, { p, q }: DsaParameters): boolean {
  return p % 2n === 1n && element > 1n && element < p - 1n && q > 0n && publicPower(element, q, p) === 1n;
}

/** Returns the relation that p has at least the minimum size. */
export function dsaSizeRelation({ p }: DsaParameters): Relation {
  return [bitLength(p) >= MIN_DSA_BITS, `p has fewer than ${MIN_DSA_BITS} bits`];
}

/** Lists the relations among p, q and g (FIPS 186-4 section 4.1 and appendix A.2.2). */
function dsaGroupRelations(parameters: DsaParameters): Relation[] {
  const { p, q, g } = parameters;
  enforceLimit(bitLength(p | q), LIMITS.checkedBits.DSA, 'bits in DSA parameters to check');
  return [
    DSA_Q_SIZES.includes(bitLength(q)) ? primality(q, 'q') : [false, `q has ${bitLength(q)} bits, not 160, 224 or 256`],
    [q > 0n && p > q && (p - 1n) % q === 0n, 'q does not divide p - 1'],
    [hasOrderQ(g, parameters), 'g does not have order q'],
  ];
}

export function dsaKeyRelations(key: DsaKey): Relation[] {
  const { p, q, g, y, secret } = key;
  const publicRelation: Relation = [hasOrderQ(y, key), 'y does not have order q'];
  if (!secret) return [publicRelation];
  return [
    publicRelation,
    [secret.x > 0n && secret.x < q, 'x is not between 1 and q - 1'],
    [p > 1n && p % 2n === 1n && secretPower(g, secret.x, p) === y, 'y is not g^x mod p'],
  ];
}
