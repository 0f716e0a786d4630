/** The arguments of -passin and -passout: pass:, env:, file:, fd: and stdin. */
import { quoted } from '../base/display.ts';
import { TslError, usageError } from '../base/errors.ts';
import type { Host, Source } from '../io/host.ts';
import { isStandardInput, openInput, type Input } from '../io/input.ts';
import { readPassphraseLine, type Passphrase } from './line.ts';

/** A NextLine reads a pass phrase from the file at `path`, which messages call `name`. */
type NextLine = (path: string, name: string) => Passphrase;

/** Reads the sources in order. A source that is named twice gives its first line and then its second. */
export function readPassphrases(sources: readonly (string | undefined)[], host: Host): (Passphrase | undefined)[] {
  const files = new Map<string, Input>();
  const used = new Set<Source>();
  const open = (path: string): Source => {
    if (isStandardInput(path)) return host.stdin;
    const input = files.get(path) ?? openInput(path, host);
    files.set(path, input);
    return input;
  };
  const nextLine: NextLine = (path, name) => {
    const input = open(path);
    const line = readPassphraseLine(input);
    if (!line) throw missingLine(name, used.has(input));
    used.add(input);
    return line;
  };
  try {
    return sources.map((source) => (source === undefined ? undefined : readSource(source, nextLine, host)));
  } finally {
    for (const input of files.values()) input.close();
  }
}

function readSource(source: string, nextLine: NextLine, host: Host): Passphrase {
  const colon = source.indexOf(':');
  const kind = source.slice(0, colon + 1);
  const value = source.slice(colon + 1);
  if (kind === 'pass:') return { bytes: secretArgument(value, host), alternatives: [] };
  if (kind === 'env:') {
    const text = Object.hasOwn(host.env, value) ? host.env[value] : undefined;
    if (text !== undefined) {
      const oddity = /[\r\n]$/.test(text) ? 'has a line end, which counts as part of it' : undefined;
      return { bytes: secretArgument(text, host), alternatives: [], oddity };
    }
    // Show the name only if it looks like a variable's. It may be the pass phrase itself, as in env:$PASSWORD.
    const name = /^[A-Z_][A-Z0-9_]*$/.test(value) ? value : 'that env: names';
    throw new TslError('no-passphrase', `the environment variable ${name} is not set`);
  }
  if (kind === 'file:') return nextLine(value === '-' ? './-' : value, quoted(value));
  if (source === 'stdin') return nextLine('-', 'standard input');
  if (kind === 'fd:' && /^\d{1,9}$/.test(value)) return nextLine(`/dev/fd/${value}`, source);
  const hint = 'write pass:PHRASE, env:VARIABLE, file:PATH, fd:NUMBER or stdin';
  throw usageError('a pass phrase source must start with pass:, env:, file: or fd:, or be stdin', hint);
}

function missingLine(name: string, isSecond: boolean): TslError {
  if (!isSecond) return new TslError('no-passphrase', `there is no line left for a pass phrase in ${name}`);
  return new TslError(
    'no-passphrase',
    `there is no line left for the output pass phrase: ${name} is given for both, and has only one line`,
    'the first line is for the input and the second line for the output; to keep the pass phrase, write it twice',
  );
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
