/** Where output goes: a stream, a device or a file. */
import { accessSync, constants, lstatSync, readlinkSync, statSync, type Stats } from 'node:fs';
import { dirname, isAbsolute, sep } from 'node:path';
import { quoted } from '../display.ts';
import { TslError } from '../errors.ts';
import { pour, withFile, type Chunks } from './chunks.ts';
import { descriptorNamed, descriptorSink, inherited, ioError } from './descriptors.ts';
import type { Host, Sink } from './host.ts';

type Destination =
  | { readonly kind: 'stream'; readonly sink: Sink }
  | { readonly kind: 'device'; readonly path: string }
  | { readonly kind: 'file'; readonly path: string; readonly existing: Stats | undefined };

const MOST_LINKS = 40;

/** Follows symbolic links, dangling ones too, and fails where opening the path for writing would. */
function resolve(path: string | undefined, host: Host): Destination {
  if (path === undefined || path === '-') return { kind: 'stream', sink: host.stdout };
  if (path === '') throw new TslError('io', 'cannot write to a file with an empty name');
  if (!host.bytesOf(path)?.equals(Buffer.from(path)))
    throw new TslError('io', `cannot write to ${quoted(path)}: the name is not UTF-8`);
  for (let target = path, links = 0; links < MOST_LINKS; links++) {
    const fd = descriptorNamed(target);
    if (fd !== undefined)
      return {
        kind: 'stream',
        sink: [undefined, host.stdout, host.stderr][fd] ?? descriptorSink(inherited(fd), quoted(path)),
      };
    const existing = lstatSync(target, { throwIfNoEntry: false });
    if (existing?.isDirectory()) throw new TslError('io', `cannot write to ${quoted(path)}: it is a directory`);
    if (!existing?.isSymbolicLink()) {
      // Renaming over a file needs no leave to write to it, so that is asked here.
      if (existing) accessSync(target, constants.W_OK);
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

/** Finds out, before long work, whether its result could be written. Touches nothing. */
export function requireWritable(path: string | undefined, host: Host): void {
  try {
    const destination = resolve(path, host);
    if (destination.kind === 'file' && !destination.existing) accessSync(dirname(destination.path), constants.W_OK);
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

/** A file appears or changes only once all of `contents` is there. A new one that is `secret` gets mode 0600. */
export async function writeOutput(
  path: string | undefined,
  contents: Buffer | Chunks,
  secret: boolean,
  host: Host,
): Promise<void> {
  try {
    const destination = resolve(path, host);
    if (destination.kind === 'stream') await pour(contents, destination.sink);
    else if (destination.kind === 'file') await (await import('./files.ts')).writeFile(destination, contents, secret);
    else
      await withFile(destination.path, constants.O_WRONLY | constants.O_APPEND, 0, (fd) =>
        pour(contents, descriptorSink(fd, quoted(destination.path))),
      );
  } catch (error) {
    throw ioError(`write to ${quoted(path ?? '-')}`, error);
  }
}
