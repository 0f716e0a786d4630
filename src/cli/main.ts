/** The program's entry point, which runs one command line with this process as its host. */
import { readFileSync } from 'node:fs';
import { parse } from 'node:path';
import { bestEffort } from '../base/best-effort.ts';
import { v8 } from '../base/deferred.ts';
import { describeCrash } from '../base/runtime.ts';
import { descriptorSink, descriptorSource } from '../io/descriptors.ts';
import type { Host } from '../io/host.ts';
import { dispatch } from './dispatch.ts';

/**
 * Returns the original bytes of an argument or environment value, or undefined if they cannot be determined. Node
 * replaces invalid UTF-8 with U+FFFD, but Linux still has the bytes in /proc.
 */
function bytesOf(text: string): Buffer | undefined {
  if (!text.includes('\ufffd')) return Buffer.from(text);
  const matches = new Set<string>();
  const entriesOf = (name: string): string[] => readFileSync(`/proc/self/${name}`, 'latin1').split('\0');
  const entries = bestEffort(() => ['cmdline', 'environ'].flatMap(entriesOf)) ?? [];
  for (const bytes of entries.map((entry) => Buffer.from(entry, 'latin1'))) {
    const decoded = bytes.toString();
    // The text may follow a prefix such as "pass:" or "NAME=", which is skipped.
    if (decoded.endsWith(text))
      matches.add(bytes.toString('latin1', Buffer.byteLength(decoded.slice(0, -text.length))));
  }
  const [only, another] = matches;
  return only === undefined || another !== undefined ? undefined : Buffer.from(only, 'latin1');
}

/** Runs this process's command line, and returns the exit status once all output is written. */
export async function main(): Promise<number> {
  const host: Host = {
    program: parse(process.argv[1] ?? '').name,
    env: process.env,
    stdin: descriptorSource(0, 'standard input'),
    stdout: descriptorSink(1, 'standard output'),
    stderr: descriptorSink(2, 'standard error'),
    askSecret: async (prompt) => (await import('../passphrase/terminal.ts')).askOnTerminal(prompt),
    bytesOf,
  };
  const reportUnfinished = (): void => {
    host.stderr.write(Buffer.from('tsl stopped before it had a result, because Node dropped the work\n'));
  };
  // Node exits by itself when nothing is left to wait for. A command that has not finished by then has failed.
  process.exitCode = 1;
  process.once('beforeExit', reportUnfinished);
  // During a long run V8 grows its young generation to 32 MB, which does not make a batch any faster.
  if (process.argv[2] === 'batch')
    setTimeout(() => {
      v8.setFlagsFromString('--semi-space-growth-factor=1');
    }, 500).unref();
  try {
    return await dispatch(process.argv.slice(2), host);
  } catch (error) {
    host.stderr.write(Buffer.from(`${describeCrash(error)}\n`));
    return 1;
  } finally {
    process.off('beforeExit', reportUnfinished);
    process.exitCode = undefined;
  }
}
