/** The settings of new DH parameters. tsl has no DH keys, so the table of key types has no row for them. */
import { TslError } from '../../base/errors.ts';
import { enforceGeneratedBits } from '../../base/limits.ts';
import { Settings } from '../../base/values.ts';
import { dhGroupNamed } from '../../keys/dh-groups.ts';
import type { DhParameters } from '../../keys/dh.ts';
import { generateDhParameters } from '../dh.ts';
import type { Recipe } from './recipe.ts';

export function dhRecipe(settings: Settings, statesPrivateLength: boolean): Recipe<DhParameters> {
  const group = settings.take('dh_param', 'group');
  if (group !== undefined) return { what: 'a named DH group', make: () => dhGroupNamed(group) };
  const what = 'DH parameters';
  const bits = settings.takeCount('dh_paramgen_prime_len', 'pbits') ?? 2048;
  const wanted = settings.takeCount('dh_paramgen_generator', 'safeprime-generator') ?? 2;
  settings.finish(what);
  enforceGeneratedBits('DH', bits);
  const generator = ([2, 3, 5] as const).find((g) => g === wanted);
  if (!generator) throw new TslError('unsupported', `the generator must be 2, 3 or 5, not ${wanted}`);
  return { what, bits, make: (listener) => generateDhParameters(bits, generator, statesPrivateLength, listener) };
}
