/** The settings of new DSA keys and parameters. */
import { bitLength } from '../../base/bigint.ts';
import { usageError } from '../../base/errors.ts';
import { parseChoice, parseSigned, Settings } from '../../base/values.ts';
import { digestNamed } from '../../digests/table.ts';
import type { DsaKey, DsaParameters } from '../../keys/model.ts';
import { checkSeedOptions, deriveDsaParameters } from '../dsa-from-seed.ts';
import { generateDsaKey } from '../dsa-key.ts';
import { dsaSizes, generateDsaParameters } from '../dsa.ts';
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
    const digest = digestNamed(
      settings.take('dsa_paramgen_md', 'digest') ?? (sizes.qBits === 160 ? 'sha1' : `sha${sizes.qBits}`),
    );
    const method = takeMethod(settings);
    const seed = settings.takeBytes('seed');
    const generatorIndex = takeGeneratorIndex(settings);
    const recipe = { what: 'DSA parameters', bits: sizes.bits };
    // Proven primes are quicker to find, so a seed is used only if a setting shows that it is wanted.
    if ((method ?? seed ?? generatorIndex) === undefined)
      return { ...recipe, make: (listener) => generateDsaParameters(sizes, listener) };
    const usualMethod = sizes.bits >= 2048 ? 'fips186_4' : 'fips186_2';
    const options = {
      ...sizes,
      method: !method || method === 'default' ? usualMethod : method,
      digest,
      seed,
      generatorIndex,
    } as const;
    checkSeedOptions(options);
    return { ...recipe, make: (listener) => deriveDsaParameters(options, listener) };
  },
  sizeOption: 'bits',
  sizedKey: async (_, { bits = 2048 }) => generateDsaKey(await generateDsaParameters(dsaSizes(bits))),
};

const METHODS = ['fips186_4', 'fips186_2', 'default'] as const;

function takeMethod(settings: Settings): (typeof METHODS)[number] | undefined {
  const type = settings.take('type');
  return type === undefined ? undefined : parseChoice(type.toLowerCase(), METHODS, 'type');
}

/** To OpenSSL, the index -1 stands for none. */
function takeGeneratorIndex(settings: Settings): number | undefined {
  const index = parseSigned(settings.take('gindex') ?? '-1', 'gindex');
  if (index < -1 || index > 255) throw usageError('the value of gindex must be between 0 and 255');
  return index === -1 ? undefined : index;
}

/**
 * Plans a key. As in OpenSSL, the settings may state the origin of the parameters, which is printed and not checked.
 */
export function dsaKeyRecipe(parameters: DsaParameters, settings: Settings): Recipe<DsaKey> {
  takeMethod(settings);
  const origin = {
    seed: settings.takeBytes('seed'),
    counter: settings.takeCount('pcounter', 'pcounter', 0),
    generatorIndex: takeGeneratorIndex(settings),
    h: settings.takeCount('hindex'),
  };
  return {
    what: 'DSA key',
    bits: bitLength(parameters.p),
    make: async () => ({ ...(await generateDsaKey(parameters)), origin }),
  };
}
