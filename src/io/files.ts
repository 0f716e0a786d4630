/** Writing a regular file so that a failure never costs what was there before. */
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
import { quoted } from '../display.ts';
import { systemCode } from '../errors.ts';
import { pour, withFile, type Chunks } from './chunks.ts';
import { descriptorSink } from './descriptors.ts';
import { memorySink } from './memory.ts';
import { guardAgainstSignals } from './signals.ts';

interface Target {
  /** With its symbolic links followed. */
  readonly path: string;
  readonly existing: Stats | undefined;
}

/** How the system says that a file can be written but not replaced: its folder is read-only, it is a mount, ... */
const NOT_REPLACEABLE: readonly unknown[] = ['EACCES', 'EPERM', 'EROFS', 'EBUSY', 'EXDEV', 'EINVAL'];

export function writeFile(target: Target, contents: Buffer | Chunks, secret: boolean): Promise<void> {
  // A new public file puts nothing at risk, so it needs no temporary and does not wait for the disk.
  if (!target.existing && !secret && Buffer.isBuffer(contents)) return create(target.path, contents);
  return replace(target, contents, target.existing !== undefined || secret);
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

/** Fills a temporary file beside the target, and renames it. A `precious` one is private meanwhile, and durable. */
function replace({ path, existing }: Target, contents: Buffer | Chunks, precious: boolean): Promise<void> {
  const temporary = `${dirname(path)}${sep}.tsl-${Math.random().toString(36).slice(2)}`;
  const state = { exists: false, filling: false, filled: false };
  const discard = (): void => {
    if (state.exists) rmSync(temporary, { force: true });
  };

  return guardAgainstSignals(async () => {
    try {
      await withFile(temporary, 'wx', precious ? 0o600 : 0o666, async (fd) => {
        state.exists = true;
        if (existing) copyOwnerAndMode(existing, fd);
        state.filling = true;
        await pour(contents, descriptorSink(fd, quoted(path)));
        if (precious) fsyncSync(fd);
        state.filled = true;
      });
      renameSync(temporary, path);
      state.exists = false;
      // Windows and some file systems cannot sync a folder, and the rename has happened either way.
      if (precious) await withFile(dirname(path), 'r', 0, fsyncSync).catch(() => undefined);
    } catch (error) {
      if (!existing || state.filling !== state.filled || !NOT_REPLACEABLE.includes(systemCode(error))) throw error;
      const whole = memorySink();
      await pour(state.filled && !Buffer.isBuffer(contents) ? readFileSync(temporary) : contents, whole);
      await overwrite(path, whole.contents());
    } finally {
      discard();
    }
  }, discard);
}

function copyOwnerAndMode({ uid, gid, mode }: Stats, fd: number): void {
  const current = fstatSync(fd);
  if (current.uid !== uid || current.gid !== gid) fchownSync(fd, uid, gid);
  fchmodSync(fd, mode & 0o7777);
}

/** In place, and without truncating first, so that a failed write can be undone. */
function overwrite(path: string, contents: Buffer): Promise<void> {
  const previous = bestEffort(() => readFileSync(path));
  return withFile(path, constants.O_WRONLY, 0, (fd) => {
    const put = (bytes: Buffer): void => {
      for (let done = 0; done < bytes.length;) done += writeSync(fd, bytes, done, bytes.length - done, done);
      ftruncateSync(fd, bytes.length);
      fsyncSync(fd);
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

function bestEffort<T>(attempt: () => T): T | undefined {
  try {
    return attempt();
  } catch {
    return undefined;
  }
}
