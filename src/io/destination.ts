/** Finding out where an output path leads, and whether it may be written. */
import { accessSync, constants, fstatSync, lstatSync, readlinkSync, realpathSync, statSync, type Stats } from 'node:fs';
import { basename, dirname, isAbsolute, sep } from 'node:path';
import { quoted } from '../base/display.ts';
import { TslError } from '../base/errors.ts';
import { descriptorNamed, descriptorSink, requireInherited, ioError } from './descriptors.ts';
import { isNullDevice, windowsDevice } from './devices.ts';
import type { Role } from './files.ts';
import type { Host, Sink } from './host.ts';

export type Destination =
  | { readonly kind: 'stream'; readonly sink: Sink }
  | { readonly kind: 'device'; readonly path: string }
  | { readonly kind: 'file'; readonly path: string; readonly existing: Stats | undefined };

const NULL_SINK: Sink = { write: () => undefined, isTerminal: () => false };

const MAX_LINKS = 40;
const STICKY_AND_WORLD_WRITABLE = 0o1002;
const READABLE_BY_OTHERS = 0o044;

/**
 * Reports whether another user may have planted this entry in a sticky, world-writable folder. Linux applies that rule
 * as protected_symlinks and protected_regular, but following links here and renaming would bypass it.
 */
function isPlanted(path: string, { uid }: Stats): boolean {
  if (uid === (process.geteuid?.() ?? uid)) return false;
  const folder = statSync(dirname(path));
  return (folder.mode & STICKY_AND_WORLD_WRITABLE) === STICKY_AND_WORLD_WRITABLE && uid !== folder.uid;
}

/** Finds where output goes. It follows symbolic links, even dangling ones, and throws if opening for writing would. */
function followPath(path: string | undefined, host: Host, role?: Role): Destination {
  if (path === undefined || path === '-') return { kind: 'stream', sink: host.stdout };
  if (path === '') throw new TslError('io', 'cannot write to a file with an empty name');
  if (!host.bytesOf(path)?.equals(Buffer.from(path)))
    throw new TslError('io', `cannot write to ${quoted(path)}: the name is not UTF-8`);
  const device = windowsDevice(path);
  if (device !== undefined) return { kind: 'device', path: device };
  for (let target = path, links = 0; links < MAX_LINKS; links++) {
    if (isNullDevice(target)) return { kind: 'stream', sink: NULL_SINK };
    const fd = descriptorNamed(target);
    if (fd !== undefined)
      return {
        kind: 'stream',
        sink: [undefined, host.stdout, host.stderr][fd] ?? descriptorSink(requireInherited(fd), quoted(path)),
      };
    const existing = lstatSync(target, { throwIfNoEntry: false });
    if (existing?.isDirectory() || target.endsWith(sep))
      throw new TslError('io', `cannot write to ${quoted(path)}: Is a directory`);
    if (existing && isPlanted(target, existing)) {
      const message = `cannot write to ${quoted(path)}: it belongs to another user, in a folder that anyone may write to`;
      throw new TslError('io', message, 'that user could have put it there to catch the output: choose another name');
    }
    if (!existing?.isSymbolicLink()) {
      // Renaming over a file needs no write permission on it, so check that here. Records are exempt, since OpenSSL
      // renames its records too.
      if (existing && role !== 'record') accessSync(target, constants.W_OK);
      return existing && !existing.isFile()
        ? { kind: 'device', path: target }
        : { kind: 'file', path: target, existing };
    }
    // A link in /proc stands for what another process has open, such as a container's log, and may have no path.
    if (target.startsWith('/proc/')) break;
    const link = readlinkSync(target);
    // path.resolve is unsuitable here, since it would drop a ".." that follows a linked folder.
    target = isAbsolute(link) ? link : dirname(target) + sep + link;
  }
  return { kind: 'device', path };
}

/**
 * Resolves an output path. With `checksFolder`, it also checks that the folder accepts a new file, which otherwise only
 * writing would show.
 */
export function destinationOf(path: string | undefined, host: Host, checksFolder = false, role?: Role): Destination {
  try {
    const destination = followPath(path, host, role);
    if (checksFolder && destination.kind === 'file' && !destination.existing)
      accessSync(dirname(destination.path), constants.W_OK);
    return destination;
  } catch (error) {
    throw ioError(`write to ${quoted(path ?? '-')}`, error);
  }
}

/** Throws unless `path` can be written, and changes nothing. Commands call it before long work. */
export function requireWritable(path: string | undefined, host: Host): void {
  destinationOf(path, host, true);
}

/**
 * Returns the real path of the regular file that output to `path` would create or replace, or undefined for a stream or
 * device. It throws as `requireWritable` does.
 */
export function resolveOutputFile(path: string | undefined, host: Host, role?: Role): string | undefined {
  const destination = destinationOf(path, host, true, role);
  if (destination.kind !== 'file') return undefined;
  return realpathSync.native(dirname(destination.path)) + sep + basename(destination.path);
}

/** Reports whether `path` and `other`, which is a path or a descriptor, lead to the same regular file. */
export function isSameFile(path: string, other: string | number): boolean {
  try {
    const first = statSync(path, { bigint: true, throwIfNoEntry: false });
    if (!first?.isFile()) return false;
    const second = typeof other === 'number' ? fstatSync(other, { bigint: true }) : statSync(other, { bigint: true });
    return first.dev === second.dev && first.ino === second.ino;
  } catch {
    return false;
  }
}

/** Reports whether output to two paths would go to the same file, which need not exist yet. */
export function isSameDestination(a: string | undefined, b: string | undefined, host: Host): boolean {
  const [first, second] = [a, b].map((path) => resolveOutputFile(path, host));
  return first !== undefined && first === second;
}

/** Reports whether output would go to an existing file that its group or other users can read. */
export function isReadableByOthers(path: string | undefined, host: Host): boolean {
  const destination = destinationOf(path, host);
  const mode = destination.kind === 'file' && process.platform !== 'win32' ? (destination.existing?.mode ?? 0) : 0;
  return (mode & READABLE_BY_OTHERS) !== 0;
}
