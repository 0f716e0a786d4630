/** Writing regular files so that a failure never destroys their previous contents. */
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
import { bestEffort } from '../base/best-effort.ts';
import { collectChunks } from '../base/collect.ts';
import { quoted } from '../base/display.ts';
import { systemCode } from '../base/errors.ts';
import { concatChunks, writeChunks, withFile, type Chunks } from './chunks.ts';
import { descriptorSink, withIoError } from './descriptors.ts';
import { guardAgainstSignals } from './signals.ts';

/**
 * A Role marks files that depend on each other. A record is never written in place, since a kill could leave it half
 * written. A product must not exist before the files ahead of it have changed, so until then its temporary file holds
 * only zeros of the same length.
 */
export type Role = 'record' | 'product';

export interface FileWrite {
  /** Symbolic links in the path have already been followed. */
  readonly path: string;
  readonly existing: Stats | undefined;
  readonly contents: Buffer | Chunks;
  readonly secret: boolean;
  readonly role?: Role;
}

/** A file system, or Node's permission model, declines an operation with one of these codes. */
const DECLINED: readonly unknown[] = ['EACCES', 'EPERM', 'EINVAL', 'ENOSYS', 'ENOTSUP', 'ERR_ACCESS_DENIED'];
/** These codes mean that a file cannot be replaced, though it may be writable, as in a read-only folder or a mount. */
const NOT_REPLACEABLE: readonly unknown[] = [...DECLINED, 'EROFS', 'EBUSY', 'EXDEV'];

/** Writes every file completely beside its target, and only then replaces the targets, in order. */
export function writeFiles(writes: readonly FileWrite[]): Promise<void> {
  const [first, second] = writes;
  // A single new public file puts nothing at risk, so it needs no temporary file and no fsync.
  if (first && !second && !first.existing && !first.secret && !first.role && Buffer.isBuffer(first.contents))
    return withPathInError(first, create(first.path, first.contents));

  const temporaries = new Set<string>();
  const discard = (): void => {
    for (const path of temporaries) rmSync(path, { force: true });
  };
  return guardAgainstSignals(async () => {
    try {
      const staged = new Map<FileWrite, () => Promise<void>>();
      for (const write of writes) staged.set(write, await withPathInError(write, stage(write, temporaries)));
      for (const [write, commit] of staged) await withPathInError(write, commit());
    } finally {
      discard();
    }
  }, discard);
}

function withPathInError<T>({ path }: FileWrite, work: Promise<T>): Promise<T> {
  return withIoError(`write to ${quoted(path)}`, work);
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
  const withheld = role === 'product' ? await toBuffer(contents) : undefined;
  const temporary = `${dirname(path)}${sep}.tsl-${Math.random().toString(36).slice(2)}`;
  const isPrivate = existing !== undefined || write.secret;
  // Secrets, records and files that replace others are synced to disk.
  const needsSync = isPrivate || role === 'record';
  const inPlaceFallbackCodes = existing && role !== 'record' ? NOT_REPLACEABLE : [];
  let isLikeTarget: boolean;
  try {
    isLikeTarget = await withFile(temporary, 'wx', isPrivate ? 0o600 : 0o666, async (fd) => {
      temporaries.add(temporary);
      await writeChunks(withheld ? Buffer.alloc(withheld.length) : contents, descriptorSink(fd, quoted(path)));
      const isAlike = !existing || succeeds(DECLINED, copyOwnerAndMode, existing, fd);
      if (!isAlike && role === 'record') copyGroupAndMode(existing, fd);
      if (needsSync) succeeds(DECLINED, fsyncSync, fd);
      return isAlike || role === 'record';
    });
  } catch (error) {
    if (temporaries.has(temporary) || !inPlaceFallbackCodes.includes(systemCode(error))) throw error;
    const whole = withheld ?? (await toBuffer(contents));
    return () => overwrite(path, whole);
  }
  return async () => {
    if (withheld) await overwrite(temporary, withheld);
    if (!isLikeTarget || !succeeds(inPlaceFallbackCodes, renameSync, temporary, path))
      return overwrite(path, readFileSync(temporary));
    temporaries.delete(temporary);
    // Windows and some file systems cannot sync a folder, and the rename has happened either way.
    if (needsSync) await withFile(dirname(path), 'r', 0, fsyncSync).catch(() => undefined);
  };
}

const toBuffer = (contents: Buffer | Chunks): Promise<Buffer> => collectChunks(concatChunks([contents]));

/** Runs `operation`, and reports whether it succeeded. An error whose code is not in `codes` is thrown. */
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

/** Copies the group and mode as far as is permitted, for a user who cannot give the file to its former owner. */
function copyGroupAndMode({ gid, mode }: Stats, fd: number): void {
  succeeds(DECLINED, fchownSync, fd, -1, gid);
  succeeds(DECLINED, fchmodSync, fd, mode & 0o777);
}

/** Overwrites a file in place. It does not truncate the file first, so that a failed write can be undone. */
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
