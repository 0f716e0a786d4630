/** The translation of OpenSSL's flag grammar for commander, which accepts long flags only with two dashes. */
import type { Command, Flag } from '../commands/command.ts';
import { quoted } from '../base/display.ts';
import { TslError, usageError } from '../base/errors.ts';
import { closest } from '../base/suggest.ts';
import { endsInReturn, returnError } from './line-endings.ts';

/** A longer list of choices would clutter the help, so only shell completion offers it. */
const MOST_CHOICES_SHOWN = 20;

/** Returns a flag as the help shows it, such as "-in <file>". */
export function flagTerm(name: string, { value, family }: Flag): string {
  return family ? `-<${name}>` : value ? `-${name} <${value}>` : `-${name}`;
}

/** Returns the description of a flag, followed by its choices if they are few enough. */
export function flagHelp({ help, choices }: Flag): string {
  return choices && choices.length <= MOST_CHOICES_SHOWN ? `${help}; one of ${choices.join(', ')}` : help;
}

/** Returns every spelling of a command's flags, without the leading dash. */
export function flagNames({ flags }: Command): string[] {
  return [...Object.entries(flags).flatMap(([name, { family }]) => family?.names() ?? name), 'help'];
}

/**
 * Rewrites each flag as --name or --name=value, and moves the operands after a "--". Returns 'help' if the arguments
 * ask for help.
 */
export function toCommanderArguments(
  commandName: string,
  command: Command,
  args: readonly string[],
): string[] | 'help' {
  const flags: string[] = [];
  const operands: string[] = [];
  const rest: string[] = [...args];
  for (let arg; (arg = rest.shift()) !== undefined;) {
    if (arg === '--') operands.push(...rest.splice(0));
    else if (/^-?[\u2010-\u2015\u2212]{1,2}[\w-]+$/.test(arg) && flagNames(command).includes(arg.replace(/^\W+/, '')))
      throw usageError(
        `${quoted(arg)} starts with a typographic dash, as from a word processor or a web page`,
        'type it again with a plain hyphen',
      );
    else if (!arg.startsWith('-') || arg === '-') operands.push(arg);
    else {
      const [name = '', ...attached] = arg.replace(/^--?/, '').split('=');
      if (name === 'help' || name === 'h') return 'help';
      const [key, flag] = findFlag(commandName, command, name);
      const takesValue = flag.value !== undefined && !flag.family;
      if (!takesValue && attached.length > 0) throw usageError(`the flag -${name} does not take a value`);
      const nextValue = (): string | undefined => (attached.length > 0 ? attached.join('=') : rest.shift());
      const value = takesValue ? nextValue() : flag.family && name;
      if (takesValue && value === undefined)
        throw usageError(`the flag -${name} needs a value`, `write ${flagTerm(key, flag)}`);
      flags.push(value === undefined ? `--${key}` : `--${key}=${value}`);
      if (flag.endsFlags) operands.push(...rest.splice(0));
    }
  }
  return [...flags, '--', ...operands];
}

function findFlag(commandName: string, command: Command, name: string): [string, Flag] {
  const own = Object.hasOwn(command.flags, name) ? command.flags[name] : undefined;
  if (own && !own.family) return [name, own];
  const reason = Object.entries(command.refused ?? {}).find(([, names]) => names.includes(name))?.[0];
  if (reason) throw new TslError('unsupported', `tsl does not have ${commandName} -${name}: ${reason}`);
  const member =
    /^[\w/-]{1,40}$/.test(name) && Object.entries(command.flags).find(([, { family }]) => family?.includes(name));
  if (member) return member;
  if (endsInReturn(name)) {
    // Only a known flag is named, since any other word may be a secret.
    const bare = name.trimEnd();
    throw returnError(flagNames(command).includes(bare) ? `the flag -${bare}` : 'a flag');
  }
  if (command.hasSecretOperands)
    throw usageError(
      `unknown flag for tsl ${commandName}`,
      `put -- before an argument that starts with a dash; tsl help ${commandName} lists the flags`,
    );

  // Text after the name is not echoed, since it may be a secret with the space missing, as in -passinpass:secret.
  const word = /^[\w-]{0,40}/.exec(name)?.[0] ?? '';
  const hasAttachedValue = word !== name && Object.hasOwn(command.flags, word);
  // A user who types -nodes wants no encryption, so the similar -des must not be suggested.
  const suggestion = word === 'nodes' ? undefined : closest(word, flagNames(command));
  const hint = hasAttachedValue
    ? 'its value must be an argument of its own'
    : suggestion
      ? `did you mean -${suggestion}?`
      : `tsl help ${commandName} lists the flags`;
  throw usageError(`unknown flag ${quoted(`-${word}${word === name ? '' : '...'}`)} for tsl ${commandName}`, hint);
}
