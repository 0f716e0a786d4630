/** What a command is: a table of flags and a function. */
import type { Kind } from '../codecs/codec.ts';
import type { Host } from '../io/host.ts';

export interface Flag {
  readonly help: string;
  /** What its value is called in help. A flag without one takes none. */
  readonly value?: string;
  /** The values worth suggesting in a shell. */
  readonly choices?: readonly string[];
  /** Whether every value counts. Otherwise the last one does. */
  readonly repeats?: true;
  /** Of the flags in one group, only the last one given counts. */
  readonly group?: string;
  /** Whether all arguments after it are operands. */
  readonly isLast?: true;
  /** For a flag such as -aes256, which is written as its value. */
  readonly family?: { readonly names: () => readonly string[]; readonly includes: (name: string) => boolean };
}

export type Flags = Readonly<Record<string, Flag>>;

export type Options<F extends Flags> = {
  readonly [Name in keyof F]?: F[Name] extends { repeats: true }
    ? readonly string[]
    : F[Name] extends { value: string }
      ? string
      : true;
};

/** A file that a command has read. */
export type LoadedFile = { readonly path: string | undefined } & (Replaceable | { readonly isProtected: true });

/** One that a conversion of it may replace. */
interface Replaceable {
  /** The items that the command took from it, and what else it holds. */
  readonly taken: readonly Kind[];
  readonly others: readonly (Kind | 'text')[];
  /** Whether OpenSSL could have read it. */
  readonly isStrict: boolean;
}

export interface Context extends Host {
  /** The files read so far, which the output must not replace unawares. */
  readonly loaded: LoadedFile[];
  /** A routine line on standard error, which -quiet hides. */
  readonly notify: (line: string) => void;
  /** A line on standard error that is always shown. */
  readonly warn: (line: string) => void;
  /** The flags that were given, in order, with any that were given again. */
  readonly given: readonly (readonly [name: string, value: string | undefined])[];
  /** Runs another command line, and throws if that does. */
  readonly execute: (args: readonly string[], host: Host) => Promise<number>;
}

export interface Command<F extends Flags = Flags> {
  readonly flags: F;
  /** As in help: <required>, [optional], [many...]. */
  readonly operands?: Readonly<Record<string, string>>;
  /** Flags of OpenSSL's that tsl leaves out, under the reason. */
  readonly refused?: Readonly<Record<string, readonly string[]>>;
  readonly examples: readonly string[];
  /** Returns the exit status, or throws a TslError. */
  run(options: Options<F>, context: Context, operands: readonly string[]): Promise<number>;
}

export function defineCommand<const F extends Flags>(command: Command<F>): Command {
  return command;
}

/** A command by its name, before it is loaded. */
export interface CatalogEntry {
  /** Its heading in help. */
  readonly group: string;
  readonly summary: string;
  readonly load: () => Promise<Command>;
}

export type Catalog = ReadonlyMap<string, CatalogEntry>;
