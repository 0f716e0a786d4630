/** The pass phrase, salt, key and IV of `enc`, from its flags. */
import { quoted } from '../../../base/display.ts';
import { TslError, usageError } from '../../../base/errors.ts';
import { tryParseHex } from '../../../base/values.ts';
import { standardIv } from '../../../ciphers/key-wrap.ts';
import { isKeyWrap, type Cipher, type KeyAndIv } from '../../../ciphers/table.ts';
import { isSameFile } from '../../../io/destination.ts';
import { descriptorOrPath, withInput } from '../../../io/input.ts';
import { readPassphraseLine, type Passphrase } from '../../../passphrase/line.ts';
import type { Context } from '../../command.ts';
import { compatOf } from '../../steps/compat.ts';
import { Passphrases } from '../../steps/passphrases.ts';
import type { EncOptions } from './flags.ts';

/** OpenSSL's buffer for -kfile holds this many bytes of the line. */
const LONGEST_KFILE_LINE = 127;

/**
 * Prints OpenSSL's message `line`, and returns `error` for the caller to throw. The message gets a line of its own
 * before the explanation, because scripts match it.
 */
export function withOpensslLine(line: string, error: TslError, context: Context): TslError {
  context.warn(line);
  return error;
}

/** Returns the pass phrase from the flags or from a prompt, or undefined if -K is given instead of one. */
export async function passphraseOf(
  cipher: Cipher,
  options: EncOptions,
  context: Context,
): Promise<Passphrase | undefined> {
  protectPassphraseFile(options, context);
  if (options.kfile !== undefined) return readKfile(options.kfile, context);
  const source = options.k === undefined ? options.pass : `pass:${options.k}`;
  if (source === undefined && options.K !== undefined) return undefined;
  const prompt = `enter ${cipher.name} ${options.d ? 'decryption' : 'encryption'} password:`;
  if (!options.d)
    return { bytes: await new Passphrases({ passout: source }, context, '-pass').output(prompt), alternatives: [] };
  const passphrases = new Passphrases({ passin: source }, context);
  const passphrase = passphrases.given ?? (await passphrases.ask(prompt, '-pass'));
  if (source === undefined && passphrase.bytes.length === 0)
    throw new TslError('no-passphrase', 'the pass phrase is empty', 'if that is meant, give it as -pass pass:');
  return passphrase;
}

function protectPassphraseFile({ out, kfile, pass }: EncOptions, context: Context): void {
  const path = kfile ?? (pass?.startsWith('file:') ? pass.slice('file:'.length) : undefined);
  if (out !== undefined && out !== '-' && path !== undefined && isSameFile(out, descriptorOrPath(path, context)))
    throw usageError('the output would replace the file that holds the pass phrase', 'choose another -out');
}

/** Reads the pass phrase for -kfile. Unlike -pass file:, it drops trailing carriage returns. */
function readKfile(path: string, context: Context): Passphrase {
  const line = withInput(path, context, readPassphraseLine)?.bytes.toString('latin1', 0, LONGEST_KFILE_LINE);
  const text = line?.replace(/\r+$/, '');
  if (!text) throw new TslError('no-passphrase', `zero length password in ${quoted(path)}`);
  return { bytes: Buffer.from(text, 'latin1'), alternatives: [] };
}

/**
 * Parses hex digits into exactly `length` bytes. As in OpenSSL, extra digits are dropped without being checked, and
 * missing digits are taken as zeros.
 */
export function parseHex(text: string, length: number, what: 'salt' | 'key' | 'iv', context: Context): Buffer {
  if (text.length > 2 * length) context.warn('hex string is too long, ignoring excess');
  if (text.length < 2 * length) context.warn('hex string is too short, padding with zero bytes to length');
  const bytes = tryParseHex(text.slice(0, 2 * length).padEnd(2 * length, '0'));
  if (bytes) return bytes;
  context.warn('non-hex digit');
  const error = usageError(`the ${what === 'iv' ? 'IV' : what} must be hex digits, with no 0x, colons or spaces`);
  throw withOpensslLine(`invalid hex ${what} value`, error, context);
}

/** Returns the key and IV to use. -K and -iv override the values that were derived from a pass phrase. */
export function keyAndIvOf(
  cipher: Cipher,
  derived: KeyAndIv | undefined,
  options: EncOptions,
  context: Context,
): KeyAndIv {
  let iv = cipher.ivLength === 0 ? Buffer.alloc(0) : derived?.iv;
  if (options.iv !== undefined) {
    if (cipher.ivLength === 0) context.warn('warning: iv not used by this cipher');
    else iv = parseHex(options.iv, cipher.ivLength, 'iv', context);
  }
  if (isKeyWrap(cipher) && compatOf(context).impliesWrapIv) iv ??= standardIv(cipher);
  if (!iv) {
    const hint = isKeyWrap(cipher) ? `the standard one is ${standardIv(cipher).toString('hex')}` : undefined;
    throw withOpensslLine('iv undefined', usageError(`with -K, ${cipher.name} needs -iv too`, hint), context);
  }
  if (derived && options.K === undefined) return { key: derived.key, iv };
  return { key: parseHex(options.K ?? '', cipher.keyLength, 'key', context), iv };
}

/** Returns the text that -p and -P print. */
export function keyAndIvText(salt: Buffer, { key, iv }: KeyAndIv): string {
  return Object.entries({ salt, key, 'iv ': iv })
    .map(([name, bytes]) => (bytes.length > 0 ? `${name}=${bytes.toString('hex').toUpperCase()}\n` : ''))
    .join('');
}
