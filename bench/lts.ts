/** tsl on the current LTS of Node, whose path is in the variable LTS_NODE. Without it, that column stays empty. */
import { cpSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { execute, type CommandLine } from './measure.ts';

export const LTS_NODE = process.env.LTS_NODE;

let launcher: string | undefined;

/** Copies the built package into `folder`, and makes its code caches with the LTS, as a build with that Node would. */
export function buildForLts(folder: string): void {
  if (!LTS_NODE) return;
  for (const name of ['bin', 'dist/lib', 'scripts/warm-cache.cjs'])
    cpSync(name, join(folder, name), { recursive: true, filter: (path) => !path.endsWith('.cache') });
  execute([LTS_NODE, join(folder, 'scripts/warm-cache.cjs')]);
  launcher = join(folder, 'bin/tsl.cjs');
}

/** Returns the same run of tsl on the LTS. */
export function onLts([, program = '', ...args]: CommandLine): CommandLine | undefined {
  if (!LTS_NODE || !launcher) return undefined;
  return [LTS_NODE, program === resolve('bin/tsl.cjs') ? launcher : program, ...args];
}
