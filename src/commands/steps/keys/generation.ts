/** The steps that commands share before and during the generation of keys and parameters. */
import { cipherNamed } from '../../../ciphers/table.ts';
import { nonEmptyPassphrase, type EncodeOptions } from '../../../codecs/codec.ts';
import type { Recipe } from '../../../generate/recipes/recipe.ts';
import type { ProgressListener } from '../../../generate/search.ts';
import { Progress } from '../../../io/progress.ts';
import type { Context } from '../../command.ts';
import type { Passphrases } from '../passphrases.ts';

const ADVISED_BITS = 2048;

interface Verbosity {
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
    (await import('../../../ciphers/password/ssleay.ts')).requireSsleayCipher(cipherNamed(cipher));
    await nonEmptyPassphrase({ passphrase: () => passphrases.output() });
  } else {
    (await import('../../../ciphers/password/pbe.ts')).newEncryptionScheme({ algorithm: cipher, iterations: 1 });
    await passphrases.output();
  }
}

const titleOf = (what: string, bits: number): string => `Generating ${what} with ${bits} bits`;

/** Says with -verbose what is generated, such as "RSA key", and warns on a terminal if its size is weak. */
export function announce(what: string, bits: number, { quiet, verbose }: Verbosity, context: Context): void {
  if (verbose)
    for (const line of what === 'DSA parameters'
      ? [`Generating ${what}, ${bits} bit long prime`, 'This could take some time']
      : [titleOf(what, bits)])
      context.notify(line);
  if (!quiet && bits < ADVISED_BITS && context.stderr.isTerminal())
    context.warn(`warning: ${bits} bits is weak; use ${ADVISED_BITS} or more`);
}

/** Announces and runs `work`, which generates `what`. On a terminal, it shows live progress. */
export async function withProgress<T>(
  what: string,
  bits: number,
  verbosity: Verbosity,
  context: Context,
  work: (listener: ProgressListener) => Promise<T>,
): Promise<T> {
  announce(what, bits, verbosity, context);
  if (verbosity.quiet) return work({});
  const title = titleOf(what, bits);
  let tested = 0;
  const progress = new Progress(context.stderr, () => (tested > 0 ? `${title}: ${tested} candidates tested` : title));
  try {
    return await work({ onAttempt: () => tested++ });
  } finally {
    progress.stop();
  }
}

/** Generates what a recipe describes, and shows progress if that may take long. */
export async function runRecipe<T>(
  { what, bits, make }: Recipe<T>,
  verbosity: Verbosity,
  context: Context,
): Promise<T> {
  return bits ? withProgress(what, bits, verbosity, context, async (listener) => make(listener)) : make({});
}
