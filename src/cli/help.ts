/** Help, laid out by commander from the option tables. */
import { Command as Commander, Option } from 'commander';
import { defineCommand, type Catalog, type Command } from '../commands/command.ts';
import { capitalised } from '../base/display.ts';
import { flagTerm } from './grammar.ts';
import { toCommander } from './parse.ts';

const WIDTH = 100;

export const TAGLINE = "OpenSSL's key commands, wherever Node runs";

/** Returns the usage line of a command, such as "tsl dgst [flags] [file...]". */
export function synopsis(name: string, { operands = {} }: Command): string {
  return ['tsl', name, '[flags]', ...Object.keys(operands)].join(' ');
}

export function commandHelp(name: string, summary: string, command: Command): string {
  const parser = toCommander(name, command).description(`${capitalised(summary)}.`);
  parser.addOption(new Option('--help', 'show this text')).configureHelp({
    helpWidth: WIDTH,
    commandUsage: () => synopsis(name, command),
    optionTerm: (option) => flagTerm(option.name(), command.flags[option.name()] ?? { help: '' }),
  });
  return `${parser.helpInformation()}\nExamples:\n${command.examples.map((example) => `  tsl ${example}\n`).join('')}`;
}

function overview(catalog: Catalog): string {
  const program = new Commander('tsl')
    .description(`${TAGLINE}.`)
    .usage('<command> [flags]')
    .helpOption(false)
    .helpCommand(false);
  for (const [name, { group, summary }] of catalog) program.command(name).description(summary).helpGroup(`${group}:`);
  const footer = 'tsl help <command> describes one. TSL_COMPAT=3 makes the defaults those of OpenSSL 3.';
  return `${program.configureHelp({ helpWidth: WIDTH }).helpInformation()}\n${footer}\n`;
}

export function helpCommand(catalog: Catalog): Command {
  return defineCommand({
    operands: { '[command]': 'the command to describe' },
    flags: {},
    examples: ['help', 'help rsa'],
    async run(_, context, [name]) {
      if (name !== undefined) return context.execute([name, '-help'], context);
      context.stdout.write(Buffer.from(overview(catalog)));
      return 0;
    },
  });
}
