/** Sources and sinks on file descriptors. Node's own streams cost start-up time and report failures too late. */
import { existsSync, fstatSync, lstatSync, read, readdirSync, readlinkSync, readSync, writeSync } from 'node:fs';
import { isatty } from 'node:tty';
import { getSystemErrorMap, promisify } from 'node:util';
import { systemCode, TslError } from '../errors.ts';
import type { Sink, Source } from './host.ts';

/** Turns an error from the system into ours, as in "cannot read 'x': permission denied". Others pass. */
export function ioError(action: string, error: unknown, hint?: string): unknown {
  if (error instanceof TslError || systemCode(error) === undefined) return error;
  if (systemCode(error) === 'EPIPE') return new TslError('closed-pipe', `cannot ${action}: the pipe is closed`);
  const { errno = 0 } = error as NodeJS.ErrnoException;
  const reason = systemCode(error) === 'EISDIR' ? 'it is a directory' : getSystemErrorMap().get(errno)?.[1];
  return new TslError('io', `cannot ${action}: ${reason ?? 'the name is invalid'}`, hint);
}

/** Another program may have left a shared pipe or terminal non-blocking. */
function waitIfBusy(action: string, error: unknown): void {
  if (systemCode(error) !== 'EAGAIN') throw ioError(action, error);
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
}

export function descriptorSource(fd: number, name: string): Source {
  // Windows reports the end of a pipe as an error.
  const isEnd = (error: unknown): boolean => systemCode(error) === 'EOF';
  return {
    readSync(into) {
      for (;;) {
        try {
          return readSync(fd, into);
        } catch (error) {
          if (isEnd(error)) return 0;
          waitIfBusy(`read ${name}`, error);
        }
      }
    },
    async read(into) {
      for (;;) {
        try {
          return (await promisify(read)(fd, into, 0, into.length, null)).bytesRead;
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
    write(bytes) {
      for (let written = 0; written < bytes.length;) {
        try {
          written += writeSync(fd, bytes, written);
        } catch (error) {
          waitIfBusy(`write to ${name}`, error);
        }
      }
    },
    isTerminal: () => isatty(fd),
  };
}

/** The descriptor that a path such as /dev/stdout stands for. Opening such a path fails for a socket. */
export function descriptorNamed(path: string): number | undefined {
  const standard = ['/dev/stdin', '/dev/stdout', '/dev/stderr'].indexOf(path);
  const number = /^\/(?:dev|proc\/self)\/fd\/(\d{1,9})$/.exec(path)?.[1];
  return standard >= 0 ? standard : number === undefined ? undefined : Number(number);
}

/** Refuses a number that the caller left closed, and that Node has since taken for its event loop. */
export function inherited(fd: number): number {
  if (fd <= 2) return fd;
  const stats = fstatSync(fd);
  const isOwn = stats.isFIFO()
    ? holdsBothEnds(stats.ino)
    : !stats.isFile() && !stats.isSocket() && !stats.isCharacterDevice();
  if (isOwn)
    throw new TslError('io', `file descriptor ${fd} is not open`, 'check the redirection; sudo closes descriptors');
  return fd;
}

/** On Linux, the mode of a descriptor's link tells which end of a pipe it is. */
function holdsBothEnds(inode: number): boolean {
  const folder = '/proc/self/fd';
  const ends = (existsSync(folder) ? readdirSync(folder) : []).flatMap((name) => {
    const link = lstatSync(`${folder}/${name}`, { throwIfNoEntry: false });
    return link && readlinkSync(`${folder}/${name}`) === `pipe:[${inode}]` ? link.mode : [];
  });
  return new Set(ends).size > 1;
}
