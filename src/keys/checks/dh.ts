/** The check of Diffie-Hellman parameters. */
import { bitLength } from '../../base/bigint.ts';
import { enforceLimit, LIMITS } from '../../base/limits.ts';
import { publicPower } from '../../math/power.ts';
import { dhGroupName } from '../dh-groups.ts';
import type { DhParameters } from '../dh.ts';
import { failures, primality } from './relation.ts';

const MIN_DH_BITS = 512;

/**
 * Returns the checks that the parameters fail. Like OpenSSL, it trusts a standard group, and allows g to have order p -
 * 1 or (p - 1) / 2 if p is a safe prime.
 */
export function checkDhParameters(parameters: DhParameters): Promise<string[]> {
  const { p, g, q = p / 2n, j } = parameters;
  const statesQ = parameters.q !== undefined;
  enforceLimit(bitLength(p), LIMITS.checkedBits.DH, 'bits in DH parameters to check');
  if (dhGroupName(parameters) && !statesQ) return failures([]);
  if (p % 2n === 0n || q < 2n || q >= p || p % q !== 1n)
    return failures([[false, 'p is not odd, or q does not divide p - 1']]);
  return failures([
    [bitLength(p) >= MIN_DH_BITS, `p has fewer than ${MIN_DH_BITS} bits`],
    primality(p, 'p'),
    primality(q, statesQ ? 'q' : '(p - 1) / 2'),
    [g > 1n && g < p - 1n && (!statesQ || publicPower(g, q, p) === 1n), 'g is not a suitable generator'],
    [(j ?? p / q) === p / q, 'j is not (p - 1) / q'],
  ]);
}
