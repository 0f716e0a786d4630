/**
 * Generating DH parameters with `genpkey -genparam -algorithm DH`. They are not part of the key model, so they have no
 * recipe.
 */
import { TslError } from '../../../base/errors.ts';
import { enforceGeneratedBits } from '../../../base/limits.ts';
import { Settings } from '../../../base/values.ts';
import { encodeDhParameters } from '../../../codecs/der/dh.ts';
import { dhGroupNamed } from '../../../generate/dh-groups.ts';
import { generateDhParameters } from '../../../generate/dh.ts';
import { dhText, type DhParameters } from '../../../keys/dh.ts';
import type { Context } from '../../command.ts';
import { finishDhParameters } from '../../steps/keys/dh.ts';
import { withProgress, type Verbosity } from '../../steps/keys/generation.ts';
import type { Output } from '../../steps/save.ts';

const DESCRIPTION = 'DH parameters';

async function makeParameters(settings: Settings, verbosity: Verbosity, context: Context): Promise<DhParameters> {
  const group = settings.take('dh_param', 'group');
  if (group !== undefined) {
    settings.finish('a named DH group');
    return dhGroupNamed(group);
  }
  const bits = settings.takeCount('dh_paramgen_prime_len', 'pbits') ?? 2048;
  const wanted = settings.takeCount('dh_paramgen_generator', 'safeprime-generator') ?? 2;
  settings.finish(DESCRIPTION);
  enforceGeneratedBits('DH', bits);
  const generator = ([2, 3, 5] as const).find((g) => g === wanted);
  if (!generator) throw new TslError('unsupported', `the generator must be 2, 3 or 5, not ${wanted}`);
  return withProgress(DESCRIPTION, bits, verbosity, context, async (listener) =>
    finishDhParameters(await generateDhParameters(bits, generator, listener), context),
  );
}

export async function writeDhParameters(
  settings: Settings,
  options: Verbosity & { readonly text?: boolean },
  output: Output,
  context: Context,
): Promise<number> {
  const parameters = await makeParameters(settings, options, context);
  const { label, bytes } = encodeDhParameters(parameters);
  output.addItem('dh', label, bytes);
  if (options.text) output.addText(dhText(parameters));
  return output.commit();
}
