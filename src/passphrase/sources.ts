/** The arguments of -passin and -passout: pass:, env:, file:, fd: and stdin. */
import { quoted } from '../base/display.ts';
import { TslError, usageError } from '../base/errors.ts';
import type { Host, Source } from '../io/host.ts';
import { openInput, type Input } from '../io/input.ts';
import { readPassphraseLine, type Passphrase } from './line.ts';

/** Reads the sources in order. A source that is named twice gives its first line and then its second. */
export function readPassphrases(sources: readonly (string | undefined)[], host: Host): (Passphrase | undefined)[] {
  const files = new Map<string, Input>();
  const open = (path: string): Source => {
    const input = files.get(path) ?? openInput(path === '-' ? './-' : path, host);
    files.set(path, input);
    return input;
  };
  try {
    return sources.map((source) => (source === undefined ? undefined : readSource(source, open, host)));
  } finally {
    for (const input of files.values()) input.close();
  }
}

function readSource(source: string, open: (path: string) => Source, host: Host): Passphrase {
  const colon = source.indexOf(':');
  const kind = source.slice(0, colon + 1);
  const value = source.slice(colon + 1);
  if (kind === 'pass:') return { bytes: secretArgument(value, host), alternatives: [] };
  if (kind === 'env:') {
    const text = Object.hasOwn(host.env, value) ? host.env[value] : undefined;
    if (text !== undefined) return { bytes: secretArgument(text, host), alternatives: [] };
    // Show the name only if it looks like a variable's. It may be the pass phrase itself, as in env:$PASSWORD.
    const name = /^[A-Z_][A-Z0-9_]*$/.test(value) ? value : 'that env: names';
    throw new TslError('no-passphrase', `the environment variable ${name} is not set`);
  }
  if (kind === 'file:') return firstLine(open(value), quoted(value));
  if (source === 'stdin') return firstLine(host.stdin, 'standard input');
  if (kind === 'fd:' && /^\d{1,9}$/.test(value)) return firstLine(open(`/dev/fd/${value}`), source);
  const hint = 'write pass:PHRASE, env:VARIABLE, file:PATH, fd:NUMBER or stdin';
  throw usageError('a pass phrase source must start with pass:, env:, file: or fd:, or be stdin', hint);
}

function firstLine(source: Source, name: string): Passphrase {
  const line = readPassphraseLine(source);
  if (line) return line;
  throw new TslError('no-passphrase', `there is no line left for a pass phrase in ${name}`);
}

/** Returns the exact bytes of a secret in an argument or environment variable, and throws if they are lost. */
export function secretArgument(text: string, host: Host): Buffer {
  const bytes = host.bytesOf(text);
  if (bytes) return bytes;
  throw new TslError(
    'no-passphrase',
    'a secret in an argument or a variable is not UTF-8, and its bytes are lost',
    'use file: or stdin',
  );
}
