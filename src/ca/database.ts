/** A CA's database as one run sees and changes it in memory: the index, its attributes, and the two counters. */
import type { ByteString } from '../base/byte-string.ts';
import { quoted } from '../base/display.ts';
import { Config, DEFAULT_SECTION } from '../config/config.ts';
import { counterText } from './counter-file.ts';
import { Index } from './index-file.ts';
import { CaSettings } from './settings.ts';

/** A DatabaseReader reads files for a Database, which itself neither reads nor writes any. */
export interface DatabaseReader {
  exists(path: string): boolean;
  readIndex(path: string): ByteString;
  readAttributes(path: string): Config;
  readCounter(path: string): bigint;
}

export class Database {
  readonly index: Index;
  readonly #path: string;
  readonly #reader: DatabaseReader;
  readonly #counters = new Map<string, bigint>();

  constructor(settings: CaSettings, reader: DatabaseReader) {
    this.#path = settings.path('database');
    this.#reader = reader;
    const text = reader.readIndex(this.#path);
    // Once the .attr file exists, it overrides the configuration.
    const attributes = reader.exists(`${this.#path}.attr`) ? reader.readAttributes(`${this.#path}.attr`) : undefined;
    const unique = attributes?.get(DEFAULT_SECTION, 'unique_subject') ?? settings.get('unique_subject') ?? 'yes';
    this.index = new Index({ name: quoted(this.#path), text }, !/^[fn0]/i.test(unique));
  }

  /** Returns the next number of a serial or crlnumber file. */
  nextNumber(path: string): bigint {
    return this.#counters.get(path) ?? this.#reader.readCounter(path);
  }

  hasCounter(path: string): boolean {
    return this.#counters.has(path) || this.#reader.exists(path);
  }

  /** Advances a counter past a number that has been used. */
  useNumber(path: string, number: bigint): void {
    this.#counters.set(path, number + 1n);
  }

  /** Lists the files to write. The counters come first: a skipped number does no harm, and a repeated one does. */
  changedFiles(): { readonly path: string; readonly contents: Buffer }[] {
    const files = Array.from(this.#counters, ([path, next]) => ({ path, text: counterText(next) }));
    if (this.index.isChanged) {
      const attributes = `unique_subject = ${this.index.hasUniqueSubjects ? 'yes' : 'no'}\n`;
      files.push({ path: `${this.#path}.attr`, text: attributes }, { path: this.#path, text: this.index.text() });
    }
    return files.map(({ path, text }) => ({ path, contents: Buffer.from(text, 'latin1') }));
  }
}

/** Lists every file of the database, whether it exists or not. */
export function databaseFiles(settings: CaSettings): string[] {
  const counters = ['serial', 'crlnumber'].flatMap((name) => settings.optionalPath(name) ?? []);
  const index = settings.path('database');
  return [index, `${index}.attr`, ...counters].flatMap((path) => [path, `${path}.old`]);
}
