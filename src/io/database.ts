/** Updating the files that record what a CA has issued, so that no concurrent run or kill can make them incomplete. */
import { existsSync, readFileSync, rmSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { bestEffort } from '../base/best-effort.ts';
import { quoted } from '../base/display.ts';
import { TslError } from '../base/errors.ts';
import { pollEvents } from '../base/event-loop.ts';
import { enforceIndexLimit } from '../base/limits.ts';
import { ioError } from './descriptors.ts';
import { resolveOutputFile } from './destination.ts';
import type { Host } from './host.ts';
import { readInput } from './input.ts';
import { withLock } from './lock.ts';
import { writeResults, type OutputFile } from './output.ts';

/** A RecordFile is one file of the database, such as the index or the serial file, with its new contents. */
export interface RecordFile {
  readonly path: string;
  readonly contents: Buffer;
}

/** Changes are the files that one transaction writes. */
export interface Changes {
  /** The records are ordered so that it is safe to stop after any of them. Each old version is saved as NAME.old. */
  readonly records: readonly RecordFile[];
  /** The products are what the CA issues. None of them is written anywhere until all records are on disk. */
  readonly products: readonly OutputFile[];
}

/** Reads a whole file of the database, within the size limit. */
export function readRecord(path: string, host: Host): Buffer {
  try {
    const stats = statSync(path);
    enforceIndexLimit(stats.size);
    return stats.isFile() ? readFileSync(path) : readInput(path, host);
  } catch (error) {
    throw ioError(`open ${quoted(path)}`, error);
  }
}

/**
 * Runs a transaction: `plan` reads the records and returns the changes, which are then written. Meanwhile a lock stops
 * other runs from changing the records at `paths`.
 */
export async function transact(paths: readonly string[], plan: () => Promise<Changes>, host: Host): Promise<void> {
  const folders = paths.map((path) => dirname(resolveRecordPath(path, host)));
  const streams = await withLock(folders, async () => {
    const { records, products } = await plan();
    const files = products.filter(({ path }) => resolveOutputFile(path, host) !== undefined);
    // An interrupt that arrived during `plan` takes effect here, before anything has changed.
    await pollEvents();
    await commit(records, files, host);
    return products.filter((product) => !files.includes(product));
  });
  // The reader of a pipe may block for any length of time, so streams are written after the lock is released.
  await writeResults(streams, host).catch((error: unknown) => {
    throw paths.length > 0 ? withRecordedHint(error) : error;
  });
}

function withRecordedHint(error: unknown): unknown {
  if (!(error instanceof TslError)) return error;
  return new TslError(error.code, error.message, 'part of it may be out, so the database keeps it on record');
}

function resolveRecordPath(path: string, host: Host): string {
  const file = resolveOutputFile(path, host, 'record');
  if (file === undefined) throw new TslError('io', `cannot keep records in ${quoted(path)}: it is not a regular file`);
  return file;
}

interface Replacement extends RecordFile {
  readonly former: Buffer | undefined;
}

function planReplacement({ path, contents }: RecordFile, host: Host): Replacement {
  enforceIndexLimit(contents.length);
  return {
    path: resolveRecordPath(path, host),
    contents,
    former: existsSync(path) ? readRecord(path, host) : undefined,
  };
}

const asRecord = ({ path, contents }: RecordFile): OutputFile => ({ path, contents, secret: false, role: 'record' });

async function commit(records: readonly RecordFile[], products: readonly OutputFile[], host: Host): Promise<void> {
  const replacements = records
    .flatMap((record) => {
      const current = planReplacement(record, host);
      const backup = current.former && planReplacement({ path: `${record.path}.old`, contents: current.former }, host);
      return backup ? [backup, current] : [current];
    })
    .filter(({ contents, former }) => !former?.equals(contents));
  try {
    const withheld = products.map((product): OutputFile => ({ ...product, role: 'product' }));
    await writeResults([...replacements.map(asRecord), ...withheld], host);
  } catch (error) {
    const done = replacements.filter(({ path, contents }) => bestEffort(() => readFileSync(path).equals(contents)));
    if (done.length > 0 && done.length === replacements.length) throw withRecordedHint(error);
    await undo(done, host).catch(() => undefined);
    throw error;
  }
}

/**
 * Restores the records that were replaced before a rename failed. It goes in reverse, so every state on the way is
 * safe.
 */
async function undo(done: readonly Replacement[], host: Host): Promise<void> {
  for (const { path, former } of done.toReversed()) {
    if (former) await writeResults([asRecord({ path, contents: former })], host);
    else rmSync(path);
  }
}
