import { toByteString } from '../../base/byte-string.ts';
import { printable } from '../../base/display.ts';
import { describeError, TslError, usageError } from '../../base/errors.ts';
import { tryParseHex, parseChoice, parseCount, Settings } from '../../base/values.ts';
import { hashingMethod, resultLine, type Method } from '../../digests/method.ts';
import {
  DIGEST_NAMES,
  digestNamed,
  findDigest,
  isExtendable,
  KECCAK_DIGESTS,
  type Digest,
} from '../../digests/table.ts';
import { readInput } from '../../io/input.ts';
import { signatureScheme } from '../../operations/signatures/choice.ts';
import { signatureForm, verifyInForm } from '../../operations/signatures/forms.ts';
import { fileVerifier, requireUsableKey, signingMethod } from '../../operations/signatures/method.ts';
import { secretArgument } from '../../passphrase/sources.ts';
import type { Command, Context, Flags, Options } from '../command.ts';
import { opensslCommand, RANDOM_STATE } from '../steps/common.ts';
import { compatOf } from '../steps/compat.ts';
import { KEY_INPUT, keyAccessFlags, PRIVATE_OUTPUT, SIGNATURE_FORM } from '../steps/flags.ts';
import { loadKeyAt } from '../steps/load.ts';
import { Passphrases } from '../steps/passphrases.ts';
import { Output } from '../steps/save.ts';
import { accumulateInput } from './accumulate.ts';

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
  ...keyAccessFlags('the key'),
  ...RANDOM_STATE,
} as const satisfies Flags;

type DgstOptions = Options<typeof FLAGS> & { readonly engine?: string };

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
  if (keyPath === undefined) {
    const key = macKey(options, context);
    const length = parseCount(options.xoflen, '-xoflen');
    const method = await hashingMethod(digest ?? digestNamed('sha256'), options.digest, key, length);
    return writeResults(method, files, output, options, context);
  }

  const want = options.sign !== undefined ? 'private' : options.verify !== undefined ? 'public' : 'either';
  const key = await loadKeyAt(keyPath, want, { options, context, passphrases: new Passphrases(options, context) });
  requireUsableKey(key, digest, compatOf(context).dgstSignsWithEddsa);
  const use = options.sign === undefined ? 'verify' : compatOf(context);
  const scheme = signatureScheme(key, digest, new Settings('-sigopt', options.sigopt), use);
  const form = signatureForm(options.sigform, key);
  if (use !== 'verify')
    return writeResults(signingMethod(key, scheme, form, options.digest), files, output, options, context);

  const check = (signature: Buffer): Promise<boolean> =>
    accumulateInput(files[0], fileVerifier(key, scheme, signature), context);
  const isVerified = await verifyInForm(form, readInput(options.signature, context), check, context.warn);
  output.addText(isVerified ? 'Verified OK\n' : 'Verification failure\n');
  return output.commit(isVerified ? 0 : 1);
}

/** Applies the method to each input and writes the results. Returns the exit status. */
async function writeResults(
  method: Method,
  files: readonly string[],
  output: Output,
  options: DgstOptions,
  context: Context,
): Promise<number> {
  const isBinary = options.binary ?? (options.sign !== undefined && !options.hex);
  let failed = false;
  for (const path of files.length > 0 ? files : [undefined]) {
    try {
      const result = await accumulateInput(path, method.start(), context);
      if (isBinary) {
        output.addBytes(toByteString(result));
      } else {
        const file = path === undefined || path === '-' ? undefined : output.isShown ? printable(path) : path;
        output.addText(resultLine(result, method, { file, hasColons: options.c, isCoreutils: options.r }));
      }
    } catch (error) {
      // As in OpenSSL, one unreadable file among several does not stop the others.
      if (!(error instanceof TslError) || files.length < 2 || options.out !== undefined) throw error;
      describeError(error).forEach(context.warn);
      failed = true;
    }
  }
  return output.commit(failed ? 1 : 0);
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
