/** The dispatcher, which runs a command line and returns its exit status. */
import type { Context } from '../commands/command.ts';
import { printable } from '../base/display.ts';
import { describeError, orUndefined, TslError } from '../base/errors.ts';
import type { Host } from '../io/host.ts';
import { CATALOG, findEntry } from './catalog.ts';
import { fitHint } from './hints.ts';
import { endsInReturn, returnWarning } from './line-endings.ts';
import { parseArguments } from './parse.ts';

/**
 * Escapes a line and writes it to standard error, or drops it if the write fails. All of a command's messages go
 * through this function.
 */
function writeErrorLine(host: Host, line: string): void {
  orUndefined(() => {
    host.stderr.write(Buffer.from(`${printable(line)}\n`));
  });
}

async function execute([first = 'help', ...args]: readonly string[], host: Host): Promise<number> {
  const name = /^--?h(?:elp)?$/.test(first) ? 'help' : /^--?v(?:ersion)?$/.test(first) ? 'version' : first;
  if (name.startsWith('no-')) return (await import('./unknown-command.ts')).answerNoCommand(name, host);
  const entry = await findEntry(name);
  if (!entry) throw (await import('./unknown-command.ts')).unknownCommand(name, [...CATALOG.keys()]);
  const command = await entry.load();
  const invocation = parseArguments(name, command, args);
  if (invocation === 'help') {
    host.stdout.write(Buffer.from((await import('./help.ts')).commandHelp(name, entry.summary, command)));
    return 0;
  }
  const warn = (line: string): void => {
    const fitting = line.startsWith('hint: ') ? fitHint(line, command) : line;
    if (fitting !== undefined) writeErrorLine(host, fitting);
  };
  for (const [flag, value] of invocation.given) if (endsInReturn(value)) warn(returnWarning(`the value of -${flag}`));
  if (invocation.operands.some(endsInReturn)) warn(returnWarning('an argument'));
  const context: Context = {
    ...host,
    loaded: [],
    providerParameters: new Map(),
    given: invocation.given,
    execute,
    warn,
    notify: invocation.options.quiet ? () => undefined : warn,
  };
  try {
    return await command.run(invocation.options, context, invocation.operands);
  } catch (error) {
    if (!(error instanceof TslError) || error.hint === undefined) throw error;
    throw new TslError(error.code, error.message, fitHint(error.hint, command));
  }
}

/**
 * Runs a command line and returns its exit status. A TslError is reported on standard error. Any other exception is a
 * bug, and is rethrown.
 */
export async function dispatch(args: readonly string[], host: Host): Promise<number> {
  try {
    return await execute(args, host);
  } catch (error) {
    if (!(error instanceof TslError)) throw error;
    // A closed pipe means that the reader has all it wants, as with `| head`. A command that has a failure to report
    // handles the closed pipe itself, and so never gets here.
    if (error.code === 'closed-pipe') return 0;
    for (const line of describeError(error)) writeErrorLine(host, line);
    return 1;
  }
}
