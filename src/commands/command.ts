/** The types that describe a command, which is a table of flags and a function. */
import type { KeyMetadata, Kind } from '../codecs/codec.ts';
import type { Host } from '../io/host.ts';
import type { Item } from '../reading/items.ts';

export interface Flag {
  readonly help: string;
  /** Help shows this name for the flag's value. A flag without a value name takes no value. */
  readonly value?: string;
  /** Shell completion suggests these values. */
  readonly choices?: readonly string[];
  /** This function throws for a wrong value as soon as it is parsed, and so before any later mistake is reported. */
  readonly check?: (value: string) => void;
  /** A repeatable flag collects every value that is given. Any other flag keeps only the last one. */
  readonly repeats?: true;
  /** Flags in the same group override each other, so only the last one given applies. */
  readonly group?: string;
  /** If set, all arguments after the flag are operands. */
  readonly endsFlags?: true;
  /** A family is a set of flags, such as -aes256 and -des3, in which the name that is typed is the flag's value. */
  readonly family?: { readonly names: () => readonly string[]; readonly includes: (name: string) => boolean };
}

export type Flags = Readonly<Record<string, Flag>>;

/** Options holds the parsed flags of a command, each typed according to its row in the table of flags. */
export type Options<F extends Flags> = {
  readonly [Name in keyof F]?: F[Name] extends { repeats: true }
    ? readonly string[]
    : F[Name] extends { value: string }
      ? string
      : true;
};

/** A LoadedFile records a file that a command has read. The output must never replace a protected one. */
export type LoadedFile = { readonly path: string | undefined; readonly metadata?: KeyMetadata } & (
  ReplaceableInput | { readonly isProtected: true }
);

/** A ReplaceableInput is an input file that the command may overwrite with a conversion of its contents. */
interface ReplaceableInput {
  /** `taken` lists the items that the command took from the file. */
  readonly taken: readonly Kind[];
  /** The item is the first that was read. It tells what its file, its JWK or its keystore holds besides. */
  readonly item: Item;
  /** The file counts as strict if OpenSSL could have read it too. */
  readonly isReadableByOpenssl: boolean;
}

/** A Context gives a running command its streams, its environment and the state of this invocation. */
export interface Context extends Host {
  /** The files read so far are recorded here, so that the output does not replace one by accident. */
  readonly loaded: LoadedFile[];
  /** The configurations that were loaded so far have set these parameters of OpenSSL's providers. */
  readonly providerParameters: Map<string, string>;
  /** Writes a routine line to standard error, unless -quiet is given. */
  readonly notify: (line: string) => void;
  /** Writes a line to standard error, even with -quiet. */
  readonly warn: (line: string) => void;
  /** The flags are listed here in command-line order, including repetitions. */
  readonly given: readonly (readonly [name: string, value: string | undefined])[];
  /** Runs another command line and returns its exit status. Errors from that command are not caught. */
  readonly execute: (args: readonly string[], host: Host) => Promise<number>;
}

export interface Command<F extends Flags = Flags> {
  readonly flags: F;
  /** The operands map to their help texts, and are spelled as in help: <required>, [optional] or [many...]. */
  readonly operands?: Readonly<Record<string, string>>;
  /** If set, an unknown flag is not named in the error, since it may be a secret operand that starts with a dash. */
  readonly hasSecretOperands?: true;
  /** If set, the command reports the errors of other commands, whose hints name their own flags. */
  readonly runsCommands?: true;
  /** The OpenSSL flags that tsl does not support are listed here, keyed by the reason that the user is given. */
  readonly refused?: Readonly<Record<string, readonly string[]>>;
  readonly examples: readonly string[];
  /** Returns the exit status, or throws a TslError. */
  run(options: Options<F>, context: Context, operands: readonly string[]): Promise<number>;
}

/** Returns the command unchanged. The call lets TypeScript infer the types of the options from the table of flags. */
export function defineCommand<const F extends Flags>(command: Command<F>): Command {
  return command;
}

/** A CatalogEntry describes a command without loading its code. */
export interface CatalogEntry {
  /** Help lists the command under this heading. */
  readonly group: string;
  readonly summary: string;
  readonly load: () => Promise<Command>;
}

export type Catalog = ReadonlyMap<string, CatalogEntry>;

/** Reports whether any of these flags was given. */
export function anyGiven<O extends object>(options: O, ...names: readonly (keyof O)[]): boolean {
  return names.some((name) => options[name] !== undefined);
}
