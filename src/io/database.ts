/** Changing files that record what has been handed out, so that neither a rival nor a kill makes them miss anything. */
import { existsSync, readFileSync, rmSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { quoted } from '../base/display.ts';
import { TslError } from '../base/errors.ts';
import { enforceLimit, LIMITS, MiB } from '../base/limits.ts';
import { ioError } from './descriptors.ts';
import { bestEffort } from './files.ts';
import type { Host } from './host.ts';
import { readInput } from './input.ts';
import { withLock } from './lock.ts';
import { fileAt, writeResults, type OutputFile } from './output.ts';
import { nextTurn } from './signals.ts';

export interface RecordFile {
  readonly path: string;
  readonly contents: Buffer;
}

export interface Changes {
  /** In an order in which it is safe to stop after any of them. Each keeps its former contents as NAME.old. */
  readonly records: readonly RecordFile[];
  /** What is handed out. None of it exists anywhere until all records are on the disk. */
  readonly products: readonly OutputFile[];
}

export function readRecord(path: string, host: Host): Buffer {
  try {
    const stats = statSync(path);
    enforceSize(stats.size);
    return stats.isFile() ? readFileSync(path) : readInput(path, host);
  } catch (error) {
    throw ioError(`open ${quoted(path)}`, error);
  }
}

function enforceSize(bytes: number): void {
  enforceLimit(bytes / MiB, LIMITS.indexBytes / MiB, "MiB in a file of a CA's database");
}

/** `plan` reads the records and says what is to change. Meanwhile no other run changes those at `paths`. */
export async function transact(paths: readonly string[], plan: () => Promise<Changes>, host: Host): Promise<void> {
  const folders = paths.map((path) => dirname(recordAt(path, host)));
  const streams = await withLock(folders, async () => {
    const { records, products } = await plan();
    const files = products.filter(({ path }) => fileAt(path, host) !== undefined);
    // An interrupt that came during the planning takes effect here, while nothing has changed.
    await nextTurn();
    await nextTurn();
    await commit(records, files, host);
    return products.filter((product) => !files.includes(product));
  });
  // The reader of a pipe may take any time, so it gets its part when the lock is free.
  await writeResults(streams, host).catch((error: unknown) => {
    throw paths.length > 0 ? afterRecording(error) : error;
  });
}

function afterRecording(error: unknown): unknown {
  if (!(error instanceof TslError)) return error;
  return new TslError(error.code, error.message, 'part of it may be out, so the database keeps it on record');
}

function recordAt(path: string, host: Host): string {
  const file = fileAt(path, host, 'record');
  if (file === undefined) throw new TslError('io', `cannot keep records in ${quoted(path)}: it is not a regular file`);
  return file;
}

interface Replacement extends RecordFile {
  readonly former: Buffer | undefined;
}

function replacement({ path, contents }: RecordFile, host: Host): Replacement {
  enforceSize(contents.length);
  return { path: recordAt(path, host), contents, former: existsSync(path) ? readRecord(path, host) : undefined };
}

const asRecord = ({ path, contents }: RecordFile): OutputFile => ({ path, contents, secret: false, role: 'record' });

async function commit(records: readonly RecordFile[], products: readonly OutputFile[], host: Host): Promise<void> {
  const replacements = records
    .flatMap((record) => {
      const current = replacement(record, host);
      const backup = current.former && replacement({ path: `${record.path}.old`, contents: current.former }, host);
      return backup ? [backup, current] : [current];
    })
    .filter(({ contents, former }) => !former?.equals(contents));
  try {
    const withheld = products.map((product): OutputFile => ({ ...product, role: 'product' }));
    await writeResults([...replacements.map(asRecord), ...withheld], host);
  } catch (error) {
    const done = replacements.filter(({ path, contents }) => bestEffort(() => readFileSync(path).equals(contents)));
    if (done.length > 0 && done.length === replacements.length) throw afterRecording(error);
    await undo(done, host).catch(() => undefined);
    throw error;
  }
}

/** For a rename that fails after others. Going backwards, it passes only through states that are safe. */
async function undo(done: readonly Replacement[], host: Host): Promise<void> {
  for (const { path, former } of done.toReversed()) {
    if (former) await writeResults([asRecord({ path, contents: former })], host);
    else rmSync(path);
  }
}
