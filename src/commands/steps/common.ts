/** The flags that all of OpenSSL's commands have, and what they come to in tsl. */
import { delimiter } from 'node:path';
import { crypto } from '../../base/deferred.ts';
import { listed, quoted, shown } from '../../base/display.ts';
import { ENGINES } from '../../engines/registry.ts';
import { TslError } from '../../base/errors.ts';
import { withInput } from '../../io/input.ts';
import { requireWritable, writeOutput } from '../../io/output.ts';
import { defineCommand, type Command, type Context, type Flags, type Options } from '../command.ts';
import { compatOf } from './compat.ts';

const BUILT_IN_PROVIDERS = ['default', 'legacy', 'base'];
const WRITERAND_BYTES = 1024;

const COMMON = {
  quiet: { group: 'verbosity', help: 'hide routine lines, repair notes and progress' },
  engine: { value: 'id', choices: [...ENGINES.keys()], help: 'the engine that holds the key' },
  legacy: { help: 'accepted: legacy algorithms are always available' },
  provider: { value: 'name', repeats: true, choices: BUILT_IN_PROVIDERS, help: 'accepted: these are built in' },
  propquery: { value: 'query', help: 'accepted: each algorithm has one implementation' },
} as const satisfies Flags;

/** The reason for refusing a flag of a later OpenSSL. */
export const TOO_NEW = 'it follows OpenSSL 3.0, which lacks it';

export const RANDOM_STATE = {
  rand: { value: 'files', repeats: true, help: "files that must be readable; randomness is always the system's" },
  writerand: { value: 'file', help: `write ${WRITERAND_BYTES} fresh random bytes to this file` },
} as const satisfies Flags;

type WithCommon<F extends Flags> = F & Omit<typeof COMMON, keyof F>;
type CommonOptions = Options<typeof COMMON & typeof RANDOM_STATE> & {
  readonly inform?: string;
  readonly keyform?: string;
};

/** A command that OpenSSL has too. */
export function opensslCommand<const F extends Flags>(
  command: Omit<Command<WithCommon<F>>, 'flags'> & { readonly flags: F },
): Command {
  return defineCommand<Flags>({
    ...command,
    // A command's own flags come first in help, and may give a common one a meaning.
    flags: { ...command.flags, ...COMMON, ...command.flags },
    refused: { ...command.refused, 'its algorithms are built in': ['provider-path', 'provparam'] },
    async run(options, context, operands) {
      const { writerand }: CommonOptions = options;
      prepare(options, context);
      const status = await command.run(options as Options<WithCommon<F>>, context, operands);
      if (writerand !== undefined) await writeOutput(writerand, crypto.randomBytes(WRITERAND_BYTES), true, context);
      return status;
    },
  });
}

function prepare(
  { provider = [], engine, inform, keyform, rand = [], writerand }: CommonOptions,
  context: Context,
): void {
  compatOf(context);
  const foreign = provider.find((name) => !BUILT_IN_PROVIDERS.includes(name));
  if (foreign !== undefined) {
    throw new TslError(
      'unsupported',
      `unsupported provider ${quoted(foreign)}`,
      `tsl has ${listed(BUILT_IN_PROVIDERS, 'and')} built in`,
    );
  }
  // Where the key is to come from the engine, loading it reports the error.
  if (engine !== undefined && !ENGINES.has(engine) && !isEngineFormat(inform ?? keyform)) {
    context.warn(`Invalid engine "${shown(engine)}": carrying on without it`);
  }
  for (const path of rand.flatMap((list) => list.split(delimiter)))
    withInput(path, context, (source) => source.readSync(Buffer.alloc(1)));
  if (writerand !== undefined) requireWritable(writerand, context);
}

export function isEngineFormat(name: string | undefined): boolean {
  return /^e(?:ngine)?$/i.test(name ?? '');
}
