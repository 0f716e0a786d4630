/** The things that one run of `ca` does to the database, and how they are done as one. */
import { quoted } from '../../../base/display.ts';
import { orUndefined, usageError } from '../../../base/errors.ts';
import { transact, type Changes } from '../../../io/database.ts';
import { fileAt, isSameDestination } from '../../../io/output.ts';
import type { Context } from '../../command.ts';
import { Output } from '../../steps/save.ts';
import type { Authority } from './authority.ts';
import { databaseFiles, Ledger } from './ledger.ts';

/** What a job works on. All of it is in memory. */
export interface Desk {
  readonly ledger: Ledger;
  /** That of -out. */
  readonly output: () => Output;
  /** The copies for the folder of new certificates. */
  readonly copies: Output[];
}

/** Its inputs are loaded and its questions answered, so that it never waits for anyone while the database is locked. */
export interface Job {
  /** The files of the database that it may change. */
  readonly changes: readonly string[];
  /** The line to say once they are written. */
  readonly farewell?: string;
  readonly run: (desk: Desk) => void;
}

/** For the lines that only -verbose asks for. */
export function detail({ options }: Pick<Authority, 'options'>, context: Context, line: string): void {
  if (options.verbose) context.notify(line);
}

/** Finds out, before any question is asked, whether the result can go to -out. */
export function requireOutput({ options: { out }, settings }: Authority, context: Context): void {
  if (fileAt(out, context) === undefined) return;
  const clash = databaseFiles(settings).find((path) => orUndefined(() => isSameDestination(out, path, context)));
  if (clash !== undefined)
    throw usageError(`the output would replace ${quoted(clash)} of the database`, 'choose another -out');
}

export async function runJobs(jobs: readonly Job[], authority: Authority, context: Context): Promise<void> {
  const paths = jobs.flatMap(({ changes }) => changes);
  await transact(paths, () => plan(jobs, authority, context), context);
  for (const { farewell } of jobs) if (farewell) context.notify(farewell);
}

async function plan(jobs: readonly Job[], authority: Authority, context: Context): Promise<Changes> {
  const ledger = new Ledger(authority.settings, context);
  const listing = authority.options.verbose ? [listIndex(ledger, context)] : [];
  const copies: Output[] = [];
  let main: Output | undefined;
  const output = (): Output => (main ??= new Output({ out: authority.options.out }, context));
  for (const { run } of jobs) run({ ledger, output, copies });
  const outputs = [...listing, ...copies, main].filter((product) => product !== undefined);
  const products = await Promise.all(outputs.map((product) => product.result()));
  return { records: ledger.records(), products };
}

function listIndex({ index }: Ledger, context: Context): Output {
  const listing = new Output({}, context);
  listing.addQuotedText(index.text());
  context.notify(`${index.rows.length} entries loaded from the database`);
  context.notify('generating index');
  return listing;
}
