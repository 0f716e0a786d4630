/** The flags that all OpenSSL commands share, and how tsl handles them. */
import { delimiter } from 'node:path';
import { crypto } from '../../base/deferred.ts';
import { listed, quoted, shown } from '../../base/display.ts';
import { ENGINES } from '../../engines/registry.ts';
import { TslError } from '../../base/errors.ts';
import { requireWritable } from '../../io/destination.ts';
import { withInput } from '../../io/input.ts';
import { writeOutput } from '../../io/output.ts';
import { defineCommand, type Command, type Context, type Flags, type Options } from '../command.ts';
import { compatOf } from './compat.ts';
import { BUILT_IN_PROVIDERS, keyFormsOf } from './keys/forms.ts';

const WRITERAND_BYTES = 1024;

const COMMON = {
  quiet: { group: 'verbosity', help: 'hide routine messages, notes on repaired input, and progress' },
  engine: { value: 'id', choices: [...ENGINES.keys()], help: 'the engine that holds the key' },
  legacy: { help: 'accepted: legacy algorithms are always available' },
  provider: { value: 'name', repeats: true, choices: BUILT_IN_PROVIDERS, help: 'accepted: the providers are built in' },
  provparam: {
    value: 'name=value',
    repeats: true,
    help: 'set ml-dsa.output_formats or ml-kem.output_formats to seed-priv (the default), seed-only or priv-only',
  },
  propquery: { value: 'query', help: 'accepted: each algorithm has one implementation' },
} as const satisfies Flags;

export const RANDOM_STATE = {
  rand: {
    value: 'files',
    repeats: true,
    help: 'seed files, which must be readable but are not used: randomness comes from the system',
  },
  writerand: { value: 'file', help: `write ${WRITERAND_BYTES} fresh random bytes to this file` },
} as const satisfies Flags;

type WithCommon<F extends Flags> = F & Omit<typeof COMMON, keyof F>;
type CommonOptions = Options<typeof COMMON & typeof RANDOM_STATE> & {
  readonly inform?: string;
  readonly keyform?: string;
};

/** Defines a command that OpenSSL also has, and adds the common flags and their handling to it. */
export function opensslCommand<const F extends Flags>(
  command: Omit<Command<WithCommon<F>>, 'flags'> & {
    readonly flags: F;
    /**
     * If set, the settings for providers in OPENSSL_CONF are applied first, since they decide how a key is written.
     * `dsa` and `rsa` have one type of key and must start quickly, and `req` and `genpkey` load a configuration themselves.
     */
    readonly usesProviderSettings?: true;
  },
): Command {
  return defineCommand<Flags>({
    ...command,
    // A command's own flags come first in help, and override any common flag of the same name.
    flags: { ...command.flags, ...COMMON, ...command.flags },
    refused: { ...command.refused, 'its algorithms are built in': ['provider-path'] },
    async run(options, context, operands) {
      const { writerand }: CommonOptions = options;
      checkCommonOptions(options, context);
      if (context.env.OPENSSL_CONF && command.usesProviderSettings)
        (await import('./certificates/config.ts')).applySystemProviders(context);
      const status = await command.run(options as Options<WithCommon<F>>, context, operands);
      if (writerand !== undefined) await writeOutput(writerand, crypto.randomBytes(WRITERAND_BYTES), true, context);
      return status;
    },
  });
}

/** Validates TSL_COMPAT and the common flags before the command runs. */
function checkCommonOptions(
  { provider = [], engine, inform, keyform, rand = [], writerand }: CommonOptions,
  context: Context,
): void {
  compatOf(context);
  keyFormsOf(context);
  const unknownProvider = provider.find((name) => !BUILT_IN_PROVIDERS.includes(name));
  if (unknownProvider !== undefined) {
    throw new TslError(
      'unsupported',
      `unsupported provider ${quoted(unknownProvider)}`,
      `tsl has ${listed(BUILT_IN_PROVIDERS, 'and')} built in`,
    );
  }
  // If the key is to come from an unknown engine, loading the key reports the error instead.
  if (engine !== undefined && !ENGINES.has(engine) && !isEngineFormat(inform ?? keyform)) {
    context.warn(`Invalid engine "${shown(engine)}": carrying on without it`);
  }
  for (const path of rand.flatMap((list) => list.split(delimiter)))
    withInput(path, context, (source) => source.readSync(Buffer.alloc(1)));
  if (writerand !== undefined) requireWritable(writerand, context);
}

/** Reports whether the value of a format flag means ENGINE, of which OpenSSL reads only the first letter. */
export function isEngineFormat(name: string | undefined): boolean {
  return /^e/i.test(name ?? '');
}
