/** Doing the steps of one run of `ca` as one transaction on the database. */
import { quoted } from '../../../base/display.ts';
import { orUndefined, usageError } from '../../../base/errors.ts';
import { Database, databaseFiles } from '../../../ca/database.ts';
import { transact, type Changes } from '../../../io/database.ts';
import { fileAt, isSameDestination } from '../../../io/output.ts';
import type { Context } from '../../command.ts';
import { Output } from '../../steps/save.ts';
import { loadDatabase, type CaRun } from './load.ts';

/** The steps work on this. Nothing in it is written until all of them have succeeded. */
export interface Transaction {
  readonly database: Database;
  /** Returns the output that goes to -out. That file is left alone if no step asks for it. */
  readonly output: () => Output;
  /** These outputs are the copies for the folder of new certificates. */
  readonly copies: Output[];
}

/** A step has loaded its inputs and asked its questions, so it never waits for anyone while the database is locked. */
export interface TransactionStep {
  /** These are the files of the database that it may change. */
  readonly changes: readonly string[];
  /** This line is shown once they are written. */
  readonly successMessage?: string;
  readonly apply: (transaction: Transaction) => void;
}

/** Refuses an -out that is a file of the database, before any question is asked. */
export function requireOutput({ options: { out }, authority, context }: CaRun): void {
  if (fileAt(out, context) === undefined) return;
  const clash = databaseFiles(authority.settings).find((path) =>
    orUndefined(() => isSameDestination(out, path, context)),
  );
  if (clash !== undefined)
    throw usageError(`the output would replace ${quoted(clash)} of the database`, 'choose another -out');
}

export async function commitSteps(steps: readonly TransactionStep[], run: CaRun): Promise<void> {
  const paths = steps.flatMap(({ changes }) => changes);
  await transact(paths, () => applySteps(steps, run), run.context);
  for (const { successMessage } of steps) if (successMessage) run.log.notify(successMessage);
}

async function applySteps(steps: readonly TransactionStep[], { options, authority, context }: CaRun): Promise<Changes> {
  const database = loadDatabase(authority.settings, context);
  const listing = options.verbose ? [listIndex(database, context)] : [];
  const copies: Output[] = [];
  let main: Output | undefined;
  const output = (): Output => (main ??= new Output({ out: options.out }, context));
  for (const { apply } of steps) apply({ database, output, copies });
  const outputs = [...listing, ...copies, main].filter((product) => product !== undefined);
  const products = await Promise.all(outputs.map((product) => product.result()));
  return { records: database.changedFiles(), products };
}

function listIndex({ index }: Database, context: Context): Output {
  const listing = new Output({}, context);
  listing.addQuotedText(index.text());
  context.notify(`${index.rows.length} entries loaded from the database`);
  context.notify('generating index');
  return listing;
}
