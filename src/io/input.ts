/** Reading files, pipes and standard input: whole and bounded, or as a stream. */
import { closeSync, existsSync, fstatSync, openSync } from 'node:fs';
import { asByteString, type ByteString } from '../base/byte-string.ts';
import { looksLikeKeyText, quoted } from '../base/display.ts';
import { TslError, usageError } from '../base/errors.ts';
import { enforceInputLimit, enforceLimit, LIMITS, MiB } from '../base/limits.ts';
import { descriptorNamed, descriptorSource, inherited, ioError } from './descriptors.ts';
import { isNullDevice, windowsDevice } from './devices.ts';
import type { Host, Source } from './host.ts';

export interface Input extends Source {
  close(): void;
}

/** Most keys fit, and Node takes a buffer of this size from its pool. */
const FIRST_READ = 4000;

const EMPTY: Input = { readSync: () => 0, read: () => Promise.resolve(0), close: () => undefined };

export function isStandardInput(path: string | undefined): path is undefined | '-' {
  return path === undefined || path === '-' || descriptorNamed(path) === 0;
}

export function inputName(path: string | undefined): string {
  return isStandardInput(path) ? 'standard input' : quoted(path);
}

export function keyTextAsArgument(): TslError {
  const hint = `give the name of a file, or pipe the key in: printf '%s' "$KEY" | tsl ...`;
  return usageError('the text of a key was given where a file name belongs', hint);
}

/** The path in a file: URI. OpenSSL takes it as it stands; RFC 8089 has it percent-encoded. */
export function localPath(path: string): string {
  const prefix = /^file:(?:\/\/(?:localhost)?(?=\/))?(?:\/(?=[a-z]:))?/i.exec(path)?.[0];
  if (prefix === undefined || existsSync(path)) return path;
  const literal = path.slice(prefix.length);
  try {
    return existsSync(literal) ? literal : decodeURIComponent(literal);
  } catch {
    return literal;
  }
}

/** What tells which file an input is. No descriptor is -1. */
export function descriptorOrPath(path: string | undefined, host: Host): number | string {
  return isStandardInput(path) ? (host.stdin.fd ?? -1) : localPath(path);
}

export function openInput(path: string | undefined, host: Host): Input {
  if (isStandardInput(path)) return { ...host.stdin, close: () => undefined };
  if (isNullDevice(path)) return EMPTY;
  try {
    const [local, descriptor] = [windowsDevice(path) ?? localPath(path), descriptorNamed(path)];
    if (descriptor !== undefined)
      return { ...descriptorSource(inherited(descriptor), quoted(path)), close: () => undefined };
    const fd = openSync(host.bytesOf(local) ?? local, 'r');
    return {
      ...descriptorSource(fd, quoted(path)),
      close: () => {
        closeSync(fd);
      },
    };
  } catch (error) {
    throw looksLikeKeyText(path) ? keyTextAsArgument() : ioError(`open ${quoted(path)}`, error);
  }
}

export function withInput<T>(path: string | undefined, host: Host, use: (source: Source) => T): T {
  const input = openInput(path, host);
  try {
    return use(input);
  } finally {
    input.close();
  }
}

/** The whole input, or a refusal as soon as it passes the limit. */
export function readInput(path: string | undefined, host: Host, enforceSize = enforceInputLimit): Buffer {
  return withInput(path, host, (source) => {
    let [buffer, length] = [Buffer.allocUnsafe(FIRST_READ), 0];
    for (;;) {
      if (length === buffer.length) {
        // A file tells its size, which spares copying it again and again. One byte more finds its end.
        const size = source.fd === undefined || isStandardInput(path) ? 0 : fstatSync(source.fd).size;
        enforceSize(size);
        const larger = Buffer.allocUnsafe(size >= length ? size + 1 : 2 * length);
        buffer.copy(larger);
        buffer = larger;
      }
      const count = source.readSync(buffer.subarray(length));
      if (count === 0) return buffer.subarray(0, length);
      enforceSize((length += count));
    }
  });
}

/** Reads one line, without its end, and leaves what follows unread. The result is undefined at the end of the input. */
export function readLine(source: Source): ByteString | undefined {
  const byte = Buffer.alloc(1);
  let line = '';
  while (byte[0] !== 0x0a && source.readSync(byte) > 0) {
    line += byte.toString('latin1');
    enforceLimit(line.length, LIMITS.lineLength, 'characters in one line');
  }
  return line === '' ? undefined : asByteString(line.replace(/\r?\n$/, ''));
}

/** Past this many bytes, the rest is read in bulk and to its end. */
const MOST_BYTEWISE = 65_536;

/**
 * A source that ends once `isComplete` holds for what was read, which is asked after each END line. It reads byte by
 * byte, so the rest is left for the next program.
 */
export function upToEndLine(source: Source, isComplete: (bytes: Buffer) => boolean): Source {
  const seen = Buffer.allocUnsafe(MOST_BYTEWISE);
  let [lineStart, length, hasEnded] = [0, 0, false];
  return {
    ...source,
    readSync(into) {
      if (hasEnded) return 0;
      if (length === MOST_BYTEWISE) return source.readSync(into);
      const count = source.readSync(into.subarray(0, 1));
      length += Buffer.from(into.subarray(0, count)).copy(seen, length);
      if (into[0] !== 0x0a) return count;
      hasEnded =
        seen.toString('latin1', lineStart, length).startsWith('-----END ') && isComplete(seen.subarray(0, length));
      lineStart = length;
      return count;
    },
  };
}

/** The input in pieces. Each is valid only until the next is asked for. */
export async function* streamInput(path: string | undefined, host: Host, size = MiB / 16): AsyncGenerator<Buffer> {
  const input = openInput(path, host);
  try {
    const buffer = Buffer.alloc(size);
    for (let count; (count = await input.read(buffer)) > 0;) yield buffer.subarray(0, count);
  } finally {
    input.close();
  }
}
