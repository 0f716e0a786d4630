/** A new DSA key. It needs no search for primes, so it is kept apart from the generation of parameters. */
import { bitLength, randomBetween } from '../base/bigint.ts';
import { TslError } from '../base/errors.ts';
import { enforceGeneratedBits } from '../base/limits.ts';
import { checkDsaStructure } from '../keys/checks/dsa.ts';
import { dsaPrivateKey } from '../keys/complete.ts';
import type { DsaKey, DsaParameters } from '../keys/model.ts';

/** Checks the parameters and generates a key whose x is uniform in [1, q - 1], as in FIPS 186-4 appendix B.1.2. */
export async function generateDsaKey(parameters: DsaParameters): Promise<DsaKey> {
  enforceGeneratedBits('DSA', bitLength(parameters.p));
  const failures = await checkDsaStructure(parameters);
  if (failures.length > 0)
    throw new TslError(
      'invalid-key',
      `the DSA parameters are invalid: ${failures.join('; ')}`,
      'make new ones with dsaparam',
    );
  return dsaPrivateKey(parameters, randomBetween(1n, parameters.q - 1n));
}
