/** Applying the steps of one run of `ca` to the database as a single transaction. */
import { quoted } from '../../../base/display.ts';
import { orUndefined, usageError } from '../../../base/errors.ts';
import { Database, databaseFiles } from '../../../ca/database.ts';
import { transact, type Changes } from '../../../io/database.ts';
import { isSameDestination, resolveOutputFile } from '../../../io/destination.ts';
import type { Context } from '../../command.ts';
import { Output } from '../../steps/save.ts';
import { loadDatabase, type CaRun } from './load.ts';

/** A Transaction is the state that the steps change. Nothing is written until all steps have succeeded. */
export interface Transaction {
  readonly database: Database;
  /** Returns the output that goes to -out. That file is left alone if no step asks for it. */
  readonly output: () => Output;
  /** A copy of each issued certificate is added here, for the folder of new certificates. */
  readonly copies: Output[];
}

/**
 * A TransactionStep is one action of `ca`. It has already loaded its inputs and asked its questions, so it never waits
 * for input while the database is locked.
 */
export interface TransactionStep {
  /** The step may change these files of the database. */
  readonly changes: readonly string[];
  /** The success message is shown after the changes have been written. */
  readonly successMessage?: string;
  readonly apply: (transaction: Transaction) => Promise<void> | void;
}

/** Throws if -out names a file of the database. The check runs before the user is asked to confirm any certificate. */
export function requireOutputOutsideDatabase({ options: { out }, authority, context }: CaRun): void {
  if (resolveOutputFile(out, context) === undefined) return;
  const clash = databaseFiles(authority.settings).find((path) =>
    orUndefined(() => isSameDestination(out, path, context)),
  );
  if (clash !== undefined)
    throw usageError(`the output would replace ${quoted(clash)} of the database`, 'choose another -out');
}

/** Applies the steps while the database is locked, writes the results, and prints the success messages. */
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
  for (const { apply } of steps) await apply({ database, output, copies });
  const outputs = [...listing, ...copies, main].filter((product) => product !== undefined);
  const products = await Promise.all(outputs.map((product) => product.result()));
  return { records: database.changedFiles(), products };
}

function listIndex({ index }: Database, context: Context): Output {
  const listing = new Output({}, context);
  listing.addUntrustedText(index.text());
  context.notify(`${index.size} entries loaded from the database`);
  context.notify('generating index');
  return listing;
}
