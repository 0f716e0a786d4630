/** A CA's database as one run sees and changes it in memory: the index, its attributes, and the two counters. */
import { existsSync } from 'node:fs';
import { quoted } from '../../../base/display.ts';
import { Index } from '../../../ca/index-file.ts';
import { DEFAULT_SECTION } from '../../../config/config.ts';
import { readRecord, type RecordFile } from '../../../io/database.ts';
import type { Context } from '../../command.ts';
import { loadConfig } from '../../steps/certificates/config.ts';
import { numberFileText, readNumberFile } from '../../steps/certificates/serial-file.ts';
import type { CaSettings } from './settings.ts';

export class Ledger {
  readonly index: Index;
  readonly #path: string;
  readonly #context: Context;
  readonly #counters = new Map<string, bigint>();

  constructor(settings: CaSettings, context: Context) {
    this.#path = settings.path('database');
    this.#context = context;
    const text = readRecord(this.#path, context).toString('latin1');
    // Once the attributes are written, they prevail over the configuration.
    const attributes = existsSync(`${this.#path}.attr`) ? loadConfig(`${this.#path}.attr`, context) : undefined;
    const unique = attributes?.get(DEFAULT_SECTION, 'unique_subject') ?? settings.get('unique_subject') ?? 'yes';
    this.index = new Index({ name: quoted(this.#path), text }, !/^[fn0]/i.test(unique));
  }

  /** The next number of a serial or crlnumber file. */
  peek(path: string): bigint {
    return this.#counters.get(path) ?? readNumberFile(path, this.#context);
  }

  has(path: string): boolean {
    return this.#counters.has(path) || existsSync(path);
  }

  /** Moves the counter past a number that has been used. */
  spend(path: string, number: bigint): void {
    this.#counters.set(path, number + 1n);
  }

  /** The counters come first: a number that was skipped does no harm, and one that comes again does. */
  records(): RecordFile[] {
    const record = (path: string, text: string): RecordFile => ({ path, contents: Buffer.from(text, 'latin1') });
    const counters = Array.from(this.#counters, ([path, next]) => record(path, numberFileText(next)));
    if (!this.index.isChanged) return counters;
    const attributes = `unique_subject = ${this.index.hasUniqueSubjects ? 'yes' : 'no'}\n`;
    return [...counters, record(`${this.#path}.attr`, attributes), record(this.#path, this.index.text())];
  }
}

/** Every file of the database, whether it exists or not. */
export function databaseFiles(settings: CaSettings): string[] {
  const counters = ['serial', 'crlnumber'].flatMap((name) => settings.optionalPath(name) ?? []);
  const index = settings.path('database');
  return [index, `${index}.attr`, ...counters].flatMap((path) => [path, `${path}.old`]);
}
