/** Where output goes: a stream, a device or a file. */
import { accessSync, constants, fstatSync, lstatSync, readlinkSync, realpathSync, statSync, type Stats } from 'node:fs';
import { basename, dirname, isAbsolute, sep } from 'node:path';
import { quoted } from '../base/display.ts';
import { TslError } from '../base/errors.ts';
import { inTurn, writeChunks, withFile, type Chunks } from './chunks.ts';
import { descriptorNamed, descriptorSink, inherited, ioError } from './descriptors.ts';
import { isNullDevice, windowsDevice } from './devices.ts';
import type { Role } from './files.ts';
import type { Host, Sink } from './host.ts';

type Destination =
  | { readonly kind: 'stream'; readonly sink: Sink }
  | { readonly kind: 'device'; readonly path: string }
  | { readonly kind: 'file'; readonly path: string; readonly existing: Stats | undefined };

const NOWHERE: Sink = { write: () => undefined, isTerminal: () => false };

const MOST_LINKS = 40;
const [STICKY_AND_PUBLIC, READABLE_BY_OTHERS] = [0o1002, 0o044];

/** The rule of Linux's protected_symlinks and protected_regular, which following links here and renaming would escape. */
function isPlanted(path: string, { uid }: Stats): boolean {
  if (uid === (process.geteuid?.() ?? uid)) return false;
  const folder = statSync(dirname(path));
  return (folder.mode & STICKY_AND_PUBLIC) === STICKY_AND_PUBLIC && uid !== folder.uid;
}

/** Follows symbolic links, dangling ones too, and fails where opening the path for writing would. */
function resolve(path: string | undefined, host: Host, role?: Role): Destination {
  if (path === undefined || path === '-') return { kind: 'stream', sink: host.stdout };
  if (path === '') throw new TslError('io', 'cannot write to a file with an empty name');
  if (!host.bytesOf(path)?.equals(Buffer.from(path)))
    throw new TslError('io', `cannot write to ${quoted(path)}: the name is not UTF-8`);
  const device = windowsDevice(path);
  if (device !== undefined) return { kind: 'device', path: device };
  for (let target = path, links = 0; links < MOST_LINKS; links++) {
    if (isNullDevice(target)) return { kind: 'stream', sink: NOWHERE };
    const fd = descriptorNamed(target);
    if (fd !== undefined)
      return {
        kind: 'stream',
        sink: [undefined, host.stdout, host.stderr][fd] ?? descriptorSink(inherited(fd), quoted(path)),
      };
    const existing = lstatSync(target, { throwIfNoEntry: false });
    if (existing?.isDirectory() || target.endsWith(sep))
      throw new TslError('io', `cannot write to ${quoted(path)}: Is a directory`);
    if (existing && isPlanted(target, existing)) {
      const message = `cannot write to ${quoted(path)}: it belongs to another user, in a folder that anyone may write to`;
      throw new TslError('io', message, 'that user could have put it there to catch the output: choose another name');
    }
    if (!existing?.isSymbolicLink()) {
      // Renaming over a file needs no leave to write to it, so that is asked here. OpenSSL renames its records too.
      if (existing && role !== 'record') accessSync(target, constants.W_OK);
      return existing && !existing.isFile()
        ? { kind: 'device', path: target }
        : { kind: 'file', path: target, existing };
    }
    // A link in /proc stands for what another process has open, such as a container's log, and may have no path.
    if (target.startsWith('/proc/')) break;
    const link = readlinkSync(target);
    // Not path.resolve: it would drop a ".." that follows a linked folder.
    target = isAbsolute(link) ? link : dirname(target) + sep + link;
  }
  return { kind: 'device', path };
}

/** With `isEarly`, it also asks what only writing would otherwise show: whether the folder takes a new file. */
function destinationOf(path: string | undefined, host: Host, isEarly = false, role?: Role): Destination {
  try {
    const destination = resolve(path, host, role);
    if (isEarly && destination.kind === 'file' && !destination.existing)
      accessSync(dirname(destination.path), constants.W_OK);
    return destination;
  } catch (error) {
    throw ioError(`write to ${quoted(path ?? '-')}`, error);
  }
}

/** Finds out, before long work, whether its result could be written. Touches nothing. */
export function requireWritable(path: string | undefined, host: Host): void {
  destinationOf(path, host, true);
}

/** The regular file that output to `path` would make or replace, by its real name. It throws as `requireWritable` does. */
export function fileAt(path: string | undefined, host: Host, role?: Role): string | undefined {
  const destination = destinationOf(path, host, true, role);
  if (destination.kind !== 'file') return undefined;
  return realpathSync.native(dirname(destination.path)) + sep + basename(destination.path);
}

/** Whether `path` leads to a regular file, and `other`, a path or a descriptor, to the same. */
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

/** Whether output to two paths would go to one file, which need not exist yet. */
export function isSameDestination(a: string | undefined, b: string | undefined, host: Host): boolean {
  const [first, second] = [a, b].map((path) => fileAt(path, host));
  return first !== undefined && first === second;
}

export function isReadableByOthers(path: string | undefined, host: Host): boolean {
  const destination = destinationOf(path, host);
  const mode = destination.kind === 'file' && process.platform !== 'win32' ? (destination.existing?.mode ?? 0) : 0;
  return (mode & READABLE_BY_OTHERS) !== 0;
}

export interface OutputFile {
  readonly path: string | undefined;
  readonly contents: Buffer | Chunks;
  /** A new file then gets mode 0600. */
  readonly secret: boolean;
  readonly role?: Role;
}

type Routed = Destination & Omit<OutputFile, 'path'>;

/** As in `-keyout f >> f`: a stream that leads to one of the files would be lost with the old file, so it joins the new. */
function withStreamsJoined(all: readonly Routed[]): Routed[] {
  const leadsTo = (stream: Routed, file: Routed): boolean =>
    stream.kind === 'stream' && file.kind === 'file' && isSameFile(file.path, stream.sink.fd ?? -1);
  const streams = all.filter(({ kind }) => kind === 'stream');
  return all.flatMap((result) => {
    if (result.kind === 'stream') return all.some((file) => leadsTo(result, file)) ? [] : result;
    const joining = streams.filter((stream) => leadsTo(stream, result)).map(({ contents }) => contents);
    return joining.length === 0 ? result : { ...result, contents: inTurn([result.contents, ...joining]) };
  });
}

/** No file appears or changes until all of them are complete. Streams and devices follow. */
export async function writeResults(results: readonly OutputFile[], host: Host): Promise<void> {
  const all = withStreamsJoined(
    results.map(({ path, ...rest }) => ({ ...destinationOf(path, host, false, rest.role), ...rest })),
  );
  const files = all.filter((result) => result.kind === 'file');
  if (files.length > 0) await (await import('./files.ts')).writeFiles(files);
  for (const result of all) {
    if (result.kind === 'stream') await writeChunks(result.contents, result.sink);
    else if (result.kind === 'device') await writeDevice(result.path, result.contents);
  }
}

export function writeOutput(
  path: string | undefined,
  contents: Buffer | Chunks,
  secret: boolean,
  host: Host,
): Promise<void> {
  return writeResults([{ path, contents, secret }], host);
}

async function writeDevice(path: string, contents: Buffer | Chunks): Promise<void> {
  // On Windows, a pipe that was opened for appending takes no data.
  const flags = constants.O_WRONLY | (process.platform === 'win32' ? 0 : constants.O_APPEND);
  try {
    await withFile(path, flags, 0, (fd) => writeChunks(contents, descriptorSink(fd, quoted(path))));
  } catch (error) {
    throw ioError(`write to ${quoted(path)}`, error);
  }
}
