import { createHash, createHmac } from 'node:crypto';
import { byteLength } from '../../base/bigint.ts';
import { toByteString } from '../../base/byte-string.ts';
import { hexPairs, printable } from '../../base/display.ts';
import { describeError, TslError, usageError } from '../../base/errors.ts';
import { MiB } from '../../base/limits.ts';
import { tryParseHex, parseChoice, parseCount, Settings } from '../../base/values.ts';
import {
  DIGEST_NAMES,
  digestNamed,
  findDigest,
  isExtendable,
  KECCAK_DIGESTS,
  type Digest,
} from '../../digests/table.ts';
import { readInput, withInput } from '../../io/input.ts';
import { isPostQuantum, type Key } from '../../keys/model.ts';
import { algorithmName, describeKey } from '../../keys/types.ts';
import { signatureScheme } from '../../operations/signatures/choice.ts';
import { signatureForm } from '../../operations/signatures/forms.ts';
import { signsWithDigest } from '../../operations/signatures/key-types.ts';
import { signer, verifier, type Accumulator } from '../../operations/signatures/message.ts';
import { secretArgument } from '../../passphrase/sources.ts';
import type { Command, Context, Flags, Options } from '../command.ts';
import { opensslCommand, RANDOM_STATE } from '../steps/common.ts';
import { compatOf } from '../steps/compat.ts';
import { KEY_INPUT, pickFlag, PRIVATE_OUTPUT, SIGNATURE_FORM } from '../steps/flags.ts';
import { forbidOverwrite } from '../steps/inputs.ts';
import { loadKey } from '../steps/load.ts';
import { Passphrases } from '../steps/passphrases.ts';
import { Output } from '../steps/save.ts';

/** The chunks are small, because a large file was measured to take 50% longer with chunks of 256 KiB or more. */
const CHUNK = MiB / 16;
const LONGEST_XOF = MiB;

const FLAGS = {
  digest: {
    value: 'digest',
    family: {
      names: () => [...DIGEST_NAMES, ...KECCAK_DIGESTS.map(({ id }) => id), 'dss1'],
      includes: (name: string) => findDigest(name) !== undefined,
    },
    help: 'the digest, named as a flag: -sha256 (the default), -sha1, -md5, ...',
  },
  list: { help: 'list the digests' },
  out: PRIVATE_OUTPUT.out,
  c: { group: 'layout', help: 'put colons between the bytes of hex output' },
  r: { group: 'layout', help: 'print in the layout of sha256sum' },
  hex: { group: 'encoding', help: 'print the result as hex (the default, except for a signature)' },
  binary: { group: 'encoding', help: 'write the result as raw bytes' },
  xoflen: { value: 'bytes', help: 'the output length of SHAKE' },
  hmac: { value: 'key', help: 'compute an HMAC with this key' },
  mac: { value: 'name', choices: ['HMAC'], help: 'compute a MAC, with the key from -macopt' },
  macopt: { value: 'name:value', repeats: true, help: 'the key for -mac, as key:TEXT or hexkey:HEX' },
  sign: { value: 'file', group: 'key', help: 'sign with this private key' },
  verify: { value: 'file', group: 'key', help: 'verify with this public key or certificate' },
  prverify: { value: 'file', group: 'key', help: 'verify with this private key' },
  signature: { value: 'file', help: 'the signature to verify' },
  ...SIGNATURE_FORM,
  sigopt: {
    value: 'name:value',
    repeats: true,
    help: 'a signature option: rsa_padding_mode:pss, rsa_pss_saltlen:LENGTH or rsa_mgf1_md:DIGEST',
  },
  keyform: { ...KEY_INPUT.inform, help: 'require this key format, which is otherwise detected' },
  passin: KEY_INPUT.passin,
  keypass: KEY_INPUT.keypass,
  ...pickFlag('the key'),
  ...RANDOM_STATE,
} as const satisfies Flags;

type DgstOptions = Options<typeof FLAGS> & { readonly engine?: string };

/**
 * A Method is the hash, MAC or signature that is computed over each input. OpenSSL labels the result with the name of
 * the digest, and for a file also with the key type.
 */
interface Method {
  readonly name: string;
  readonly keyType?: string;
  start(): Accumulator<Buffer>;
}

/** Returns the `dgst` command. With `preset`, returns the command that is named after that digest, such as `sha256`. */
export function digestCommand(preset?: string): Command {
  return opensslCommand({
    operands: { '[file...]': 'the inputs (default: standard input)' },
    flags: FLAGS,
    refused: {
      'it has no debugging output': ['d', 'debug'],
      "digests are always Node's": ['engine_impl', 'fips-fingerprint'],
    },
    examples: [
      'dgst -sha256 file',
      'dgst -sha256 -sign key.pem -out file.sig file',
      'dgst -sha256 -verify public.pem -signature file.sig file',
    ],
    run: (options, context, files) => run({ digest: preset, ...options }, context, files),
  });
}

async function run(options: DgstOptions, context: Context, files: readonly string[]): Promise<number> {
  const keyPath = options.sign ?? options.verify ?? options.prverify;
  const output = new Output({ out: options.out }, context);
  if (options.list) {
    output.addText(`Supported digests:\n${DIGEST_NAMES.map((name) => `-${name}\n`).join('')}`);
    return output.commit();
  }
  const digest = options.digest === undefined ? undefined : chosenDigest(options.digest, keyPath !== undefined);
  checkCombination(options, digest, files);
  const input = { in: keyPath, inform: options.keyform, engine: options.engine, pick: options.pick };
  const want = options.sign !== undefined ? 'private' : options.verify !== undefined ? 'public' : 'either';
  const key =
    keyPath === undefined ? undefined : await loadKey(input, want, new Passphrases(options, context), context);

  if (key && !signsWithDigest(key) && (digest ?? !(isPostQuantum(key) || compatOf(context).dgstSignsWithEddsa)))
    throw new TslError(
      'unsupported',
      `${describeKey(key)} cannot sign a digest`,
      isPostQuantum(key) ? 'leave out the digest' : 'pkeyutl -sign signs a whole message with it',
    );
  if (key && options.signature !== undefined) {
    const isVerified = await verify(key, digest, files[0], options, context);
    output.addText(isVerified ? 'Verified OK\n' : 'Verification failure\n');
    return output.commit(isVerified ? 0 : 1);
  }

  const method = key ? signingMethod(key, digest, options, context) : await hashingMethod(digest, options, context);
  let failed = false;
  for (const file of files.length > 0 ? files : [undefined]) {
    try {
      const result = await processInput(file, method.start(), context);
      const isBinary = options.binary ?? (key !== undefined && !options.hex);
      if (isBinary) output.addBytes(toByteString(result));
      else output.addText(resultLine(result, method, file, options, output));
    } catch (error) {
      // As in OpenSSL, one unreadable file among several does not stop the others.
      if (!(error instanceof TslError) || files.length < 2 || options.out !== undefined) throw error;
      describeError(error).forEach(context.warn);
      failed = true;
    }
  }
  return output.commit(failed ? 1 : 0);
}

async function verify(
  key: Key,
  digest: Digest | undefined,
  file: string | undefined,
  options: DgstOptions,
  context: Context,
): Promise<boolean> {
  const scheme = signatureScheme(key, digest, new Settings('-sigopt', options.sigopt), 'verify');
  const form = signatureForm(options.sigform, key);
  const given = readInput(options.signature, context);
  // OpenSSL reads only as many bytes as the RSA modulus has, and so tolerates a trailing newline.
  const signature = form.decode(given).subarray(0, key.type === 'rsa' ? byteLength(key.n) : undefined);
  const isVerified = await processInput(file, verifier(key, scheme, signature), context);
  const hint = !isVerified && form.hintFor(given);
  if (hint) context.warn(`hint: ${hint}`);
  return isVerified;
}

/** Keccak serves for hashing and for an HMAC, but not for a signature. */
function chosenDigest(name: string, usesKey: boolean): Digest {
  return (usesKey ? undefined : findDigest(name)) ?? digestNamed(name);
}

function checkCombination(options: DgstOptions, digest: Digest | undefined, files: readonly string[]): void {
  const verifies = (options.verify ?? options.prverify) !== undefined;
  const usesKey = verifies || options.sign !== undefined;
  if (digest?.legacy) throw new TslError('unsupported', `unsupported digest ${digest.name}`);
  if (verifies !== (options.signature !== undefined))
    throw usageError('to verify, give -signature together with -verify or -prverify');
  if (usesKey && files.length > 1) throw usageError('only one file can be signed or verified');
  if ([usesKey, options.hmac !== undefined, options.mac !== undefined].filter(Boolean).length > 1)
    throw usageError('give only one of -hmac, -mac and a key');
  const flagForKey = (['sigopt', 'sigform', 'pick'] as const).find((flag) => options[flag] !== undefined);
  if (flagForKey && !usesKey) throw usageError(`there is no key for -${flagForKey}`);
  if (options.macopt && options.mac === undefined) throw usageError('there is no -mac for -macopt');
  if (options.xoflen !== undefined && !(digest && isExtendable(digest))) throw usageError('only SHAKE takes -xoflen');
  if (digest && isExtendable(digest) && (usesKey || (options.hmac ?? options.mac) !== undefined))
    throw usageError('SHAKE cannot be used with a key');
}

/**
 * Returns the name of the digest for the output. The older name (SHA256, not SHA2-256) is used if no digest was given,
 * or if it was given by the name of a signature algorithm.
 */
function digestLabel({ name, id }: Digest, { digest }: DgstOptions): string {
  return digest === undefined || /rsa/i.test(digest) ? id.toUpperCase() : name;
}

function signingMethod(key: Key, digest: Digest | undefined, options: DgstOptions, context: Context): Method {
  const scheme = signatureScheme(key, digest, new Settings('-sigopt', options.sigopt), compatOf(context));
  const { digest: used } = scheme;
  const form = signatureForm(options.sigform, key);
  const start = (): Accumulator<Buffer> => {
    const signing = signer(key, scheme);
    return { ...signing, finish: async () => form.encode(await signing.finish()) };
  };
  if (!used) return { name: algorithmName(key).replace('Ed', 'ED'), start };
  return { name: digestLabel(used, { digest: options.digest ?? used.id }), keyType: algorithmName(key), start };
}

async function hashingMethod(chosen: Digest | undefined, options: DgstOptions, context: Context): Promise<Method> {
  const digest = chosen ?? digestNamed('sha256');
  const key = macKey(options, context);
  const outputLength = parseCount(options.xoflen, '-xoflen') ?? digest.length;
  if (outputLength > LONGEST_XOF) throw usageError(`the value of -xoflen must be at most ${LONGEST_XOF}`);
  const keccak = KECCAK_DIGESTS.includes(digest) ? await import('../../digests/keccak.ts') : undefined;
  return {
    name: digestLabel(digest, options),
    keyType: key && 'HMAC',
    start() {
      const hash =
        keccak?.startKeccak(digest, key) ??
        (key ? createHmac(digest.id, key) : createHash(digest.id, { outputLength }));
      return { update: (chunk) => void hash.update(chunk), finish: () => Buffer.from(hash.digest()) };
    },
  };
}

function macKey({ hmac, mac, macopt }: DgstOptions, context: Context): Buffer | undefined {
  if (mac === undefined) return hmac === undefined ? undefined : secretArgument(hmac, context);
  parseChoice(mac.toUpperCase(), FLAGS.mac.choices, '-mac');
  const settings = new Settings('-macopt', macopt);
  const text = settings.take('key');
  const hex = settings.take('hexkey')?.replaceAll(':', '');
  settings.finish('HMAC');
  if (hex === undefined && text !== undefined) return secretArgument(text, context);
  const key = hex === undefined ? undefined : tryParseHex(hex);
  if (!key) throw usageError('HMAC needs -macopt key:TEXT, or hexkey: with pairs of hex digits');
  return key;
}

async function processInput<T>(path: string | undefined, accumulator: Accumulator<T>, context: Context): Promise<T> {
  forbidOverwrite(path, context);
  return withInput(path, context, (source) => {
    const buffer = Buffer.allocUnsafe(CHUNK);
    for (let count; (count = source.readSync(buffer)) > 0;) accumulator.update(buffer.subarray(0, count));
    return accumulator.finish();
  });
}

function resultLine(
  result: Buffer,
  { name, keyType }: Method,
  file: string | undefined,
  { c, r }: DgstOptions,
  output: Output,
): string {
  const isFile = file !== undefined && file !== '-';
  const label = !isFile ? 'stdin' : output.isShown ? printable(file) : file;
  const hex = hexPairs(result).join(c ? ':' : '');
  if (r) return `${label.includes('\n') ? '\\' : ''}${hex} *${label.replaceAll('\n', '\\n')}\n`;
  return `${isFile && keyType ? `${keyType}-` : ''}${name}(${label})= ${hex}\n`;
}
