/** Generating the key for `req -newkey`. */
import { usageError } from '../../../base/errors.ts';
import { Settings } from '../../../base/values.ts';
import { splitOnce } from '../../../config/values.ts';
import { keyRecipe, keyRecipeFrom } from '../../../generate/recipes/table.ts';
import type { Key } from '../../../keys/model.ts';
import { runRecipe } from '../../steps/keys/generation.ts';
import { loadParameters } from '../../steps/load.ts';
import type { ReqRun } from './load.ts';

/**
 * Parses the value of -newkey, which is BITS, ALGORITHM, rsa:BITS, dsa:FILE, ec:FILE or param:FILE, and returns the
 * function that generates the key.
 */
export async function planKey({ options, context, setting }: ReqRun): Promise<() => Promise<Key>> {
  const { newkey = 'rsa' } = options;
  const [algorithm, argument] = /^\d+$/.test(newkey) ? ['rsa', newkey] : splitOnce(newkey, ':');
  const isRsa = /^rsa/i.test(algorithm);
  const bits = isRsa ? (argument ?? setting('default_bits')) : undefined;
  const settings = new Settings('-pkeyopt', [
    ...(bits === undefined ? [] : [`rsa_keygen_bits:${bits}`]),
    ...(options.pkeyopt ?? []),
  ]);
  const type = (['dsa', 'ec'] as const).find((name) => name === algorithm.toLowerCase());
  if (!isRsa && argument !== undefined && !type && algorithm !== 'param')
    throw usageError('Key type does not match parameters', 'only dsa:, ec: and param: take a file of parameters');
  const recipe =
    isRsa || argument === undefined
      ? keyRecipe(algorithm, settings)
      : keyRecipeFrom(await loadParameters({ in: argument }, type, context), settings);
  settings.finish(recipe.what);
  return () => runRecipe(recipe, options, context);
}
