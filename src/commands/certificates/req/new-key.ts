/** Generating the key for `req -newkey`. */
import { Settings } from '../../../base/values.ts';
import { keyRecipe, keyRecipeFrom } from '../../../generate/recipes/table.ts';
import type { Key } from '../../../keys/model.ts';
import type { Context } from '../../command.ts';
import { runRecipe } from '../../steps/keys/generation.ts';
import { loadParameters } from '../../steps/load.ts';
import type { ReqOptions } from './flags.ts';

/**
 * Parses the value of -newkey, which is BITS, ALGORITHM, ALGORITHM:BITS or ALGORITHM:FILE, and returns the function
 * that generates the key.
 */
export async function planKey(
  options: ReqOptions,
  defaultBits: string | undefined,
  context: Context,
): Promise<() => Promise<Key>> {
  const [, algorithm = '', argument] =
    /^([^:]*)(?::([^]*))?$/.exec((options.newkey ?? 'rsa').replace(/^(?=\d+$)/, 'rsa:')) ?? [];
  const isRsa = /^rsa/i.test(algorithm);
  const bits = isRsa ? (argument ?? defaultBits) : undefined;
  const settings = new Settings('-pkeyopt', [
    ...(bits === undefined ? [] : [`rsa_keygen_bits:${bits}`]),
    ...(options.pkeyopt ?? []),
  ]);
  const type = (['dsa', 'ec'] as const).find((name) => name === algorithm.toLowerCase());
  const recipe =
    isRsa || argument === undefined
      ? keyRecipe(algorithm, settings)
      : keyRecipeFrom(await loadParameters({ in: argument }, type, context));
  settings.finish(recipe.what);
  return () => runRecipe(recipe, options, context);
}
