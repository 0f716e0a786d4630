/** Writing so that a failure never costs what was there before. */
import {
  accessSync,
  closeSync,
  constants,
  fchmodSync,
  fchownSync,
  fstatSync,
  fsyncSync,
  ftruncateSync,
  lstatSync,
  openSync,
  readFileSync,
  readlinkSync,
  renameSync,
  rmSync,
  statSync,
  writeSync,
  type Stats,
} from 'node:fs';
import { dirname, isAbsolute, sep } from 'node:path';
import { quoted } from '../display.ts';
import { systemCode, TslError } from '../errors.ts';
import { descriptorNamed, descriptorSink, ioError } from './descriptors.ts';
import type { Host, Sink } from './host.ts';
import { guardAgainstSignals } from './signals.ts';

export type Chunks = Iterable<Uint8Array> | AsyncIterable<Uint8Array>;

type Destination =
  | { readonly kind: 'stream'; readonly sink: Sink }
  | { readonly kind: 'device'; readonly path: string }
  | { readonly kind: 'file'; readonly path: string; readonly existing: Stats | undefined };

/** How the system says that a file can be written but not replaced: its folder is read-only, it is a mount, ... */
const NOT_REPLACEABLE: readonly unknown[] = ['EACCES', 'EPERM', 'EROFS', 'EBUSY', 'EXDEV', 'EINVAL'];
const MOST_LINKS = 40;

/** Follows symbolic links, dangling ones too, and fails where opening the path for writing would. */
function resolve(path: string | undefined, host: Host): Destination {
  if (path === undefined || path === '-') return { kind: 'stream', sink: host.stdout };
  for (let target = path, links = 0; links < MOST_LINKS; links++) {
    const fd = descriptorNamed(target);
    if (fd !== undefined)
      return {
        kind: 'stream',
        sink: fd === 1 ? host.stdout : fd === 2 ? host.stderr : descriptorSink(fd, quoted(path)),
      };
    const existing = lstatSync(target, { throwIfNoEntry: false });
    if (existing?.isDirectory() || target === '')
      throw new TslError('io', `cannot write to ${quoted(path)}: it is ${target ? 'a directory' : 'an empty name'}`);
    if (!existing?.isSymbolicLink()) {
      accessSync(existing ? target : dirname(target), constants.W_OK);
      return existing && !existing.isFile()
        ? { kind: 'device', path: target }
        : { kind: 'file', path: target, existing };
    }
    // The links in /proc lead to pipes that have no path.
    if (statSync(target, { throwIfNoEntry: false })?.isFIFO() && target.startsWith('/proc/')) break;
    const link = readlinkSync(target);
    // Not path.resolve: it would drop a ".." that follows a linked folder.
    target = isAbsolute(link) ? link : dirname(target) + sep + link;
  }
  return { kind: 'device', path };
}

/** Finds out, before long work, whether its result could be written. Touches nothing. */
export function requireWritable(path: string | undefined, host: Host): void {
  try {
    resolve(path, host);
  } catch (error) {
    throw ioError(`write to ${quoted(path ?? '-')}`, error);
  }
}

/** Whether two paths lead to one regular file. */
export function isSameFile(a: string, b: string): boolean {
  try {
    const [first, second] = [statSync(a, { bigint: true }), statSync(b, { bigint: true })];
    return first.isFile() && first.dev === second.dev && first.ino === second.ino;
  } catch {
    return false;
  }
}

/** A file appears or changes only once `chunks` has ended well. A new one with `secret` contents gets mode 0600. */
export async function writeOutput(
  path: string | undefined,
  chunks: Chunks,
  secret: boolean,
  host: Host,
): Promise<void> {
  const name = quoted(path ?? '-');
  try {
    const destination = resolve(path, host);
    if (destination.kind === 'stream') await pour(chunks, destination.sink);
    else if (destination.kind === 'file')
      await replaceFile(destination.path, destination.existing, chunks, secret, name);
    else await withFile(destination.path, constants.O_WRONLY, 0, (fd) => pour(chunks, descriptorSink(fd, name)));
  } catch (error) {
    throw ioError(`write to ${name}`, error);
  }
}

async function pour(chunks: Chunks, sink: Sink): Promise<void> {
  for await (const chunk of chunks) sink.write(chunk);
}

async function withFile(
  path: string,
  flags: string | number,
  mode: number,
  use: (fd: number) => Promise<void> | void,
): Promise<void> {
  const fd = openSync(path, flags, mode);
  try {
    await use(fd);
  } finally {
    closeSync(fd);
  }
}

async function replaceFile(
  path: string,
  existing: Stats | undefined,
  chunks: Chunks,
  secret: boolean,
  name: string,
): Promise<void> {
  const temporary = `${dirname(path)}${sep}.tsl-${Math.random().toString(36).slice(2)}`;
  // A new public file can be made again, so it alone does not wait for the disk.
  const durable = existing !== undefined || secret;
  let stage: 'unmade' | 'made' | 'filling' | 'filled' | 'moved' = 'unmade';
  const discard = (): void => {
    if (stage !== 'unmade' && stage !== 'moved') rmSync(temporary, { force: true });
  };

  await guardAgainstSignals(async () => {
    try {
      await withFile(temporary, 'wx', durable ? 0o600 : 0o666, async (fd) => {
        stage = 'made';
        if (existing) copyOwnerAndMode(existing, fd);
        stage = 'filling';
        await pour(chunks, descriptorSink(fd, name));
        if (durable) fsyncSync(fd);
        stage = 'filled';
      });
      renameSync(temporary, path);
      stage = 'moved';
      if (durable) await syncFolder(dirname(path));
    } catch (error) {
      if (!existing || stage === 'filling' || !NOT_REPLACEABLE.includes(systemCode(error))) throw error;
      overwrite(path, stage === 'filled' ? readFileSync(temporary) : await gather(chunks));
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

/** Makes a rename durable. Windows and some file systems cannot, and the rename has happened either way. */
async function syncFolder(path: string): Promise<void> {
  await withFile(path, 'r', 0, fsyncSync).catch(() => undefined);
}

async function gather(chunks: Chunks): Promise<Buffer> {
  const copies: Buffer[] = [];
  for await (const chunk of chunks) copies.push(Buffer.from(chunk));
  return Buffer.concat(copies);
}

/** In place, and without truncating first, so that a failed write can be undone. */
function overwrite(path: string, contents: Buffer): void {
  const fd = openSync(path, constants.O_WRONLY);
  const put = (bytes: Buffer): void => {
    for (let done = 0; done < bytes.length;) done += writeSync(fd, bytes, done, bytes.length - done, done);
    ftruncateSync(fd, bytes.length);
    fsyncSync(fd);
  };
  const previous = orUndefined(() => readFileSync(path));
  try {
    put(contents);
  } catch (error) {
    if (previous)
      orUndefined(() => {
        put(previous);
      });
    throw error;
  } finally {
    closeSync(fd);
  }
}

function orUndefined<T>(attempt: () => T): T | undefined {
  try {
    return attempt();
  } catch {
    return undefined;
  }
}
