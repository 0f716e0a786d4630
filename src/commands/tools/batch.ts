import { describeError, TslError, usageError } from '../../base/errors.ts';
import { nextTurn } from '../../base/event-loop.ts';
import type { Host, Sink, Source } from '../../io/host.ts';
import { isStandardInput, streamInput } from '../../io/input.ts';
import { Progress } from '../../io/progress.ts';
import { readLines, splitWords } from './batch/lines.ts';
import { defineCommand, type Context } from '../command.ts';

export const batch = defineCommand({
  flags: {
    in: {
      value: 'file',
      help: 'the commands to run, one per line, with shell quoting and # comments (default: standard input)',
    },
    'keep-going': { help: 'go on after a failure, and exit 1 at the end' },
    quiet: { help: 'hide progress' },
  },
  runsCommands: true,
  examples: ['batch -in commands.txt', 'batch -keep-going < commands.txt'],

  async run(options, context) {
    let number = 0;
    let failures = 0;
    const progress = new Progress(context.stderr, () => `line ${number}, ${failures} failed`);
    if (options.quiet) progress.stop();
    const host = hostForLines(context, progress, isStandardInput(options.in));
    try {
      for await (const line of readLines(streamInput(options.in, context))) {
        number++;
        const error = await runLine(line, host, context);
        if (error?.code === 'closed-pipe') return 1;
        if (error) {
          failures++;
          const located = new TslError(error.code, `line ${number}: ${error.message}`, error.hint);
          if (!options['keep-going']) throw located;
          progress.clear();
          describeError(located).forEach(context.warn);
        }
        // Progress is drawn only when the event loop turns.
        if (progress.isLive) await nextTurn();
      }
    } finally {
      progress.stop();
    }
    return failures > 0 ? 1 : 0;
  },
});

/** Runs one line, and returns its error if it fails. The line may start with "tsl", as it would in a script. */
async function runLine(line: string, host: Host, context: Context): Promise<TslError | undefined> {
  try {
    const args = splitWords(line).filter((word, i) => i > 0 || word !== 'tsl');
    if (args[0] === 'batch') throw usageError('a batch cannot run another');
    if (args.length === 0 || (await context.execute(args, host)) === 0) return undefined;
    return new TslError('invalid-key', 'the command failed');
  } catch (error) {
    if (error instanceof TslError) return error;
    throw error;
  }
}

/**
 * Returns the host for the commands of a batch. It is the batch's own host, except that output and prompts first clear
 * the progress line, and standard input is unavailable if the batch is read from it.
 */
function hostForLines(context: Context, progress: Progress, isBatchOnStdin: boolean): Host {
  const clearingProgress = (sink: Sink, isTerminal: boolean): Sink => ({
    fd: sink.fd,
    write(bytes) {
      progress.clear();
      sink.write(bytes);
    },
    isTerminal: () => isTerminal,
  });
  const refuse = (): never => {
    throw usageError(
      'standard input holds the batch, so a command cannot read it',
      'give the command its input in a file; a pass phrase goes in -passin; a new one goes in -passout',
    );
  };
  const unavailableStdin: Source = { readSync: refuse, read: refuse };
  return {
    ...context,
    stdin: isBatchOnStdin ? unavailableStdin : context.stdin,
    stdout: clearingProgress(context.stdout, context.stdout.isTerminal()),
    // Commands are told that standard error is not a terminal, so that only the batch shows progress.
    stderr: clearingProgress(context.stderr, false),
    async askSecret(prompt) {
      progress.clear();
      progress.paused = true;
      try {
        return await context.askSecret(prompt);
      } finally {
        progress.paused = false;
      }
    },
  };
}
