/** Completion scripts, generated from the option tables. */
import { parseChoice } from '../base/values.ts';
import { cipherNames, dataCiphers } from '../ciphers/table.ts';
import { defineCommand, type Catalog, type Command } from '../commands/command.ts';
import { DIGEST_NAMES } from '../digests/table.ts';
import { flagNames } from './grammar.ts';

const SHELLS = ['bash', 'zsh', 'fish'] as const;

interface CommandDescription {
  /** The names are the command's own, and those of any digests or ciphers that also run it. */
  readonly names: readonly string[];
  readonly summary: string;
  readonly command: Command;
  /** These words are offered as the operand. The list is empty unless the operand is one of a fixed set of words. */
  readonly words: readonly string[];
}

export function completionCommand(catalog: Catalog): Command {
  return defineCommand({
    operands: { '<shell>': 'bash, zsh or fish' },
    flags: {},
    examples: [
      'completion bash > /etc/bash_completion.d/tsl',
      'completion zsh > "${fpath[1]}/_tsl"',
      'completion fish > ~/.config/fish/completions/tsl.fish',
    ],
    async run(_, context, [shell = '']) {
      const script = { bash, zsh, fish }[parseChoice(shell, SHELLS, 'shell')];
      const all = Array.from(catalog, async ([name, { summary, load }]): Promise<CommandDescription> => {
        const words = name === 'help' ? [...catalog.keys()] : name === 'completion' ? SHELLS : [];
        const presets = name === 'dgst' ? DIGEST_NAMES : name === 'enc' ? cipherNames(dataCiphers()) : [];
        return { names: [name, ...presets], summary, command: await load(), words };
      });
      context.stdout.write(Buffer.from(`${script(await Promise.all(all)).join('\n')}\n`));
      return 0;
    },
  });
}

const asFlags = (names: readonly string[]): string => names.map((name) => `-${name}`).join(' ');
/** Quotes text for any of the three shells. An embedded quote closes the string, is escaped, and reopens it. */
const quote = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;

function bash(all: readonly CommandDescription[]): string[] {
  const cases = all.flatMap(({ names, command, words }) => [
    `    ${names.join('|')})`,
    `      flags='${asFlags(flagNames(command))}' words='${words.join(' ')}'`,
    '      case $previous in',
    ...Object.entries(command.flags).flatMap(([name, { value, family, choices = [] }]) =>
      value && !family ? `        -${name}) flags= words='${choices.join(' ')}' ;;` : [],
    ),
    '      esac ;;',
  ]);
  return [
    '_tsl() {',
    '  local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD-1]} flags= words=',
    '  case ${COMP_WORDS[1]} in',
    ...cases,
    '  esac',
    '  [[ $current == -* ]] && words=$flags',
    `  ((COMP_CWORD == 1)) && words='${all.flatMap(({ names }) => names).join(' ')}'`,
    '  COMPREPLY=($(compgen -W "$words" -- "$current"))',
    '}',
    'complete -o default -F _tsl tsl',
  ];
}

function zsh(all: readonly CommandDescription[]): string[] {
  const cases = all.flatMap(({ names, command, words }) => {
    const specs = Object.entries(command.flags).flatMap(([name, { help, value, family, choices, repeats }]) => {
      if (family) return family.names().map((member) => `-${member}`);
      const action = value ? `:${value.replace(':', '\\:')}:${choices ? `(${choices.join(' ')})` : '_files'}` : '';
      return `${repeats ? '*' : ''}-${name}[${help.replace(/[[\]:]/g, '\\$&')}]${action}`;
    });
    const operand = `*:operand:${words.length > 0 ? `(${words.join(' ')})` : '_files'}`;
    return [
      `    ${names.join('|')}) _arguments \\`,
      ...[...specs, '-help'].map((spec) => `      ${quote(spec)} \\`),
      `      ${quote(operand)} ;;`,
    ];
  });
  const commands = all.flatMap(({ names, summary }) => names.map((name) => `    ${quote(`${name}:${summary}`)}`));
  return [
    '#compdef tsl',
    '_tsl() {',
    '  local -a commands=(',
    ...commands,
    '  )',
    '  ((CURRENT == 2)) && { _describe command commands; return }',
    '  shift words; ((CURRENT--))',
    '  case $words[1] in',
    ...cases,
    '  esac',
    '}',
    'if [[ $funcstack[1] == _tsl ]]; then _tsl "$@"; else compdef _tsl tsl; fi',
  ];
}

function fish(all: readonly CommandDescription[]): string[] {
  return all.flatMap(({ names, summary, command, words }) => {
    const within = `complete -c tsl -n '__fish_seen_subcommand_from ${names.join(' ')}'`;
    const flags = Object.entries(command.flags).flatMap(([name, { help, value, family, choices }]) => {
      const members = family?.names().map((member) => `-o ${member}`);
      if (members) return `${within} ${members.join(' ')}`;
      return `${within} -o ${name}${choices ? ` -x -a '${choices.join(' ')}'` : value ? ' -r' : ''} -d ${quote(help)}`;
    });
    return [
      `complete -c tsl -f -n __fish_use_subcommand -a '${names.join(' ')}' -d ${quote(summary)}`,
      `${within} -o help`,
      ...(words.length > 0 ? [`${within} -f -a '${words.join(' ')}'`] : []),
      ...flags,
    ];
  });
}
