/** Fitting a hint to the running command. Many commands share the code that words a hint, but not all of its flags. */
import type { Command } from '../commands/command.ts';
import { CATALOG } from './catalog.ts';

const OTHER_PROGRAMS = ['openssl', 'keytool', 'puttygen', 'ssh-keygen', 'dropbearconvert', 'xxd'];

/** Text in quotes comes from the user, and names neither a flag nor a program. */
const QUOTED = /(?<!\w)'[^']*'/g;

function hasFlag({ flags }: Command, name: string): boolean {
  return Object.hasOwn(flags, name) || Object.values(flags).some(({ family }) => family?.includes(name));
}

/** Reports whether the command has each flag of a clause. The flags after the name of a program are that program's. */
function isUsable(clause: string, command: Command): boolean {
  for (const word of clause.replace(QUOTED, '').split(/[\s,()]+/)) {
    if (CATALOG.has(word) || OTHER_PROGRAMS.includes(word)) return true;
    const flag = /^-([a-z][\w-]*)/i.exec(word)?.[1];
    if (flag !== undefined && !hasFlag(command, flag)) return false;
  }
  return true;
}

/**
 * Returns a hint up to the first clause that names a flag which the command lacks, or undefined if nothing is left.
 * Semicolons separate the clauses.
 */
export function fitHint(hint: string, command: Command): string | undefined {
  if (command.runsCommands) return hint;
  const clauses = hint.split('; ');
  const end = clauses.findIndex((clause) => !isUsable(clause, command));
  return end < 0 ? hint : clauses.slice(0, end).join('; ') || undefined;
}
