/** OpenSSL's flag grammar on commander, which knows long flags only with two dashes. */
import { Command as Commander, CommanderError, Option } from 'commander';
import type { Command, Flag, Flags, Options } from '../commands/command.ts';
import { looksLikeKeyText, quoted } from '../display.ts';
import { TslError } from '../errors.ts';
import { keyTextAsArgument } from '../io/input.ts';
import { closest } from './suggest.ts';

export interface Invocation {
  readonly options: Options<Flags>;
  readonly operands: readonly string[];
}

/** How a flag is written in help: -in <file>. */
export function flagTerm(name: string, { value, family }: Flag): string {
  return family ? `-<${name}>` : value ? `-${name} <${value}>` : `-${name}`;
}

export function flagHelp({ help, choices }: Flag): string {
  return choices ? `${help}; one of ${choices.join(', ')}` : help;
}

/** Every spelling of a command's flags, without the dash. */
export function flagNames({ flags }: Command): string[] {
  return [...Object.entries(flags).flatMap(([name, { family }]) => family?.names() ?? name), 'help'];
}

export function toCommander(name: string, command: Command): Commander {
  const parser = new Commander(name)
    .helpOption(false)
    .exitOverride()
    .configureOutput({ outputError: () => undefined });
  for (const [flagName, flag] of Object.entries(command.flags)) {
    parser.addOption(new Option(flag.value ? `--${flagName} <value>` : `--${flagName}`, flagHelp(flag)));
  }
  for (const [operand, help] of Object.entries(command.operands ?? {})) parser.argument(operand, help);
  return parser;
}

/** Returns 'help' when that is what the arguments ask for. */
export function parseArguments(name: string, command: Command, args: readonly string[]): Invocation | 'help' {
  try {
    const translated = translate(name, command, args);
    return translated === 'help' ? translated : parse(name, command, translated);
  } catch (error) {
    // An unquoted "$KEY" falls apart into flags and operands that make no sense.
    if (args.some((arg) => /^-----(?:BEGIN|END)/.test(arg) && looksLikeKeyText(arg))) throw keyTextAsArgument();
    throw error;
  }
}

function parse(name: string, command: Command, args: readonly string[]): Invocation {
  const parser = toCommander(name, command);
  const options = new Map<string, true | string | string[]>();
  for (const [flagName, { group, repeats }] of Object.entries(command.flags)) {
    parser.on(`option:${flagName}`, (value: string | undefined) => {
      for (const given of options.keys()) if (group && command.flags[given]?.group === group) options.delete(given);
      const earlier = options.get(flagName);
      options.set(
        flagName,
        value === undefined ? true : repeats ? [...(Array.isArray(earlier) ? earlier : []), value] : value,
      );
    });
  }
  try {
    parser.parse(args, { from: 'user' });
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    const required = Object.keys(command.operands ?? {}).filter((operand) => operand.startsWith('<'));
    // An operand too many may be half of an unquoted pass phrase, so it is not repeated.
    const problem =
      error.code === 'commander.missingArgument' ? `needs ${required.join(' ')}` : 'was given an extra argument';
    const hint = `${'in' in command.flags ? 'a file goes after -in, and ' : ''}a value with spaces needs quotes; see tsl help ${name}`;
    throw new TslError('usage', `tsl ${name} ${problem}`, problem.startsWith('needs') ? `see tsl help ${name}` : hint);
  }
  return { options: Object.fromEntries(options) as Options<Flags>, operands: parser.args };
}

/** Rewrites each flag as --name or --name=value, and moves the operands behind a "--". */
function translate(commandName: string, command: Command, args: readonly string[]): string[] | 'help' {
  const [flags, operands, rest]: [string[], string[], string[]] = [[], [], [...args]];
  for (let arg; (arg = rest.shift()) !== undefined;) {
    if (arg === '--') operands.push(...rest.splice(0));
    else if (!arg.startsWith('-') || arg === '-') operands.push(arg);
    else {
      const [name = '', ...attached] = arg.replace(/^--?/, '').split('=');
      if (name === 'help' || name === 'h') return 'help';
      const [key, flag] = lookUp(commandName, command, name);
      const takesValue = flag.value !== undefined && !flag.family;
      if (!takesValue && attached.length > 0) throw new TslError('usage', `the flag -${name} does not take a value`);
      const value = flag.family
        ? name
        : attached.length > 0
          ? attached.join('=')
          : takesValue
            ? rest.shift()
            : undefined;
      if (takesValue && value === undefined)
        throw new TslError('usage', `the flag -${name} needs a value`, `write ${flagTerm(key, flag)}`);
      flags.push(value === undefined ? `--${key}` : `--${key}=${value}`);
    }
  }
  return [...flags, '--', ...operands];
}

function lookUp(commandName: string, command: Command, name: string): [string, Flag] {
  const own = Object.hasOwn(command.flags, name) ? command.flags[name] : undefined;
  if (own && !own.family) return [name, own];
  const reason = Object.entries(command.refused ?? {}).find(([, names]) => names.includes(name))?.[0];
  if (reason) throw new TslError('unsupported', `tsl does not have ${commandName} -${name}: ${reason}`);
  const member =
    /^[\w/-]{1,40}$/.test(name) && Object.entries(command.flags).find(([, { family }]) => family?.includes(name));
  if (member) return member;

  // What follows the name may be a secret that lost its space, as in -passinpass:secret.
  const word = /^[\w-]{0,40}/.exec(name)?.[0] ?? '';
  const suggestion = closest(word, flagNames(command));
  const hint = suggestion ? `did you mean -${suggestion}?` : `tsl help ${commandName} lists the flags`;
  throw new TslError('usage', `unknown flag ${quoted(`-${word}`)} for tsl ${commandName}`, hint);
}
