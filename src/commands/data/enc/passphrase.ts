/** The pass phrase of `enc`, from its flags. */
import { quoted } from '../../../base/display.ts';
import { TslError, usageError } from '../../../base/errors.ts';
import type { Cipher } from '../../../ciphers/table.ts';
import { isSameFile } from '../../../io/destination.ts';
import { descriptorOrPath, withInput } from '../../../io/input.ts';
import type { Passphrase } from '../../../ciphers/password/unlocker.ts';
import { readPassphraseLine } from '../../../passphrase/line.ts';
import type { Context } from '../../command.ts';
import { Passphrases } from '../../steps/passphrases.ts';
import type { EncOptions } from './flags.ts';

/** OpenSSL's buffer for -kfile holds this many bytes of the line. */
const LONGEST_KFILE_LINE = 127;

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
