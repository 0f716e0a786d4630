/** Writing regular files so that a failure never costs what was there before. */
import {
  constants,
  fchmodSync,
  fchownSync,
  fstatSync,
  fsyncSync,
  ftruncateSync,
  readFileSync,
  renameSync,
  rmSync,
  writeSync,
  type Stats,
} from 'node:fs';
import { dirname, sep } from 'node:path';
import { quoted } from '../base/display.ts';
import { systemCode } from '../base/errors.ts';
import { writeChunks, withFile, type Chunks } from './chunks.ts';
import { descriptorSink, ioError } from './descriptors.ts';
import { memorySink } from './memory.ts';
import { guardAgainstSignals } from './signals.ts';

/**
 * For files that depend on each other. A record is never written in place, where a kill could tear it. A product must
 * not exist before the files ahead of it have changed, so until then its temporary holds only as many zeros.
 */
export type Role = 'record' | 'product';

export interface FileWrite {
  /** With its symbolic links followed. */
  readonly path: string;
  readonly existing: Stats | undefined;
  readonly contents: Buffer | Chunks;
  readonly secret: boolean;
  readonly role?: Role;
}

/** How a file system, or Node's permission model, says that it does not do something. */
const DECLINED: readonly unknown[] = ['EACCES', 'EPERM', 'EINVAL', 'ENOSYS', 'ENOTSUP', 'ERR_ACCESS_DENIED'];
/** A file may be writable and yet not replaceable: its folder is read-only, it is a mount, ... */
const NOT_REPLACEABLE: readonly unknown[] = [...DECLINED, 'EROFS', 'EBUSY', 'EXDEV'];

/** Every file is complete beside its target before the first target changes. They then change in order. */
export function writeFiles(writes: readonly FileWrite[]): Promise<void> {
  const [first, second] = writes;
  // One new public file puts nothing at risk, so it needs no temporary and does not wait for the disk.
  if (first && !second && !first.existing && !first.secret && !first.role && Buffer.isBuffer(first.contents))
    return naming(first, create(first.path, first.contents));

  const temporaries = new Set<string>();
  const discard = (): void => {
    for (const path of temporaries) rmSync(path, { force: true });
  };
  return guardAgainstSignals(async () => {
    try {
      const staged = new Map<FileWrite, () => Promise<void>>();
      for (const write of writes) staged.set(write, await naming(write, stage(write, temporaries)));
      for (const [write, commit] of staged) await naming(write, commit());
    } finally {
      discard();
    }
  }, discard);
}

function naming<T>({ path }: FileWrite, work: Promise<T>): Promise<T> {
  return work.catch((error: unknown) => {
    throw ioError(`write to ${quoted(path)}`, error);
  });
}

function create(path: string, contents: Buffer): Promise<void> {
  return withFile(path, 'wx', 0o666, (fd) => {
    try {
      descriptorSink(fd, quoted(path)).write(contents);
    } catch (error) {
      rmSync(path, { force: true });
      throw error;
    }
  });
}

/** Fills a temporary file beside the target, and returns the step that puts it in the target's place. */
async function stage(write: FileWrite, temporaries: Set<string>): Promise<() => Promise<void>> {
  const { path, existing, contents, role } = write;
  const withheld = role === 'product' ? await gathered(contents) : undefined;
  const temporary = `${dirname(path)}${sep}.tsl-${Math.random().toString(36).slice(2)}`;
  const isPrivate = existing !== undefined || write.secret;
  // Such a file waits for the disk.
  const precious = isPrivate || role === 'record';
  const inPlaceAfter = existing && role !== 'record' ? NOT_REPLACEABLE : [];
  let isLikeTarget: boolean;
  try {
    isLikeTarget = await withFile(temporary, 'wx', isPrivate ? 0o600 : 0o666, async (fd) => {
      temporaries.add(temporary);
      await writeChunks(withheld ? Buffer.alloc(withheld.length) : contents, descriptorSink(fd, quoted(path)));
      const isAlike = !existing || succeeds(DECLINED, copyOwnerAndMode, existing, fd);
      if (!isAlike && role === 'record') copyGroupAndMode(existing, fd);
      if (precious) succeeds(DECLINED, fsyncSync, fd);
      return isAlike || role === 'record';
    });
  } catch (error) {
    if (temporaries.has(temporary) || !inPlaceAfter.includes(systemCode(error))) throw error;
    const whole = withheld ?? (await gathered(contents));
    return () => overwrite(path, whole);
  }
  return async () => {
    if (withheld) await overwrite(temporary, withheld);
    if (!isLikeTarget || !succeeds(inPlaceAfter, renameSync, temporary, path))
      return overwrite(path, readFileSync(temporary));
    temporaries.delete(temporary);
    // Windows and some file systems cannot sync a folder, and the rename has happened either way.
    if (precious) await withFile(dirname(path), 'r', 0, fsyncSync).catch(() => undefined);
  };
}

async function gathered(contents: Buffer | Chunks): Promise<Buffer> {
  const whole = memorySink();
  await writeChunks(contents, whole);
  return whole.contents();
}

/** False where `operation` fails with one of these codes. */
function succeeds<A extends unknown[]>(
  codes: readonly unknown[],
  operation: (...args: A) => void,
  ...args: A
): boolean {
  try {
    operation(...args);
    return true;
  } catch (error) {
    if (codes.includes(systemCode(error))) return false;
    throw error;
  }
}

function copyOwnerAndMode({ uid, gid, mode }: Stats, fd: number): void {
  const current = fstatSync(fd);
  if (current.uid !== uid || current.gid !== gid) fchownSync(fd, uid, gid);
  if (current.mode !== mode) fchmodSync(fd, mode & 0o7777);
}

/** As much as is allowed to someone who cannot give a file to its former owner. */
function copyGroupAndMode({ gid, mode }: Stats, fd: number): void {
  succeeds(DECLINED, fchownSync, fd, -1, gid);
  succeeds(DECLINED, fchmodSync, fd, mode & 0o777);
}

/** In place, and without truncating first, so that a failed write can be undone. */
function overwrite(path: string, contents: Buffer): Promise<void> {
  const previous = bestEffort(() => readFileSync(path));
  return withFile(path, constants.O_WRONLY | constants.O_NOFOLLOW, 0, (fd) => {
    const put = (bytes: Buffer): void => {
      for (let done = 0; done < bytes.length;) done += writeSync(fd, bytes, done, bytes.length - done, done);
      ftruncateSync(fd, bytes.length);
      succeeds(DECLINED, fsyncSync, fd);
    };
    try {
      put(contents);
    } catch (error) {
      if (previous)
        bestEffort(() => {
          put(previous);
        });
      throw error;
    }
  });
}

export function bestEffort<T>(attempt: () => T): T | undefined {
  try {
    return attempt();
  } catch {
    return undefined;
  }
}
