/** Command lines, for whatever the other functions do not cover. */
import { dispatch } from '../cli/dispatch.ts';
import { memorySink, memorySource } from '../io/memory.ts';
import { BYTES, bytesOf, ENVIRONMENT, requireArgument, requireFields, unpooled, WORDS } from './arguments.ts';
import type { Bytes } from './types.ts';

/** Runs a command line in this process. It may use files and the network, but never prompts or touches the real streams. */
export async function run(
  args: readonly string[],
  options: {
    readonly stdin?: Bytes;
    /** The default is this process's environment. */
    readonly env?: Readonly<Record<string, string | undefined>>;
  } = {},
): Promise<{ readonly status: number; readonly stdout: Uint8Array; readonly stderr: string }> {
  requireArgument(args, WORDS, 'the command line');
  requireFields(options, { stdin: BYTES, env: ENVIRONMENT });
  const stdout = memorySink();
  const stderr = memorySink();
  const status = await dispatch(args, {
    program: 'tsl',
    env: options.env ?? process.env,
    stdin: memorySource(bytesOf(options.stdin ?? '', 'stdin')),
    stdout,
    stderr,
    askSecret: () => Promise.resolve(undefined),
    bytesOf: (text) => Buffer.from(text),
  });
  return { status, stdout: unpooled(stdout.contents()), stderr: stderr.contents().toString() };
}
