/** The handling of the key, the input and the result, which pkeyutl and rsautl share. */
import { asn1Listing, hexDump } from '../../../asn1/text.ts';
import { asByteString } from '../../../base/byte-string.ts';
import { TslError, usageError } from '../../../base/errors.ts';
import { decodeSpki } from '../../../codecs/der/spki.ts';
import { isStandardInput, readInput } from '../../../io/input.ts';
import { memorySource } from '../../../io/memory.ts';
import type { Key } from '../../../keys/model.ts';
import type { Context, Flags, Options } from '../../command.ts';
import { RANDOM_STATE } from '../../steps/common.ts';
import { KEY_INPUT, keyAccessFlags } from '../../steps/flags.ts';
import { readProtected } from '../../steps/inputs.ts';
import { loadKey } from '../../steps/load.ts';
import { Passphrases } from '../../steps/passphrases.ts';
import { Output } from '../../steps/save.ts';

export const KEY_AND_DATA = {
  inkey: { value: 'file', help: 'the key: a private one, unless -pubin or -certin is given' },
  pubin: { group: 'key', help: 'the -inkey file holds a public key' },
  certin: { group: 'key', help: 'the -inkey file holds a certificate, whose public key is used' },
  keyform: { ...KEY_INPUT.inform, help: 'require this key format, which is otherwise detected' },
  ...keyAccessFlags('the key'),
  in: KEY_INPUT.in,
  rev: { help: 'reverse the bytes of the input, as for CryptoAPI' },
  out: { value: 'file', help: 'output file (default: standard output)' },
  hexdump: { help: 'print the result as a hex dump' },
  asn1parse: { help: 'print the result as ASN.1' },
  ...RANDOM_STATE,
} as const satisfies Flags;

export type FileOptions = Options<typeof KEY_AND_DATA> & { readonly engine?: string; readonly encap?: true };

/** Loads the key that -inkey names, which may be a public key with -pubin or -encap, or a certificate with -certin. */
export async function loadInkey(options: FileOptions, needsPrivate: boolean, context: Context): Promise<Key> {
  if (options.inkey === undefined) throw usageError('no key was given', 'name its file with -inkey');
  if (needsPrivate && (options.pubin ?? options.certin)) throw usageError('a private key is needed for this operation');
  const input = { in: options.inkey, inform: options.keyform, engine: options.engine, pick: options.pick };
  const passphrases = new Passphrases(options, context);
  if (options.certin) {
    const { loadCertificate } = await import('../../steps/certificates/load.ts');
    // The certificate takes all of standard input, so that the rest of its chain does not pass for the data.
    const stdin = isStandardInput(input.in) ? memorySource(readInput(input.in, context)) : context.stdin;
    return decodeSpki((await loadCertificate(input, { ...context, stdin }, passphrases)).keyInfo);
  }
  const want = needsPrivate ? 'private' : (options.pubin ?? options.encap) ? 'public' : 'either';
  try {
    return await loadKey(input, want, context, passphrases);
  } catch (error) {
    if (!(error instanceof TslError) || !['is-public-key', 'is-certificate'].includes(error.code)) throw error;
    const hint = needsPrivate ? 'only the private key can do this' : 'add -pubin, or for a certificate -certin';
    throw new TslError(error.code, error.message, hint);
  }
}

/** Reads the input, and reverses its bytes if -rev is given. */
export function readData(options: FileOptions, context: Context): Buffer {
  const data = readProtected(options.in, context);
  return options.rev ? data.reverse() : data;
}

/**
 * Throws the error for a failed decryption or signature recovery. The message is the same for every cause, and scripts
 * match its first words.
 */
export function throwOperationError(subject: 'Public Key' | 'RSA', isDecryption: boolean): never {
  const problem = isDecryption ? 'does not decrypt' : 'is no signature';
  throw new TslError('damaged', `${subject} operation error: the input ${problem} with this key and padding`);
}

/** Returns the output for a result: its raw bytes, a hex dump or an ASN.1 listing. */
export function resultOutput(result: Buffer, secret: boolean, options: FileOptions, context: Context): Output {
  const output = new Output({ out: options.out }, context);
  output.addUntrustedText(asByteString(formatResult(result, options, context)), { secret });
  return output;
}

function formatResult(result: Buffer, { asn1parse, hexdump }: FileOptions, context: Context): string {
  if (!asn1parse) return hexdump ? hexDump(result) : result.toString('latin1');
  const { text, faultAt } = asn1Listing(result, { indent: true, dump: Infinity });
  if (faultAt !== undefined) context.warn(`warning: the ASN.1 cannot be followed past offset ${faultAt}`);
  return text;
}
