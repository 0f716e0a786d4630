/** The arguments of -passin and -passout: pass:, env:, file:, fd: and stdin. */
import { memoized } from '../base/collections.ts';
import { listed, quoted } from '../base/display.ts';
import { TslError, usageError } from '../base/errors.ts';
import type { Passphrase } from '../ciphers/password/unlocker.ts';
import type { Host, Source } from '../io/host.ts';
import { isStandardInput, openInput, type Input } from '../io/input.ts';
import { readPassphraseLine } from './line.ts';

/** A NextLine reads a pass phrase from the file at `path`, which messages call `name`. */
type NextLine = (path: string, name: string) => Passphrase;

/** The sources are for these pass phrases, in this order. */
const ROLES = ['the input', 'the output', '-keypass'];

/** Reads the sources in order. A source that is named more than once gives its next line each time. */
export function readPassphrases(sources: readonly (string | undefined)[], host: Host): (Passphrase | undefined)[] {
  const files = new Map<string, Input>();
  const rolesOf = new Map<Source, string[]>();
  const open = memoized((path: string) => openInput(path, host), files);
  const nextLineFor =
    (role = ''): NextLine =>
    (path, name) => {
      const input = isStandardInput(path) ? host.stdin : open(path);
      const roles = [...(rolesOf.get(input) ?? []), role];
      const line = readPassphraseLine(input);
      if (!line) throw missingLine(name, roles);
      rolesOf.set(input, roles);
      return line;
    };
  try {
    return sources.map((source, i) =>
      source === undefined ? undefined : readSource(source, nextLineFor(ROLES[i]), host),
    );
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

function missingLine(name: string, roles: readonly string[]): TslError {
  if (roles.length === 1) return new TslError('no-passphrase', `there is no line left for a pass phrase in ${name}`);
  const role = roles.at(-1) === '-keypass' ? "the key's" : 'the output';
  const shortage = roles.length === 2 ? 'both, and has only one line' : 'all three, and has only two lines';
  return new TslError(
    'no-passphrase',
    `there is no line left for ${role} pass phrase: ${name} is given for ${shortage}`,
    `it needs one line each for ${listed(roles, 'and')}, in that order; if a pass phrase is the same, write it again`,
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
