/** The table of key types for generation. */
import { listed, quoted } from '../../base/display.ts';
import { TslError, usageError } from '../../base/errors.ts';
import { Settings } from '../../base/values.ts';
import type { Key, KeyType, Parameters } from '../../keys/model.ts';
import { DSA_GENERATOR, dsaKeyRecipe } from './dsa.ts';
import { EC_GENERATOR, ecKeyRecipe } from './ec.ts';
import { OKP_GENERATOR } from './okp.ts';
import { postQuantumGenerator } from './post-quantum.ts';
import type { KeyGenerator, Recipe } from './recipe.ts';
import { RSA_GENERATOR } from './rsa.ts';

const GENERATORS: Readonly<Record<KeyType, KeyGenerator>> = {
  rsa: RSA_GENERATOR,
  dsa: DSA_GENERATOR,
  ec: EC_GENERATOR,
  okp: OKP_GENERATOR,
  'ml-dsa': postQuantumGenerator('ml-dsa'),
  'ml-kem': postQuantumGenerator('ml-kem'),
  'slh-dsa': postQuantumGenerator('slh-dsa'),
};

export const GENERATED_ALGORITHMS = Object.values(GENERATORS).flatMap(({ algorithms }) => algorithms);

/** Finds an algorithm by any of OpenSSL's names for it, and returns its usual name with its generator. */
export function findGenerator(name: string): readonly [algorithm: string, generator: KeyGenerator] | undefined {
  const wanted = name
    .toUpperCase()
    .replace(/^RSASSA-PSS$/, 'RSA-PSS')
    .replace(/ENCRYPTION$/, '')
    .replace(/^ID-(?:ALG-)?(?=ML-|SLH-)/, '')
    .replace(/^ML(DSA|KEM)(?=\d)/, 'ML-$1-');
  return Object.values(GENERATORS)
    .flatMap((generator) => generator.algorithms.map((algorithm) => [algorithm, generator] as const))
    .find(([algorithm]) => algorithm.toUpperCase() === wanted);
}

function requireGenerator(name: string): readonly [algorithm: string, generator: KeyGenerator] {
  const found = findGenerator(name);
  if (found) return found;
  const hint = `tsl has ${listed(GENERATED_ALGORITHMS, 'and')}, and with -genparam DH`;
  throw new TslError('unsupported', `unsupported algorithm ${quoted(name)}`, hint);
}

export function keyRecipe(name: string, settings: Settings): Recipe<Key> {
  const [algorithm, generator] = requireGenerator(name);
  return generator.key(algorithm, settings);
}

export function parametersRecipe(name: string, settings: Settings): Recipe<Parameters> {
  const [algorithm, generator] = requireGenerator(name);
  if (!generator.parameters) throw usageError(`${algorithm.toUpperCase()} keys have no parameters to generate`);
  return generator.parameters(settings);
}

/** Returns the recipe for a key that uses existing parameters. */
export function keyRecipeFrom(parameters: Parameters, settings: Settings): Recipe<Key> {
  return parameters.type === 'dsa' ? dsaKeyRecipe(parameters, settings) : ecKeyRecipe(parameters);
}
