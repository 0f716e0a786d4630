/** The steps that commands share before and during the generation of keys and parameters. */
import { newEncryptionScheme } from '../../../ciphers/password/pbe.ts';
import { requireSsleayCipher } from '../../../ciphers/password/ssleay.ts';
import { cipherNamed } from '../../../ciphers/table.ts';
import { nonEmptyPassphrase, type EncodeOptions } from '../../../codecs/codec.ts';
import type { Recipe } from '../../../generate/recipes/recipe.ts';
import type { ProgressListener } from '../../../generate/search.ts';
import { Progress } from '../../../io/progress.ts';
import { withRecommendedLength, type DhParameters } from '../../../keys/dh.ts';
import type { Key, Parameters } from '../../../keys/model.ts';
import type { Context } from '../../command.ts';
import { compatOf } from '../compat.ts';
import type { Passphrases } from '../passphrases.ts';

const ADVISED_BITS = 2048;

export interface Verbosity {
  readonly quiet?: boolean;
  readonly verbose?: boolean;
}

/** Validates the cipher and obtains the output pass phrase, so that neither can fail after the slow generation. */
export async function prepareEncryption(
  { cipher, traditional }: { readonly cipher?: string; readonly traditional?: boolean },
  structure: EncodeOptions['structure'],
  passphrases: Passphrases,
): Promise<void> {
  if (cipher === undefined) return;
  if (traditional ?? structure === 'traditional') {
    requireSsleayCipher(cipherNamed(cipher));
    await nonEmptyPassphrase({ passphrase: () => passphrases.output() });
  } else {
    newEncryptionScheme({ algorithm: cipher, iterations: 1 });
    await passphrases.output();
  }
}

/**
 * Runs `work`, which generates `what`, such as "RSA key". On a terminal, it warns of a weak size and shows live
 * progress.
 */
export async function withProgress<T>(
  what: string,
  bits: number,
  { quiet, verbose }: Verbosity,
  context: Context,
  work: (listener: ProgressListener) => Promise<T>,
): Promise<T> {
  const title = `Generating ${what} with ${bits} bits`;
  if (verbose)
    for (const line of what === 'DSA parameters'
      ? [`Generating ${what}, ${bits} bit long prime`, 'This could take some time']
      : [title])
      context.notify(line);
  if (quiet) return work({});
  if (bits < ADVISED_BITS && context.stderr.isTerminal())
    context.warn(`warning: ${bits} bits is weak; use ${ADVISED_BITS} or more`);
  let tested = 0;
  const progress = new Progress(context.stderr, () => (tested > 0 ? `${title}: ${tested} candidates tested` : title));
  try {
    return await work({ onAttempt: () => tested++ });
  } finally {
    progress.stop();
  }
}

/** Generates what a recipe describes, and shows progress if that may take long. */
export async function runRecipe<T extends Key | Parameters>(
  { what, bits, make }: Recipe<T>,
  verbosity: Verbosity,
  context: Context,
): Promise<T> {
  return bits ? withProgress(what, bits, verbosity, context, async (listener) => make(listener)) : make({});
}

/** Completes new DH parameters as the version of OpenSSL that tsl follows would. */
export function finishDhParameters(parameters: DhParameters, context: Context): DhParameters {
  return compatOf(context).statesDhPrivateLength ? withRecommendedLength(parameters) : parameters;
}
