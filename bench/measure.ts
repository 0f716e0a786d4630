/** Functions that measure the run time and the memory of whole processes. */
import { spawnSync } from 'node:child_process';
import { resolve } from 'node:path';

export type CommandLine = readonly [program: string, ...args: string[]];

export const tsl = (...args: string[]): CommandLine => [process.execPath, resolve('bin/tsl.cjs'), ...args];
export const openssl = (...args: string[]): CommandLine => ['openssl', ...args];

/** OpenSSL 3.5 is started without its helper script, whose own start would count against it. */
const ROOT_35 = `${process.env.OPENSSL35 ?? `/var/tmp/tsl-openssl35-${process.getuid?.() ?? 0}`}/root/usr`;
const LIBRARIES_35 = `${ROOT_35}/lib/x86_64-linux-gnu`;
export const openssl35 = (...args: string[]): CommandLine => [
  `${LIBRARIES_35}/ld-linux-x86-64.so.2`,
  ...['--library-path', LIBRARIES_35, `${ROOT_35}/bin/openssl`, ...args],
];

// NODE_EXTRA_CA_CERTS is unset, since it makes Node parse the root store at every start.
const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined, TSL_COMPAT: undefined };

/** Runs a command line and throws if it fails. Returns its standard error if that is piped. */
export function execute([program, ...args]: CommandLine, stderr: 'ignore' | 'pipe' = 'ignore'): string {
  const result = spawnSync(program, args, {
    env,
    stdio: ['ignore', 'ignore', stderr],
    encoding: 'utf8',
    maxBuffer: Infinity,
  });
  if (result.status !== 0) throw new Error(`${program} ${args.join(' ')} failed`);
  return result.stderr;
}

/**
 * Returns the mean run time of each command line, in milliseconds. The runs alternate, so that a drift in the machine's
 * speed affects all alike.
 */
export function meanTimes(commands: readonly CommandLine[], runs: number, before?: () => void): number[] {
  const totals = commands.map(() => 0);
  for (let run = 0; run < runs; run++) {
    for (const [i, command] of commands.entries()) {
      before?.();
      const start = performance.now();
      execute(command);
      totals[i] = (totals[i] ?? 0) + performance.now() - start;
    }
  }
  return totals.map((total) => total / runs);
}

/** Returns the peak resident memory of one run of tsl, in MB. */
export function peakMemory([node, ...args]: CommandLine): number {
  return (
    Number(/peak (\d+)$/.exec(execute([node, '--require', resolve('bench/report-memory.cjs'), ...args], 'pipe'))?.[1]) /
    1000
  );
}
