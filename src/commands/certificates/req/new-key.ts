/** The key that `req -newkey` asks for. */
import { usageError } from '../../../base/errors.ts';
import { isKey, type Key } from '../../../keys/model.ts';
import type { Context } from '../../command.ts';
import { follow } from '../../steps/keys/generation.ts';
import { loadParameters } from '../../steps/load.ts';
import { recipeFor, recipeFromParameters } from '../../steps/keys/recipe.ts';
import { Settings } from '../../steps/values.ts';
import type { ReqOptions } from './flags.ts';

/** Settles what to make, from BITS, ALGORITHM, ALGORITHM:BITS or ALGORITHM:FILE, and returns the step that makes it. */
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
      ? recipeFor(algorithm, false, settings)
      : recipeFromParameters(await loadParameters({ in: argument }, type, context));
  settings.finish(recipe.what);
  return async () => {
    const made = await follow(recipe, options, context);
    if (!isKey(made)) throw usageError('the value of -newkey names no key');
    return made;
  };
}
