/** The settings of new EC keys and parameters. */
import { usageError } from '../../base/errors.ts';
import { Settings } from '../../base/values.ts';
import { isExplicitEncoding, withEcEncoding } from '../../codecs/key-types/ec.ts';
import { ecCurveNamed } from '../../keys/curves.ts';
import { generateEcKey } from '../../keys/generate-ec.ts';
import type { EcKey, EcParameters } from '../../keys/model.ts';
import type { KeyGenerator, Recipe } from './recipe.ts';

export const EC_GENERATOR: KeyGenerator = {
  algorithms: ['EC'],
  key: (_, settings) => ecKeyRecipe(ecParameters(settings)),
  parameters(settings) {
    const parameters = ecParameters(settings);
    return { what: 'EC parameters', make: () => parameters };
  },
  sizeOption: 'curve',
  sizedKey: (_, { curve = '' }) => generateEcKey({ type: 'ec', curve: ecCurveNamed(curve) }),
};

export function ecKeyRecipe(parameters: EcParameters): Recipe<EcKey> {
  return { what: 'EC key', make: () => generateEcKey(parameters) };
}

function ecParameters(settings: Settings): EcParameters {
  const name = settings.take('ec_paramgen_curve', 'group');
  if (name === undefined) throw usageError('an EC key needs a curve', 'add -pkeyopt ec_paramgen_curve:P-256');
  const curve = ecCurveNamed(name);
  return withEcEncoding({ type: 'ec', curve }, isExplicitEncoding(settings.take('ec_param_enc', 'encoding')) ?? false);
}
