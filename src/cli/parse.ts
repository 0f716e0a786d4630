/** The parser, which uses commander and a command's option table to turn arguments into options. */
import { Command as Commander, CommanderError, Option } from 'commander';
import type { Command, Context, Flag, Flags, Options } from '../commands/command.ts';
import { looksLikeKeyText } from '../base/display.ts';
import { usageError } from '../base/errors.ts';
import { keyTextAsArgument } from '../io/input.ts';
import { flagHelp, toCommanderArguments } from './grammar.ts';
import { returnError } from './line-endings.ts';

/** An Invocation is the parsed form of a command's arguments. */
export interface Invocation {
  readonly options: Options<Flags>;
  readonly operands: readonly string[];
  readonly given: Context['given'];
}

function toOption(name: string, flag: Flag): Option {
  return new Option(flag.value ? `--${name} <value>` : `--${name}`, flagHelp(flag));
}

/** Returns a commander parser for a command. The parser throws on an error, and neither prints it nor exits. */
export function toCommander(name: string, command: Command): Commander {
  const parser = new Commander(name)
    .helpOption(false)
    .exitOverride()
    .configureOutput({ outputError: () => undefined });
  for (const [flagName, flag] of Object.entries(command.flags)) parser.addOption(toOption(flagName, flag));
  for (const [operand, help] of Object.entries(command.operands ?? {})) parser.argument(operand, help);
  return parser;
}

/** Parses a command's arguments, or returns 'help' if they ask for help. */
export function parseArguments(name: string, command: Command, args: readonly string[]): Invocation | 'help' {
  try {
    const translated = toCommanderArguments(name, command, args);
    return translated === 'help' ? translated : parse(name, command, translated);
  } catch (error) {
    // The shell splits an unquoted $KEY into meaningless flags and operands, so the real mistake is reported.
    if (args.some((arg) => /^-----(?:BEGIN|END)/.test(arg) && looksLikeKeyText(arg))) throw keyTextAsArgument();
    throw error;
  }
}

/**
 * A Parser wraps a commander instance that knows only the flags used so far, because registering all of them takes
 * longer than converting a key.
 */
interface Parser {
  readonly commander: Commander;
  /** This list collects the flags of the current parse, in order. */
  readonly given: [name: string, value: string | undefined][];
}

/** Parsers are cached, so that later lines of a batch can reuse them. */
const parsers = new WeakMap<Command, Parser>();

function parserFor(name: string, command: Command, args: readonly string[]): Parser {
  const parser = parsers.get(command) ?? { commander: toCommander(name, { ...command, flags: {} }), given: [] };
  parsers.set(command, parser);
  for (const arg of args.slice(0, args.indexOf('--'))) {
    const [flagName = ''] = arg.slice(2).split('=', 1);
    const flag = command.flags[flagName];
    if (!flag || parser.commander.options.some((option) => option.name() === flagName)) continue;
    parser.commander.addOption(toOption(flagName, flag));
    parser.commander.on(`option:${flagName}`, (value: string | undefined) => {
      if (value !== undefined) flag.check?.(value);
      parser.given.push([flagName, value]);
    });
  }
  parser.given.length = 0;
  return parser;
}

function collectOptions(flags: Flags, given: Parser['given']): Options<Flags> {
  const options = new Map<string, true | string | string[]>();
  for (const [name, value] of given) {
    const { group, repeats } = flags[name] ?? {};
    if (group) for (const earlier of options.keys()) if (flags[earlier]?.group === group) options.delete(earlier);
    const values = options.get(name);
    options.set(name, value === undefined ? true : repeats ? [...(Array.isArray(values) ? values : []), value] : value);
  }
  return Object.fromEntries(options) as Options<Flags>;
}

function parse(name: string, command: Command, args: readonly string[]): Invocation {
  const { commander, given } = parserFor(name, command, args);
  try {
    commander.parse(args, { from: 'user' });
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    // A space or a backslash before the line ending makes the carriage return an argument of its own.
    if (args.at(-1) === '\r') throw returnError('the command line');
    const required = Object.keys(command.operands ?? {}).filter((operand) => operand.startsWith('<'));
    // An extra operand may be half of an unquoted pass phrase, so the message does not quote it.
    const problem =
      error.code === 'commander.missingArgument' ? `needs ${required.join(' ')}` : 'was given an extra argument';
    const hint = `${'in' in command.flags ? 'a file goes after -in, and ' : ''}a value with spaces needs quotes; see tsl help ${name}`;
    throw usageError(`tsl ${name} ${problem}`, problem.startsWith('needs') ? `see tsl help ${name}` : hint);
  }
  return { options: collectOptions(command.flags, given), operands: commander.args, given: [...given] };
}
