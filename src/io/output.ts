/** Where output goes: a stream, a device or a file. */
import { constants } from 'node:fs';
import { quoted } from '../base/display.ts';
import { concatChunks, writeChunks, withFile, type Chunks } from './chunks.ts';
import { descriptorSink, withIoError } from './descriptors.ts';
import { destinationOf, isSameFile, type Destination } from './destination.ts';
import type { Role } from './files.ts';
import type { Host } from './host.ts';

export interface OutputFile {
  readonly path: string | undefined;
  readonly contents: Buffer | Chunks;
  /** A new file with secret contents gets mode 0600. */
  readonly secret: boolean;
  readonly role?: Role;
}

type ResolvedOutput = Destination & Omit<OutputFile, 'path'>;

/**
 * Appends a stream's output to an output file if both lead to the same file, as in `-keyout f >> f`. Otherwise the
 * stream's output would be lost when the old file is replaced.
 */
function withStreamsJoined(all: readonly ResolvedOutput[]): ResolvedOutput[] {
  const leadsTo = (stream: ResolvedOutput, file: ResolvedOutput): boolean =>
    stream.kind === 'stream' && file.kind === 'file' && isSameFile(file.path, stream.sink.fd ?? -1);
  const streams = all.filter(({ kind }) => kind === 'stream');
  return all.flatMap((result) => {
    if (result.kind === 'stream') return all.some((file) => leadsTo(result, file)) ? [] : result;
    const joining = streams.filter((stream) => leadsTo(stream, result)).map(({ contents }) => contents);
    return joining.length === 0 ? result : { ...result, contents: concatChunks([result.contents, ...joining]) };
  });
}

/** Writes all outputs. No file appears or changes until all files are complete, and streams and devices come last. */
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
  const writing = withFile(path, flags, 0, (fd) => writeChunks(contents, descriptorSink(fd, quoted(path))));
  await withIoError(`write to ${quoted(path)}`, writing);
}
