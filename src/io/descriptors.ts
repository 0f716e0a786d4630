/** Sources and sinks on file descriptors. Node's own streams cost start-up time and report failures too late. */
import { existsSync, fstatSync, lstatSync, read, readdirSync, readlinkSync, readSync, writeSync } from 'node:fs';
import { getSystemErrorMap, promisify } from 'node:util';
import { tty } from '../base/deferred.ts';
import { capitalised } from '../base/display.ts';
import { systemCode, TslError } from '../base/errors.ts';
import type { Sink, Source } from './host.ts';

/** These reasons replace libuv's wording if it differs from the C library's, which scripts match. */
const REASONS = new Map<unknown, string>([
  ['EISDIR', 'Is a directory'],
  ['EEXIST', 'File exists'],
  ['ENAMETOOLONG', 'File name too long'],
  ['ELOOP', 'Too many levels of symbolic links'],
  ['EIO', 'Input/output error'],
  ['EBUSY', 'Device or resource busy'],
  ['ERR_ACCESS_DENIED', "Node's permission model denies it"],
  ['ERR_INVALID_ARG_VALUE', 'the name is invalid'],
]);

/** Converts a system error to a TslError, as in "cannot read 'x': Permission denied". Other errors are unchanged. */
export function ioError(action: string, error: unknown, hint?: string): unknown {
  if (error instanceof TslError || systemCode(error) === undefined) return error;
  if (systemCode(error) === 'EPIPE') return new TslError('closed-pipe', `cannot ${action}: the pipe is closed`);
  const { errno = 0, code = '' } = error as NodeJS.ErrnoException;
  const words = getSystemErrorMap().get(errno)?.[1] ?? `error ${code}`;
  return new TslError('io', `cannot ${action}: ${REASONS.get(code) ?? capitalised(words)}`, hint);
}

/** Waits for `work`, and throws its failure as an `ioError`. */
export function withIoError<T>(action: string, work: Promise<T>): Promise<T> {
  return work.catch((error: unknown) => {
    throw ioError(action, error);
  });
}

/**
 * Runs the last write of a command, and returns `status`. A closed pipe normally ends a command with status 0, but must
 * not hide that the command failed.
 */
export async function writePreservingStatus(status: number, write: () => Promise<void> | void): Promise<number> {
  try {
    await write();
  } catch (error) {
    if (status === 0 || systemCode(error) !== 'closed-pipe') throw error;
  }
  return status;
}

/**
 * Sleeps briefly on EAGAIN, and throws any other error. Another program may have left a shared pipe or terminal
 * non-blocking.
 */
function waitIfBusy(action: string, error: unknown): void {
  if (systemCode(error) !== 'EAGAIN') throw ioError(action, error);
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
}

export function descriptorSource(fd: number, name: string): Source {
  // Windows reports the end of a pipe as an error.
  const isEnd = (error: unknown): boolean => systemCode(error) === 'EOF';
  let isUsed = false;
  const noted = (count: number): number => {
    isUsed ||= count > 0;
    return count;
  };
  return {
    fd,
    isUsed: () => isUsed,
    readSync(into) {
      for (;;) {
        try {
          return noted(readSync(fd, into));
        } catch (error) {
          if (isEnd(error)) return 0;
          waitIfBusy(`read ${name}`, error);
        }
      }
    },
    async read(into) {
      for (;;) {
        try {
          return noted((await promisify(read)(fd, into, 0, into.length, null)).bytesRead);
        } catch (error) {
          if (isEnd(error)) return 0;
          waitIfBusy(`read ${name}`, error);
        }
      }
    },
  };
}

export function descriptorSink(fd: number, name: string): Sink {
  return {
    fd,
    write(bytes) {
      for (let written = 0; written < bytes.length;) {
        try {
          written += writeSync(fd, bytes, written);
        } catch (error) {
          waitIfBusy(`write to ${name}`, error);
        }
      }
    },
    isTerminal: () => tty.isatty(fd),
  };
}

/**
 * Returns the descriptor that a path such as /dev/stdout stands for, if any. Opening such a path fails for a socket.
 */
export function descriptorNamed(path: string): number | undefined {
  const standard = ['/dev/stdin', '/dev/stdout', '/dev/stderr'].indexOf(path);
  const number = /^\/(?:dev|proc\/self)\/fd\/(\d{1,9})$/.exec(path)?.[1];
  return standard >= 0 ? standard : number === undefined ? undefined : Number(number);
}

/** Returns `fd`, but throws if the parent process left it closed and Node has since taken it for its event loop. */
export function requireInherited(fd: number): number {
  if (fd <= 2) return fd;
  const stats = fstatSync(fd);
  const isOwn = stats.isFIFO()
    ? holdsBothEnds(stats.ino)
    : !stats.isFile() && !stats.isSocket() && !stats.isCharacterDevice();
  if (isOwn)
    throw new TslError('io', `file descriptor ${fd} is not open`, 'check the redirection; sudo closes descriptors');
  return fd;
}

/** Reports whether this process holds both ends of a pipe. On Linux, the mode of a descriptor's link shows its end. */
function holdsBothEnds(inode: number): boolean {
  const folder = '/proc/self/fd';
  const ends = (existsSync(folder) ? readdirSync(folder) : []).flatMap((name) => {
    const link = lstatSync(`${folder}/${name}`, { throwIfNoEntry: false });
    return link && readlinkSync(`${folder}/${name}`) === `pipe:[${inode}]` ? link.mode : [];
  });
  return new Set(ends).size > 1;
}
