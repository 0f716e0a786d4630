/** The settings of new DSA keys and parameters. */
import { bitLength } from '../../base/bigint.ts';
import { usageError } from '../../base/errors.ts';
import { digestNamed } from '../../digests/table.ts';
import type { DsaKey, DsaParameters } from '../../keys/model.ts';
import { dsaSizes, generateDsaKey, generateDsaParameters } from '../dsa.ts';
import type { KeyGenerator, Recipe } from './recipe.ts';

export const DSA_GENERATOR: KeyGenerator = {
  algorithms: ['DSA'],
  key() {
    throw usageError('a DSA key needs parameters', 'make them with -genparam, then give them with -paramfile');
  },
  parameters(settings) {
    // As in OpenSSL, q has 224 bits at every size unless it is set.
    const sizes = dsaSizes(
      settings.takeCount('dsa_paramgen_bits', 'pbits') ?? 2048,
      settings.takeCount('dsa_paramgen_q_bits', 'qbits') ?? 224,
    );
    // OpenSSL derives the primes from a seed with this digest. tsl's primes have a proof in place of a seed, so the
    // name is only validated.
    const digest = settings.take('dsa_paramgen_md', 'digest');
    if (digest !== undefined) digestNamed(digest);
    return { what: 'DSA parameters', bits: sizes.bits, make: (listener) => generateDsaParameters(sizes, listener) };
  },
  sizeOption: 'bits',
  defaultKey: async (_, { bits = 2048 }) => generateDsaKey(await generateDsaParameters(dsaSizes(bits))),
};

export function dsaKeyRecipe(parameters: DsaParameters): Recipe<DsaKey> {
  return { what: 'DSA key', bits: bitLength(parameters.p), make: () => generateDsaKey(parameters) };
}
