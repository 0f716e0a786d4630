/** The load-a-key step, and that for any other item. */
import { enforceBundleLimit } from '../../base/limits.ts';
import type { Kind } from '../../codecs/codec.ts';
import { FORMATS } from '../../codecs/registry.ts';
import { listed, quoted, shown } from '../../base/display.ts';
import type { EngineRequest } from '../../engines/engine.ts';
import { ENGINES } from '../../engines/registry.ts';
import { TslError, usageError, type ErrorCode } from '../../base/errors.ts';
import { inputName, isStandardInput, readInput, withInput } from '../../io/input.ts';
import { isOfType, type Key, type KeyOf, type KeyType, type Parameters } from '../../keys/model.ts';
import { algorithmName, describeKey, describeKeyType } from '../../keys/types.ts';
import { readPassphraseLine } from '../../passphrase/line.ts';
import { readItem, type Item } from '../../reading/items.ts';
import { keyIn, parametersIn, ACCEPTED_KINDS } from '../../reading/keys.ts';
import { MISLABELLED, type ReadOptions } from '../../reading/open.ts';
import type { Context } from '../command.ts';
import { isEngineFormat } from './common.ts';
import { forbidOverwrite, noteRepairs } from './inputs.ts';
import { Passphrases } from './passphrases.ts';
import { parseFormat } from './values.ts';

export interface InputOptions {
  readonly in?: string;
  readonly inform?: string;
  readonly engine?: string;
  readonly sgckey?: boolean;
}

type Hints = Partial<Record<ErrorCode, string>>;

export const DETECT_FORMAT = 'leave out the format flag, and the format is detected';

/** The next step, where that takes a flag or a command, of which the codecs know nothing. */
const HINTS: Hints = {
  'is-public-key': 'the private key cannot be derived from it; rsa, dsa, ec and pkey read it with -pubin',
  'is-certificate':
    'the private key is in another file; rsa, dsa, ec and pkey take the public key out of this one with -pubin',
  'is-parameters': 'make a key from them with gendsa, or with genpkey -paramfile',
  'wrong-format': DETECT_FORMAT,
};

/** What a command seeks in a file. */
export interface ItemQuery<I extends Item = Item> {
  /** For messages: "private key". */
  readonly what: string;
  readonly read: (bytes: Buffer, options: ReadOptions) => Promise<readonly [I, ...I[]]>;
  readonly hints?: Hints;
  /** Set where the file may be a bundle or a CRL, which have a higher limit than keys. */
  readonly mayBeLarge?: boolean;
}

/** Reads one item, of the earliest of these kinds that the file has. */
export function firstOfKinds(...kinds: readonly Kind[]): ItemQuery['read'] {
  return async (bytes, options) => [await readItem(bytes, kinds, options)];
}

/** The formats that OpenSSL reads. */
const OPENSSL_FORMATS = /^(?:PEM|DER|P12|PVK|MSBLOB|NET|SMIME)$/;

/** Reads the items of a file and decodes them, so that a failure says what was sought and where. */
export async function loadItems<I extends Item, T>(
  { in: path, inform, sgckey }: InputOptions,
  { what, read, hints = HINTS, mayBeLarge }: ItemQuery<I>,
  passphrases: Passphrases,
  context: Context,
  decode: (items: readonly [I, ...I[]], options: ReadOptions) => T | Promise<T>,
): Promise<T> {
  const repairs = new Set<string>();
  const options: ReadOptions = {
    format: inform === undefined ? undefined : parseFormat(inform, FORMATS, 'the input format'),
    unlocker: passphrases.unlocker(
      isStandardInput(path) ? 'Enter pass phrase:' : `Enter pass phrase for ${shown(path)}:`,
    ),
    sgc: sgckey,
    onMislabel: () => repairs.add(MISLABELLED),
  };
  try {
    const items = await read(readInput(path, context, mayBeLarge ? enforceBundleLimit : undefined), options);
    for (const item of items) for (const repair of item.repairs) repairs.add(repair);
    const isStrict = repairs.size === 0 && OPENSSL_FORMATS.test(items[0].format);
    context.loaded.push({ path, taken: items.map(({ kind }) => kind), others: items[0].others, isStrict });
    const decoded = await decode(items, options);
    noteRepairs([...repairs], path, context);
    return decoded;
  } catch (error) {
    if (!(error instanceof TslError) || error.code === 'io' || error.code === 'usage') throw error;
    throw new TslError(
      error.code,
      `could not read ${what} from ${inputName(path)}: ${error.message}`,
      error.hint ?? hints[error.code],
    );
  }
}

/** 'either' is for when only the public key will be used: a file must hold the private key, an engine need not. */
export async function loadKey(
  options: InputOptions,
  want: EngineRequest['want'],
  passphrases: Passphrases,
  context: Context,
): Promise<Key> {
  const reference = engineReference(options);
  if (reference) return loadFromEngine(reference, want, passphrases, context);
  const kind = want === 'public' ? 'public' : 'private';
  const sought = { what: `${kind} key`, read: firstOfKinds(...ACCEPTED_KINDS[kind]) };
  return loadItems(options, sought, passphrases, context, ([item], reading) => keyIn(item, kind, reading));
}

/** What the flags of a converting command ask of its input. */
export function wantOf({
  pubin,
  pubout,
  noout,
  check,
  text,
}: Partial<Record<'pubin' | 'pubout' | 'noout' | 'check' | 'text', boolean>>): EngineRequest['want'] {
  return pubin ? 'public' : !check && (pubout ?? (noout && !text)) ? 'either' : 'private';
}

export async function loadParameters<T extends Parameters['type']>(
  options: InputOptions,
  type: T | undefined,
  context: Context,
): Promise<Extract<Parameters, { type: T }>> {
  const sought = {
    what: `${type?.toUpperCase() ?? 'key'} parameters`,
    read: firstOfKinds(...ACCEPTED_KINDS.parameters),
  };
  return loadItems(options, sought, new Passphrases({}, context), context, async ([item], reading) => {
    // OpenSSL takes parameters from no key, and a new key is no stand-in for this one.
    if (item.kind !== 'parameters') forbidOverwrite(options.in, context);
    const parameters = await parametersIn(item, reading);
    if (type === undefined || parameters.type === type) return parameters as Extract<Parameters, { type: T }>;
    throw new TslError('wrong-type', `the input holds ${algorithmName(parameters)} parameters`);
  });
}

/** Scripts match the first words. */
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
  passphrases: Passphrases,
  context: Context,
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
