/** The library. Every export is a promise to its users, so there are few. */
import type { KeyObject } from 'node:crypto';
import { listed } from '../base/display.ts';
import { TslError, usageError } from '../base/errors.ts';
import { Unlocker } from '../ciphers/password/unlocker.ts';
import { dispatch } from '../cli/dispatch.ts';
import type { Format, OutputFormat } from '../codecs/formats.ts';
import { encodeKey, FORMATS, OUTPUT_FORMATS } from '../codecs/registry.ts';
import { DEFAULT_DERIVATION } from '../commands/steps/compat.ts';
import { parseFormat } from '../commands/steps/values.ts';
import type { KeySize } from '../generate/recipes/recipe.ts';
import type { Report } from '../inspect/report.ts';
import { memorySink, memorySource } from '../io/memory.ts';
import * as checks from '../keys/checks/table.ts';
import { publicPart, type Key } from '../keys/model.ts';
import * as signatures from '../operations/signatures/message.ts';
import { readItem } from '../reading/items.ts';
import { keyIn, ACCEPTED_KINDS } from '../reading/keys.ts';
import {
  BYTES,
  bytesOf,
  COUNT,
  requireArgument,
  requireOptions,
  ENVIRONMENT,
  FLAG,
  isObject,
  PASSPHRASE,
  TEXT,
  WORDS,
} from './arguments.ts';
import { bytesOfInput } from './input.ts';
import { requireKey } from './key-shape.ts';

export { TslError, type ErrorCode } from '../base/errors.ts';
export type { Report } from '../inspect/report.ts';
export type { Key } from '../keys/model.ts';

/** A string stands for its UTF-8. */
type Bytes = Uint8Array | string;
type Passphrase = Bytes | (() => Bytes | Promise<Bytes>);

async function bytesOfPassphrase(passphrase: Passphrase | undefined): Promise<Buffer> {
  if (passphrase === undefined) throw new TslError('no-passphrase', 'a pass phrase is needed, and none was given');
  return bytesOf(typeof passphrase === 'function' ? await passphrase() : passphrase, 'the pass phrase');
}

function unlockerOf(passphrase: Passphrase | undefined): Unlocker {
  const ask = async (): Promise<Buffer[]> => [await bytesOfPassphrase(passphrase)];
  return new Unlocker({ ask, prompts: passphrase === undefined || typeof passphrase === 'function' });
}

/** A small Buffer is a view of Node's shared pool, where a caller who takes its `buffer` would find private keys. */
function unpooled(bytes: Buffer): Uint8Array {
  return new Uint8Array(bytes);
}

/** Reads a key in any format that tsl knows, and undoes the damage that the commands undo. */
export async function readKey(
  /** Or a KeyObject, a CryptoKey or a JWK. */
  input: Bytes | object,
  options: {
    /** A function is called only if the key turns out to be encrypted. */
    readonly passphrase?: Passphrase;
    /** Read a public key, or take it from a private key, a certificate or a request. */
    readonly public?: boolean;
    /** Demand this format. */
    readonly format?: Format;
  } = {},
): Promise<Key> {
  requireOptions(options, { passphrase: PASSPHRASE, public: FLAG, format: TEXT });
  const format = options.format === undefined ? undefined : parseFormat(options.format, FORMATS, 'format');
  const [unlocker, want] = [unlockerOf(options.passphrase), options.public ? 'public' : 'private'] as const;
  return keyIn(await readItem(bytesOfInput(input), ACCEPTED_KINDS[want], { format, unlocker }), want, { unlocker });
}

interface WriteOptions {
  readonly format?: OutputFormat;
  /** Write the public key only. */
  readonly public?: boolean;
  /** Write a private key in its algorithm's own structure, where it has one. */
  readonly traditional?: boolean;
  /** Encrypts a private key. */
  readonly passphrase?: Passphrase;
  /** As on the command line. The default is aes256. */
  readonly cipher?: string;
  /** Give a string, for PEM and the other formats that are text. */
  readonly encoding?: 'utf8';
}

const TEXT_FORMATS: readonly OutputFormat[] = ['PEM', 'OPENSSH', 'JWK', 'XML'];

/** Encodes a key as a string: by default as PEM, and a private key as PKCS#8. */
export function writeKey(key: Key, options: WriteOptions & { readonly encoding: 'utf8' }): Promise<string>;
/** Encodes a key: by default as PEM, and a private key as PKCS#8. */
export function writeKey(key: Key, options?: Omit<WriteOptions, 'encoding'>): Promise<Uint8Array>;
export async function writeKey(key: Key, options: WriteOptions = {}): Promise<Uint8Array | string> {
  requireKey(key);
  requireOptions(options, {
    format: TEXT,
    public: FLAG,
    traditional: FLAG,
    passphrase: PASSPHRASE,
    cipher: TEXT,
    encoding: { what: "'utf8'", holds: (value) => value === 'utf8' || value === 'utf-8' },
  });
  const { passphrase, encoding } = options;
  const format = parseFormat(options.format ?? 'PEM', OUTPUT_FORMATS, 'format');
  if (encoding && !TEXT_FORMATS.includes(format)) throw usageError(`${format} is binary, and makes no string`);
  const hasOwnCipher = format === 'NET' || format === 'PVK';
  const algorithm = options.cipher ?? (passphrase === undefined || hasOwnCipher ? undefined : 'aes256');
  const encoded = await encodeKey(options.public ? publicPart(key) : key, format, {
    structure: options.traditional ? 'traditional' : 'pkcs8',
    encryption: algorithm === undefined ? undefined : { algorithm, ...DEFAULT_DERIVATION },
    passphrase: () => bytesOfPassphrase(passphrase),
    pvkLevel: passphrase === undefined ? 'none' : 'strong',
  });
  return encoding ? encoded.toString() : unpooled(encoded);
}

/** The key as node:crypto and the packages on it take it. This is the one function that returns no promise. */
export function toKeyObject(key: Key): KeyObject {
  requireKey(key);
  try {
    return signatures.toKeyObject(key);
  } catch (error) {
    throw error instanceof TslError ? error : new TslError('unsupported', 'node:crypto does not take this key');
  }
}

/** Says what each item of a file is, as `tsl inspect -json` does. No report holds a secret. */
export async function inspect(
  /** Or a KeyObject, a CryptoKey or a JWK. */
  input: Bytes | object,
  options: {
    /** Without it, an encrypted item is reported as locked. */
    readonly passphrase?: Passphrase;
  } = {},
): Promise<Report[]> {
  requireOptions(options, { passphrase: PASSPHRASE });
  const [bytes, { passphrase }] = [bytesOfInput(input), options];
  const { inspectItems } = await import('../inspect/items.ts');
  return inspectItems(bytes, {
    unlocker: passphrase === undefined ? undefined : unlockerOf(passphrase),
    now: Date.now(),
  });
}

/** The relations that fail in a key, in words. A sound key has none. */
export async function checkKey(key: Key): Promise<string[]> {
  requireKey(key);
  return checks.checkKey(key);
}

/** Makes a private key; for DSA, with new parameters. The default size is 2048 bits. */
export async function generateKey(
  options:
    | { readonly algorithm: 'RSA' | 'RSA-PSS' | 'DSA'; readonly bits?: number }
    | { readonly algorithm: 'EC'; readonly curve: string }
    | { readonly algorithm: 'Ed25519' | 'Ed448' | 'X25519' | 'X448' },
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
  return generator.usualKey(algorithm, size);
}

/** Runs a command line in this process. It reads and writes files, but never prompts or touches the real streams. */
export async function run(
  args: readonly string[],
  options: {
    readonly stdin?: Bytes;
    /** The default is this process's environment. */
    readonly env?: Readonly<Record<string, string | undefined>>;
  } = {},
): Promise<{ readonly status: number; readonly stdout: Uint8Array; readonly stderr: string }> {
  requireArgument(args, WORDS, 'the command line');
  requireOptions(options, { stdin: BYTES, env: ENVIRONMENT });
  const [stdout, stderr] = [memorySink(), memorySink()];
  const status = await dispatch(args, {
    program: 'tsl',
    env: options.env ?? process.env,
    stdin: memorySource(bytesOf(options.stdin ?? '', 'stdin')),
    stdout,
    stderr,
    askSecret: () => Promise.resolve(undefined),
    bytesOf: (text) => Buffer.from(text),
  });
  return { status, stdout: unpooled(stdout.contents()), stderr: stderr.contents().toString() };
}
