/** Reading files, pipes and standard input: whole and bounded, or as a stream. */
import { closeSync, existsSync, fstatSync, openSync } from 'node:fs';
import { bestEffort } from '../base/best-effort.ts';
import { asByteString, type ByteString } from '../base/byte-string.ts';
import { looksLikeKeyText, quoted } from '../base/display.ts';
import { TslError, usageError } from '../base/errors.ts';
import { enforceInputLimit, enforceLimit, LIMITS, MiB } from '../base/limits.ts';
import { descriptorNamed, descriptorSource, requireInherited, ioError } from './descriptors.ts';
import { isNullDevice, windowsDevice } from './devices.ts';
import type { Host, Source } from './host.ts';

export interface Input extends Source {
  close(): void;
}

/** Most keys fit in a first read of this size, and Node takes such a buffer from its pool. */
const FIRST_READ_SIZE = 4000;

const EMPTY: Input = { readSync: () => 0, read: () => Promise.resolve(0), close: () => undefined };

export function isStandardInput(path: string | undefined): path is undefined | '-' {
  return path === undefined || path === '-' || descriptorNamed(localPath(path)) === 0;
}

/** Returns the name of an input as messages show it. */
export function inputName(path: string | undefined): string {
  return isStandardInput(path) ? 'standard input' : quoted(path);
}

/** Returns the error for a user who passed the text of a key in place of a file name. */
export function keyTextAsArgument(): TslError {
  const hint = `give the name of a file, or pipe the key in: printf '%s' "$KEY" | tsl ...`;
  return usageError('the text of a key was given where a file name belongs', hint);
}

/**
 * Returns the path in a file: URI, and any other path unchanged. OpenSSL takes the path literally, whereas RFC 8089
 * percent-encodes it, so both are tried.
 */
export function localPath(path: string): string {
  const prefix = /^file:(?:\/\/(?:localhost)?(?=\/))?(?:\/(?=[a-z]:))?/i.exec(path)?.[0];
  if (prefix === undefined || existsSync(path)) return path;
  const literal = path.slice(prefix.length);
  return existsSync(literal) ? literal : (bestEffort(() => decodeURIComponent(literal)) ?? literal);
}

/** Returns the descriptor or path that identifies an input's file, or -1 for a standard input without a descriptor. */
export function descriptorOrPath(path: string | undefined, host: Host): number | string {
  return isStandardInput(path) ? (host.stdin.fd ?? -1) : localPath(path);
}

/**
 * Returns a new reader of standard input. It throws if earlier readers took everything, since the end of the
 * input would pass for an empty message. An input that was empty from the start is no error.
 */
function nextReaderOf(stdin: Source): Input {
  let hasBytes = false;
  const checked = (count: number): number => {
    hasBytes ||= count > 0;
    if (hasBytes || !stdin.isUsed?.()) return count;
    throw usageError(
      'standard input is needed for two things, and the first has used it up',
      'name a file for one of them; /dev/null is an empty message',
    );
  };
  return {
    ...stdin,
    readSync: (into) => checked(stdin.readSync(into)),
    read: async (into) => checked(await stdin.read(into)),
    close: () => undefined,
  };
}

export function openInput(path: string | undefined, host: Host): Input {
  if (isStandardInput(path)) return nextReaderOf(host.stdin);
  if (isNullDevice(path)) return EMPTY;
  try {
    const local = windowsDevice(path) ?? localPath(path);
    const descriptor = descriptorNamed(path);
    if (descriptor !== undefined)
      return { ...descriptorSource(requireInherited(descriptor), quoted(path)), close: () => undefined };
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

/** Reads the whole input, and throws as soon as it exceeds the size limit. */
export function readInput(path: string | undefined, host: Host, enforceSize = enforceInputLimit): Buffer {
  return withInput(path, host, (source) => {
    let buffer = Buffer.allocUnsafe(FIRST_READ_SIZE);
    let length = 0;
    for (;;) {
      if (length === buffer.length) {
        // A file's size is known, which avoids growing the buffer repeatedly. One extra byte detects the end.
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

/** Reads one line with its ending, or its first `maxLength` bytes. It reads byte by byte, so the rest stays unread. */
export function readLineBytes(source: Source, maxLength: number): Buffer {
  const byte = Buffer.alloc(1);
  const line: number[] = [];
  while (line.length < maxLength && byte[0] !== 0x0a && source.readSync(byte) > 0) line.push(byte.readUInt8());
  return Buffer.from(line);
}

/**
 * Reads one line without its `ending`, and leaves the rest unread. It returns undefined at the end of the input.
 */
export function readLine(source: Source, ending = /\r?\n$/): ByteString | undefined {
  const line = readLineBytes(source, LIMITS.lineLength + 1).toString('latin1');
  enforceLimit(line.length, LIMITS.lineLength, 'characters in one line');
  return line === '' ? undefined : asByteString(line.replace(ending, ''));
}

/** After this many bytes, `upToEndLine` reads the rest of the input in bulk and to its end. */
const MAX_BYTEWISE_LENGTH = 65_536;

/**
 * Returns a source that ends once `isComplete` is true of the bytes read, which is tested after each PEM END line. It
 * reads byte by byte, so the rest is left for the next program.
 */
export function upToEndLine(source: Source, isComplete: (bytes: Buffer) => boolean): Source {
  const seen = Buffer.allocUnsafe(MAX_BYTEWISE_LENGTH);
  let lineStart = 0;
  let length = 0;
  let hasEnded = false;
  return {
    ...source,
    readSync(into) {
      if (hasEnded) return 0;
      if (length === MAX_BYTEWISE_LENGTH) return source.readSync(into);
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

/** Yields the input in chunks. Each chunk is valid only until the next is requested. */
export async function* streamInput(path: string | undefined, host: Host, size = MiB / 16): AsyncGenerator<Buffer> {
  const input = openInput(path, host);
  try {
    const buffer = Buffer.alloc(size);
    for (let count; (count = await input.read(buffer)) > 0;) yield buffer.subarray(0, count);
  } finally {
    input.close();
  }
}
