/** Loading a key, or any other item, from the input that a command's flags name. */
import { enforceBundleLimit } from '../../base/limits.ts';
import type { KeyMetadata, Kind } from '../../codecs/codec.ts';
import { FORMATS } from '../../codecs/registry.ts';
import { listed, quoted, shown } from '../../base/display.ts';
import type { EngineRequest } from '../../engines/engine.ts';
import { ENGINES } from '../../engines/registry.ts';
import { readingError, TslError, usageError, type ErrorCode } from '../../base/errors.ts';
import { inputName, isStandardInput, readInput, withInput } from '../../io/input.ts';
import { isOfType, type Key, type KeyOf, type KeyType, type Parameters } from '../../keys/model.ts';
import { algorithmName, describeKey, describeKeyType } from '../../keys/types.ts';
import { readPassphraseLine } from '../../passphrase/line.ts';
import { readPickedItem, type Item } from '../../reading/items.ts';
import { keyIn, parametersIn, ACCEPTED_KINDS } from '../../reading/keys.ts';
import { doubtNotes, isReadableByOpenssl, secretKeyNotes, uncheckedNotes } from '../../reading/notes.ts';
import { MISLABELLED, type ReadOptions } from '../../reading/open.ts';
import type { Context } from '../command.ts';
import { isEngineFormat } from './common.ts';
import { forbidOverwrite, noteAll, noteRepairs } from './inputs.ts';
import { Passphrases } from './passphrases.ts';
import { parseFormat } from './values.ts';

export interface InputOptions {
  readonly in?: string;
  readonly inform?: string;
  readonly out?: string;
  readonly algorithm?: string;
  readonly engine?: string;
  readonly sgckey?: boolean;
  /**
   * The name or the position of the key or certificate to take, if the file has several. It is false for an input that
   * the flag -pick does not apply to.
   */
  readonly pick?: string | false;
}

/** A Run holds what the steps of one run of a command share. */
export interface Run<O> {
  readonly options: O;
  readonly context: Context;
  readonly passphrases: Passphrases;
}

export type KeyFlags = Pick<InputOptions, 'engine' | 'pick'> & { readonly keyform?: string };

type Hints = Partial<Record<ErrorCode, string>>;

/** This hint is shown when the input is not in the format that a flag specifies. */
export const DETECT_FORMAT = 'leave out the format flag, and the format is detected';

export const HOW_TO_PICK = '-pick chooses another';

/** The hints that name a flag or a command are added here, because the codecs know nothing about the command line. */
const HINTS: Hints = {
  'is-public-key': 'the private key cannot be derived from it; rsa, dsa, ec and pkey read it with -pubin',
  'is-certificate':
    'the private key is in another file; rsa, dsa, ec and pkey take the public key out of this one with -pubin',
  'is-parameters': 'make a key from them with gendsa, or with genpkey -paramfile',
  'wrong-format': DETECT_FORMAT,
};

/** An ItemQuery describes what a command looks for in a file. */
export interface ItemQuery<I extends Item = Item> {
  /** Messages call the item by this name, such as "private key". */
  readonly what: string;
  readonly read: (bytes: Buffer, options: ReadOptions, pick?: string) => Promise<readonly [I, ...I[]]>;
  readonly hints?: Hints;
  /** If set, the file may be a bundle or a CRL, whose size limit is higher than that of a key. */
  readonly mayBeLarge?: boolean;
  /** If set, the reader is given the value of -pick, and a note may suggest that flag. */
  readonly takesPick?: boolean;
}

/** Returns a reader for the picked item, or else for the first. Of several kinds, the one listed first is preferred. */
export function firstOfKinds(...kinds: readonly Kind[]): ItemQuery['read'] {
  return async (bytes, options, pick) => [await readPickedItem(bytes, kinds, pick, options)];
}

/** A Loader reads and decodes the input that `options` names. Without `passphrases`, it prompts if it needs one. */
export type Loader<T> = (options: InputOptions, context: Context, passphrases?: Passphrases) => Promise<T>;

/** A Decoder turns the items of a file into what a command needs. Messages call the file `source`. */
export type Decoder<I, T> = (items: readonly [I, ...I[]], options: ReadOptions, source: string) => T | Promise<T>;

/** Returns a loader for the items of a query. Its errors say what was expected, and in which file. */
export function loader<I extends Item, T>(
  { what, read, hints = HINTS, mayBeLarge, takesPick }: ItemQuery<I>,
  decode: Decoder<I, T>,
): Loader<T> {
  return async ({ in: path, inform, algorithm, sgckey, pick }, context, passphrases = new Passphrases({}, context)) => {
    const repairs = new Set<string>();
    const metadata: KeyMetadata = {};
    const options: ReadOptions = {
      format: inform === undefined ? undefined : parseFormat(inform, FORMATS, 'the input format'),
      unlocker: passphrases.unlocker(
        isStandardInput(path) ? 'Enter pass phrase:' : `Enter pass phrase for ${shown(path)}:`,
      ),
      algorithm,
      sgc: sgckey,
      onMislabel: () => repairs.add(MISLABELLED),
      onMetadata: (found) => Object.assign(metadata, found),
    };
    const obeysPick = takesPick && pick !== false;
    const source = inputName(path);
    try {
      const bytes = readInput(path, context, mayBeLarge ? enforceBundleLimit : undefined);
      const items = await read(bytes, options, obeysPick ? pick : undefined);
      for (const item of items) for (const repair of item.repairs) repairs.add(repair);
      context.loaded.push({
        path,
        taken: items.map(({ kind }) => kind),
        item: items[0],
        metadata,
        isReadableByOpenssl: items.every(isReadableByOpenssl),
      });
      // These notes come first, since taking another item than was meant may explain a failure.
      noteAll(await doubtNotes(items[0], source, obeysPick ? HOW_TO_PICK : undefined), context);
      // A file that is read again has had this note, or was verified when its key was opened.
      const isFirstRead = !context.loaded.slice(0, -1).some((file) => file.path === path && 'item' in file);
      if (isFirstRead) noteAll(uncheckedNotes(items, source), context);
      const decoded = await decode(items, options, source);
      noteRepairs([...repairs], path, context, items[0].opensslLine);
      if (context.loaded.filter((file) => file.path === path).length === 1)
        noteAll(secretKeyNotes(items[0], source), context);
      return decoded;
    } catch (error) {
      throw readingError(`${what} from ${source}`, error, hints);
    }
  };
}

/**
 * Loads a key from a file or an engine. Pass 'either' if only the public key will be used: a file must still hold the
 * private key, but an engine need not reveal it.
 */
export async function loadKey(
  options: InputOptions,
  want: EngineRequest['want'],
  context: Context,
  passphrases = new Passphrases({}, context),
): Promise<Key> {
  const reference = engineReference(options);
  if (reference && typeof options.pick === 'string')
    throw usageError('the flag -pick is for files, and not for an engine');
  if (reference) return loadFromEngine(reference, want, context, passphrases);
  const kind = want === 'public' ? 'public' : 'private';
  const query = { what: `${kind} key`, read: firstOfKinds(...ACCEPTED_KINDS[kind]), takesPick: true };
  const load = loader(query, ([item], readOptions) => {
    if (item.format !== 'JKS' && item.format !== 'P12') passphrases.warnOfKeypass();
    return keyIn(item, kind, readOptions);
  });
  return load(options, context, passphrases);
}

/** Loads the key at `path` as -keyform, -engine and -pick direct, for a command whose -in is something else. */
export function loadKeyAt(path: string | undefined, want: EngineRequest['want'], run: Run<KeyFlags>): Promise<Key> {
  const { keyform: inform, engine, pick } = run.options;
  return loadKey({ in: path, inform, engine, pick }, want, run.context, run.passphrases);
}

/** Returns the kind of key that a converting command needs from its input, given its flags. */
export function keyKindNeeded({
  pubin,
  pubout,
  noout,
  check,
  text,
}: Partial<Record<'pubin' | 'pubout' | 'noout' | 'check' | 'text', boolean>>): EngineRequest['want'] {
  return pubin ? 'public' : !check && (pubout ?? (noout && !text)) ? 'either' : 'private';
}

/** Loads parameters from a file of parameters or from a key. If `type` is given, they must be of that type. */
export async function loadParameters<T extends Parameters['type']>(
  options: InputOptions,
  type: T | undefined,
  context: Context,
): Promise<Extract<Parameters, { type: T }>> {
  const query = {
    what: `${type?.toUpperCase() ?? 'key'} parameters`,
    read: firstOfKinds(...ACCEPTED_KINDS.parameters),
  };
  const load = loader(query, async ([item], readOptions) => {
    // OpenSSL never takes parameters from a key, and a new key must not replace the key that they came from.
    if (item.kind !== 'parameters') forbidOverwrite(options.in, context);
    const parameters = await parametersIn(item, readOptions);
    if (type === undefined || parameters.type === type) return parameters as Extract<Parameters, { type: T }>;
    throw new TslError('wrong-type', `the input holds ${algorithmName(parameters)} parameters`);
  });
  return load(options, context);
}

/** Returns the key if it has this type, and throws otherwise. Scripts match the first words of the error message. */
export function requireType<T extends KeyType>(key: Key, type: T): KeyOf<T> {
  if (isOfType(key, type)) return key;
  const command = isOfType(key, 'rsa', 'dsa', 'ec') ? key.type : 'pkey';
  throw new TslError(
    'wrong-type',
    `Not ${describeKeyType(type)}: the input is ${describeKey(key)}`,
    `use tsl ${command}`,
  );
}

interface EngineReference {
  readonly engine: string;
  readonly keyId: string;
}

/** Returns the engine and the key ID that the flags name, or undefined if the key comes from a file. */
function engineReference({ in: path = '', inform, engine }: InputOptions): EngineReference | undefined {
  const inline = /^org\.openssl\.engine:([^:]*):?/.exec(path);
  if (inline) return { engine: inline[1] ?? '', keyId: path.slice(inline[0].length) };
  if (!isEngineFormat(inform))
    return inform === undefined && path.startsWith('pkcs11:') ? { engine: 'pkcs11', keyId: path } : undefined;
  if (engine === undefined) throw usageError('the format ENGINE needs -engine to name one', 'add -engine pkcs11');
  return { engine, keyId: path };
}

function loadFromEngine(
  { engine, keyId }: EngineReference,
  want: EngineRequest['want'],
  context: Context,
  passphrases: Passphrases,
): Promise<Key> {
  const load = ENGINES.get(engine);
  if (!load)
    throw new TslError('engine', `Invalid engine ${quoted(engine)}`, `tsl has ${listed([...ENGINES.keys()], 'and')}`);
  return load(keyId, {
    want,
    pin: passphrases.given,
    askPin: (holder) => passphrases.ask(`Enter PKCS#11 token PIN for ${shown(holder)}:`),
    env: context.env,
    readPin: (path) => withInput(path, context, readPassphraseLine),
  });
}
