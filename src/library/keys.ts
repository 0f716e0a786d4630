/** Reading, writing, checking and generating keys. */
import { isUtf8 } from 'node:buffer';
import type { KeyObject } from 'node:crypto';
import { types } from 'node:util';
import { crypto } from '../base/deferred.ts';
import { listed } from '../base/display.ts';
import { TslError, usageError } from '../base/errors.ts';
import { Settings } from '../base/values.ts';
import type { KeyMetadata } from '../codecs/codec.ts';
import { encodeKey, FORMATS, OUTPUT_FORMATS, rowOf, type Format, type OutputFormat } from '../codecs/registry.ts';
import { DEFAULT_DERIVATION } from '../commands/steps/compat.ts';
import { parseFormat } from '../commands/steps/values.ts';
import type { KeySize } from '../generate/recipes/recipe.ts';
import * as checks from '../keys/checks/table.ts';
import { isOfType, publicPart, type Key } from '../keys/model.ts';
import type { PostQuantumName } from '../keys/post-quantum/sets.ts';
import { describeKey } from '../keys/types.ts';
import * as nodeKey from '../operations/node-key.ts';
import { readPickedItem, type Item } from '../reading/items.ts';
import { ACCEPTED_KINDS, keyIn } from '../reading/keys.ts';
import { doubtNotes, repairNotes, secretKeyNotes, uncheckedNotes } from '../reading/notes.ts';
import { MISLABELLED } from '../reading/open.ts';
import {
  choiceOf,
  COUNT,
  FLAG,
  isObject,
  PASSPHRASE,
  POSITIVE_COUNT,
  requireArgument,
  requireOptions,
  TEXT,
  unpooled,
} from './arguments.ts';
import { bytesOfInput, withPathHint } from './input.ts';
import { encryptedKeyError, isPem, keyOf, withHiddenSecret } from './key-input.ts';
import { requireKey } from './key-shape.ts';
import { bytesOfPassphrase, unlockerOf } from './passphrase.ts';
import type { Abortable, Bytes, KeyInput, Passphrase } from './types.ts';

/** A key is plain data, so what its file said about it is kept here. */
const METADATA = new WeakMap<Key, KeyMetadata>();

/** Reads a key in any format that tsl knows, and undoes the damage that the commands undo. */
export async function readKey(
  /** The input is the contents of a file, a KeyObject, a CryptoKey or a JWK. */
  input: Bytes | object,
  options: Abortable & {
    readonly passphrase?: Passphrase;
    /** This opens a key in a keystore or a PKCS#12 file, if its pass phrase is not the file's. */
    readonly keyPassphrase?: Passphrase;
    /** Read a public key, or take it from a private key, a certificate or a request. */
    readonly public?: boolean;
    /** Require this format, which is otherwise detected. */
    readonly format?: Format;
    /** Name the curve of a key in the format RAW, such as 'X25519' or 'P-256'. */
    readonly algorithm?: string;
    /** Choose one of several keys by its name, or by its position from 1, as -pick does. */
    readonly pick?: string | number;
    /** This function is told what was repaired or passed over, one sentence at a time. */
    readonly onNote?: (note: string) => void;
  } = {},
): Promise<Key> {
  requireOptions(options, {
    passphrase: PASSPHRASE,
    keyPassphrase: PASSPHRASE,
    public: FLAG,
    format: TEXT,
    algorithm: TEXT,
    pick: { what: 'a name or a position', holds: (value) => TEXT.holds(value) || POSITIVE_COUNT.holds(value) },
    onNote: { what: 'a function', holds: (value) => typeof value === 'function' },
  });
  const format = options.format === undefined ? undefined : parseFormat(options.format, FORMATS, 'format');
  const unlocker = unlockerOf(options.passphrase, options.keyPassphrase);
  const want = options.public ? 'public' : 'private';
  const { algorithm, pick, onNote } = options;
  const reading = { format, algorithm, unlocker };
  const item = await readPickedItem(bytesOfInput(input), ACCEPTED_KINDS[want], pick?.toString(), reading).catch(
    withPathHint(input),
  );
  const repairs = new Set(item.repairs);
  const metadata: KeyMetadata = {};
  const key = await keyIn(item, want, {
    unlocker,
    onMislabel: () => repairs.add(MISLABELLED),
    onMetadata: (found) => Object.assign(metadata, found),
  });
  METADATA.set(key, metadata);
  if (onNote) for (const note of await notesOn(item, [...repairs])) onNote(note);
  return withHiddenSecret(key);
}

async function notesOn(item: Item, repairs: readonly string[]): Promise<string[]> {
  const source = 'the input';
  return [
    ...(await doubtNotes(item, source, 'the option pick chooses another')),
    ...uncheckedNotes([item], source),
    ...repairNotes(repairs, source, item.opensslLine),
    ...secretKeyNotes(item, source),
  ];
}

interface WriteOptions extends Abortable {
  readonly format?: OutputFormat;
  /** Write the public key only. */
  readonly public?: boolean;
  /** Write a private key in its algorithm's own structure, where it has one. */
  readonly traditional?: boolean;
  /** Write the public key of an RSA key as PKCS#1's RSAPublicKey, and not as SubjectPublicKeyInfo. */
  readonly rsaPublicKey?: boolean;
  /** Write an ML-DSA or ML-KEM key in this form. The default is both its seed and its expansion, if it has a seed. */
  readonly form?: 'seed-priv' | 'seed-only' | 'priv-only';
  /** Encrypt a private key under this pass phrase. */
  readonly passphrase?: Passphrase;
  /** Ciphers are named as on the command line. The default is aes256. */
  readonly cipher?: string;
  /** Derive the key of encrypted PKCS#8 with so many iterations of PBKDF2. The default is 600,000. */
  readonly iterations?: number;
  /** Set the comment of an SSH format, or the kid of a JWK. */
  readonly comment?: string;
  /** Give a string, for PEM and the other formats that are text. */
  readonly encoding?: 'utf8';
}

/** Encodes a key as a string: by default as PEM, and a private key as PKCS#8. */
export function writeKey(key: KeyInput, options: WriteOptions & { readonly encoding: 'utf8' }): Promise<string>;
/** Encodes a key: by default as PEM, and a private key as PKCS#8. */
export function writeKey(key: KeyInput, options?: Omit<WriteOptions, 'encoding'>): Promise<Uint8Array>;
export async function writeKey(input: KeyInput, options: WriteOptions = {}): Promise<Uint8Array | string> {
  const key = await keyOf(input);
  requireOptions(options, {
    format: TEXT,
    public: FLAG,
    traditional: FLAG,
    passphrase: PASSPHRASE,
    cipher: TEXT,
    comment: TEXT,
    iterations: POSITIVE_COUNT,
    rsaPublicKey: FLAG,
    form: choiceOf(['seed-priv', 'seed-only', 'priv-only']),
    encoding: { what: "'utf8'", holds: (value) => value === 'utf8' || value === 'utf-8' },
  });
  const { passphrase, encoding } = options;
  const format = parseFormat(options.format ?? 'PEM', OUTPUT_FORMATS, 'format');
  if (encoding && !rowOf(format).isText) throw usageError(`${format} is binary, and makes no string`);
  const hasOwnCipher = rowOf(format).cipher === 'own';
  const algorithm = options.cipher ?? (passphrase === undefined || hasOwnCipher ? undefined : 'aes256');
  requireEffect(key, format, options);
  const { rsaPublicKey, iterations = DEFAULT_DERIVATION.iterations } = options;
  const encoded = await encodeKey(options.public || rsaPublicKey ? publicPart(key) : key, format, {
    structure: options.traditional ? 'traditional' : 'pkcs8',
    rsaPublicKey,
    forms: options.form && { [key.type]: [options.form] },
    encryption: algorithm === undefined ? undefined : { algorithm, ...DEFAULT_DERIVATION, iterations },
    passphrase: () => bytesOfPassphrase(passphrase),
    comment: options.comment,
    metadata: METADATA.get(key),
    pvkLevel: passphrase === undefined ? 'none' : 'strong',
  });
  if (encoding && !isUtf8(encoded))
    throw usageError("the key's comment is not UTF-8, and makes no string", 'give a comment, or leave out encoding');
  return encoding ? encoded.toString() : unpooled(encoded);
}

/** Refuses an option that the chosen form would ignore. */
function requireEffect(key: Key, format: OutputFormat, options: WriteOptions): void {
  const isAsn1 = format === 'PEM' || format === 'DER';
  if (options.rsaPublicKey && key.type !== 'rsa')
    throw new TslError('wrong-type', `${describeKey(key)} cannot be written as RSAPublicKey`);
  if (options.form && !(isAsn1 && isOfType(key, 'ml-dsa', 'ml-kem')))
    throw usageError('the option form is for an ML-DSA or ML-KEM key in PEM or DER');
  if (options.rsaPublicKey && !isAsn1) throw usageError('the option rsaPublicKey needs the format PEM or DER');
  if (options.iterations !== undefined && (!isAsn1 || options.traditional || options.passphrase === undefined))
    throw usageError('the option iterations is for encrypted PKCS#8', 'give a passphrase, and leave out traditional');
}

/** Returns the key as node:crypto and the packages on it take it. This is the one function that returns no promise. */
export function toKeyObject(key: KeyInput): KeyObject {
  if (types.isKeyObject(key) || types.isCryptoKey(key) || isPem(key)) return nodeKeyOf(key);
  requireKey(key);
  try {
    return nodeKey.toKeyObject(key);
  } catch (error) {
    throw error instanceof TslError ? error : new TslError('unsupported', 'node:crypto does not take this key');
  }
}

/** Lets Node read a key that it knows, since tsl's own readers are asynchronous. */
function nodeKeyOf(key: unknown): KeyObject {
  const bytes = bytesOfInput(key);
  if (types.isKeyObject(key)) return key;
  if (types.isCryptoKey(key)) return crypto.KeyObject.from(key);
  if (/ENCRYPTED[ \r\n]/.test(bytes.toString('latin1'))) throw encryptedKeyError();
  try {
    return bytes.includes('PRIVATE KEY-----') ? crypto.createPrivateKey(bytes) : crypto.createPublicKey(bytes);
  } catch {
    throw new TslError('unsupported', 'node:crypto does not take this PEM', 'read it with readKey first');
  }
}

/** Returns the relations that fail in a key, in words. A sound key has none. */
export async function checkKey(key: KeyInput, options: Abortable | number = {}): Promise<string[]> {
  // A number is the index that `keys.map(checkKey)` passes.
  if (typeof options !== 'number') requireOptions(options);
  return checks.checkKey(await keyOf(key));
}

/** Makes a private key; for DSA, with new parameters. The default size is 2048 bits. */
export async function generateKey(
  options: Abortable &
    (
      | { readonly algorithm: 'RSA' | 'RSA-PSS' | 'DSA'; readonly bits?: number }
      | { readonly algorithm: 'EC'; readonly curve: string }
      | { readonly algorithm: 'Ed25519' | 'Ed448' | 'X25519' | 'X448' | PostQuantumName }
    ),
): Promise<Key> {
  requireArgument(isObject(options) && options.algorithm, TEXT, 'the option algorithm');
  const { findGenerator, GENERATED_ALGORITHMS } = await import('../generate/recipes/table.ts');
  const found = findGenerator(options.algorithm);
  // An unknown algorithm is the fault to name, and not the options that came with it.
  if (!found)
    throw new TslError('unsupported', 'unsupported algorithm', `tsl makes ${listed(GENERATED_ALGORITHMS, 'and')}`);
  const [algorithm, generator] = found;
  const { sizeOption } = generator;
  if (sizeOption && algorithm !== options.algorithm)
    throw new TslError('unsupported', 'unsupported algorithm', `did you mean ${algorithm}?`);
  requireOptions(options, {
    algorithm: TEXT,
    ...(sizeOption && { [sizeOption]: sizeOption === 'bits' ? COUNT : TEXT }),
  });
  const size: KeySize & { readonly algorithm: string } = options;
  if (sizeOption === 'curve') requireArgument(size.curve, TEXT, 'the option curve');
  const key = generator.sizedKey?.(algorithm, size) ?? generator.key(algorithm, new Settings('-pkeyopt')).make({});
  return withHiddenSecret(await key);
}
