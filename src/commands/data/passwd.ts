import { asByteString, toByteString, type ByteString } from '../../base/byte-string.ts';
import { TslError, usageError } from '../../base/errors.ts';
import {
  crypt,
  CRYPT_SCHEMES,
  parseSetting,
  randomSetting,
  type CryptSetting,
} from '../../ciphers/password/unix-crypt.ts';
import { inputName, openInput, readLine } from '../../io/input.ts';
import { encodingOddity } from '../../passphrase/line.ts';
import type { Context, Flags, Options } from '../command.ts';
import { opensslCommand, RANDOM_STATE } from '../steps/common.ts';
import { Passphrases } from '../steps/passphrases.ts';
import { Output } from '../steps/save.ts';
import { argumentBytes } from '../steps/values.ts';

/** OpenSSL hashes only this many bytes of a password. */
const LONGEST_PASSWORD = 256;

const FLAGS = {
  6: { help: 'hash with SHA-512, as /etc/shadow does' },
  5: { help: 'hash with SHA-256' },
  1: { help: 'hash with MD5, which is weak (the default)' },
  apr1: { help: "hash with Apache's variant of -1, as htpasswd does" },
  aixmd5: { help: "hash with AIX's variant of -1" },
  salt: { value: 'text', help: 'use this salt, not a random one; with -5 and -6 it may start with rounds=NUMBER$' },
  in: { value: 'file', help: 'read the passwords from this file, one on each line' },
  stdin: { help: 'read the passwords from standard input, one on each line' },
  noverify: { help: 'prompt for the password only once' },
  table: { help: 'print each password, a tab and its hash' },
  reverse: { help: 'with -table, print the hash first' },
  quiet: { help: 'hide the warnings' },
  ...RANDOM_STATE,
} as const satisfies Flags;

const SCHEME_FLAGS = [6, 5, 1, 'apr1', 'aixmd5'] as const;

export const passwd = opensslCommand({
  operands: { '[password...]': 'the passwords to hash, which other users can see (default: prompt for one)' },
  hasSecretOperands: true,
  flags: FLAGS,
  refused: { 'OpenSSL 3 has dropped the DES hash too; use -6': ['crypt'] },
  examples: ['passwd -6', 'passwd -apr1 -in passwords.txt', "passwd -6 -salt 'rounds=100000$Xq3vB8' -stdin"],

  async run(options, context, operands) {
    const [name = 1, another] = SCHEME_FLAGS.filter((flag) => options[flag]);
    if (another) throw usageError(`the flags -${name} and -${another} exclude each other`);
    const scheme = CRYPT_SCHEMES[name];
    const setting = options.salt === undefined ? undefined : parseSetting(scheme, argumentBytes(options.salt, context));

    for await (const whole of passwords(options, operands, context)) {
      const password = whole.slice(0, LONGEST_PASSWORD);
      if (password !== whole) context.notify(`Warning: truncating password to ${LONGEST_PASSWORD} characters`);
      const hash = hashPassword(password, setting ?? randomSetting(scheme), context);
      const columns = !options.table ? [hash] : options.reverse ? [hash, password] : [password, hash];
      const output = new Output({}, context);
      output.addUntrustedText(asByteString(`${columns.join('\t')}\n`));
      await output.commit();
    }
    return 0;
  },
});

/**
 * Hashes one password. For an empty one, OpenSSL's SHA schemes print <NULL>. That locks the account, whereas a real
 * hash would let anyone log in, so tsl does the same.
 */
function hashPassword(password: ByteString, setting: CryptSetting, context: Context): string {
  if (password !== '' || setting.scheme.digest === 'md5') return crypt(Buffer.from(password, 'latin1'), setting);
  context.notify('warning: the password is empty, so the result is <NULL>, which no password matches');
  return '<NULL>';
}

async function* passwords(
  options: Options<typeof FLAGS>,
  operands: readonly string[],
  context: Context,
): AsyncGenerator<ByteString> {
  const sources = [options.in, options.stdin, operands[0]].filter((source) => source !== undefined);
  if (sources.length > 1) throw usageError('passwords come from only one of -in, -stdin and the arguments');
  if (operands.includes('-'))
    throw usageError('a lone dash is not taken for a password', '-stdin reads standard input');
  if (operands.length > 0) yield* operands.map((operand) => passwordOf(argumentBytes(operand, context), context));
  else if (sources.length > 0) yield* passwordsIn(options.in, context);
  // As in OpenSSL, a given salt means that the user is checking an existing hash, so a typing mistake does no harm.
  else yield await askForPassword(options.salt === undefined && !options.noverify, context);
}

function warnOf(oddity: string, context: Context): void {
  context.notify(`warning: a password ${oddity}, as in OpenSSL`);
}

/** Returns the bytes of `text` that are hashed, and warns if they are not what a user would type at a login. */
function passwordOf(text: ByteString, context: Context): ByteString {
  const oddity = encodingOddity(Buffer.from(text, 'latin1'));
  if (oddity) warnOf(oddity, context);
  // A password is a C string, both to OpenSSL and to the program that checks it, so it ends at a zero byte.
  return text.replace(/\0[^]*/, '');
}

/** Yields each line as soon as it has been read. */
function* passwordsIn(path: string | undefined, context: Context): Generator<ByteString> {
  const input = openInput(path, context);
  try {
    let line = readLine(input, /\n$/);
    if (line === undefined) context.notify(`warning: ${inputName(path)} is empty, so there is no hash`);
    for (; line !== undefined; line = readLine(input, /\n$/)) {
      if (line.endsWith('\r')) warnOf('ends in a carriage return (CR), which counts as part of it', context);
      yield passwordOf(line, context);
    }
  } finally {
    input.close();
  }
}

async function askForPassword(asksTwice: boolean, context: Context): Promise<ByteString> {
  const ask = async (prompt: string, missing: string): Promise<ByteString> => {
    const answer = await new Passphrases({}, context).prompt(prompt);
    if (answer?.oddity) warnOf(answer.oddity, context);
    if (answer) return toByteString(answer.bytes);
    const hint = 'with -stdin, each line of standard input is a password';
    throw new TslError('no-passphrase', `${missing}, and there is no terminal to ask on`, hint);
  };
  const password = await ask('Password: ', 'a password is needed');
  if (asksTwice && password !== (await ask('Verifying - Password: ', 'the password must be confirmed')))
    throw new TslError('no-passphrase', 'the two passwords differ');
  return password;
}
