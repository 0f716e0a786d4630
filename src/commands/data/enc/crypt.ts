/** Encryption and decryption for `enc`. */
import { randomBytes } from 'node:crypto';
import { TslError, usageError } from '../../../base/errors.ts';
import { parseCount } from '../../../base/values.ts';
import { needsPadding } from '../../../ciphers/crypt.ts';
import {
  checkedDerivation,
  DEFAULT_ITERATIONS,
  deriveKeyAndIv,
  hasMagic,
  MAGIC,
} from '../../../ciphers/password/salted.ts';
import { SALT_LENGTH } from '../../../ciphers/password/ssleay.ts';
import { LastBlockError, streamCipher } from '../../../ciphers/stream.ts';
import { isKeyWrap, type Cipher, type KeyAndIv } from '../../../ciphers/table.ts';
import { StreamEnds } from '../../../ciphers/trial.ts';
import { digestNamed } from '../../../digests/table.ts';
import { concatChunks, type Chunks } from '../../../io/chunks.ts';
import { writePreservingStatus } from '../../../io/descriptors.ts';
import { anyGiven, type Context } from '../../command.ts';
import type { Channel } from './channel.ts';
import type { EncOptions } from './flags.ts';
import { headerError, hintAfterFailure, type Attempt } from './hints.ts';
import { withOpensslLine, keyAndIvOf, keyAndIvText, parseHex, passphraseOf } from './secrets.ts';
import { unwrapped, wrapped } from './wrap.ts';

const NOTHING = Buffer.alloc(0);
const LONGEST_SALT = 16;
const DEPRECATION = ['*** WARNING : deprecated key derivation used.', 'Using -iter or -pbkdf2 would be better.'];

/** Determines the key and IV, and then encrypts or decrypts the channel's input. With -P it only prints them. */
export async function crypt(cipher: Cipher, channel: Channel, options: EncOptions, context: Context): Promise<void> {
  const iterations = parseCount(options.iter, '-iter') ?? (options.pbkdf2 && DEFAULT_ITERATIONS);
  const derivation = checkedDerivation(digestNamed(options.md ?? 'sha256'), iterations);
  const passphrase = await passphraseOf(cipher, options, context);
  const { salt, header, input } = await prepareSalt(passphrase !== undefined, channel.read(), options, context);
  if (passphrase && iterations === undefined) DEPRECATION.forEach(context.notify);
  const derived = passphrase && deriveKeyAndIv(cipher, derivation, passphrase.bytes, salt);
  const keyAndIv = keyAndIvOf(cipher, derived, options, context);

  const print = async (): Promise<void> => {
    if (!(options.p ?? options.P)) return;
    // Without a pass phrase there is no salt, but OpenSSL prints a salt line anyway.
    const text = keyAndIvText(passphrase || options.nosalt ? salt : Buffer.alloc(saltLengthOf(options)), keyAndIv);
    // A closed pipe is ignored here, since it would otherwise end the command with status 0 before the work is done.
    await writePreservingStatus(1, () => {
      context.stdout.write(Buffer.from(text));
    });
  };
  if (options.P) {
    await print();
  } else if (options.d) {
    await print();
    const attempt = { cipher, derivation, passphrase, salt, keyAndIv };
    const chunks = isKeyWrap(cipher) ? unwrapped(attempt, input, context) : decrypted(attempt, input, options, context);
    await channel.write(chunks, { secret: true, canFailAtEnd: needsPadding(cipher) || isKeyWrap(cipher) });
  } else {
    await channel.write(encrypted(cipher, keyAndIv, { header, print, input }, options, context));
  }
}

/** As in OpenSSL, -saltlen counts only under PBKDF2, and a larger value counts as the largest. */
function saltLengthOf(options: EncOptions): number {
  const wanted = parseCount(options.saltlen, '-saltlen') ?? SALT_LENGTH;
  return anyGiven(options, 'pbkdf2', 'iter') ? Math.min(wanted, LONGEST_SALT) : SALT_LENGTH;
}

interface SaltSetup {
  readonly salt: Buffer;
  /** The header is written before the ciphertext, and may be empty. */
  readonly header: Buffer;
  /** The input continues after any header that was read. */
  readonly input: Chunks;
}

async function prepareSalt(
  hasPassphrase: boolean,
  input: AsyncGenerator<Buffer>,
  options: EncOptions,
  context: Context,
): Promise<SaltSetup> {
  if (!hasPassphrase || options.nosalt) return { salt: NOTHING, header: NOTHING, input };
  const saltLength = saltLengthOf(options);
  const headerLength = MAGIC.length + saltLength;
  if (options.S !== undefined)
    return { salt: parseHex(options.S, saltLength, 'salt', context), header: NOTHING, input };
  if (!options.d) {
    const salt = randomBytes(saltLength);
    return { salt, header: Buffer.concat([MAGIC, salt]), input };
  }
  let start = NOTHING;
  for (let next; start.length < headerLength && !(next = await input.next()).done;)
    start = Buffer.concat([start, next.value]);
  if (start.length < headerLength || !hasMagic(start)) throw withOpensslLine(...headerError(start), context);
  const salt = start.subarray(MAGIC.length, headerLength);
  return { salt, header: NOTHING, input: concatChunks([start.subarray(headerLength), input]) };
}

async function* encrypted(
  cipher: Cipher,
  keyAndIv: KeyAndIv,
  { header, print, input }: { readonly header: Buffer; readonly print: () => Promise<void>; readonly input: Chunks },
  { nopad }: EncOptions,
  context: Context,
): AsyncGenerator<Buffer> {
  // The header comes before the text of -p, as in OpenSSL. The order is visible if both go to standard output.
  yield header;
  await print();
  try {
    yield* isKeyWrap(cipher)
      ? wrapped(cipher, keyAndIv, input)
      : streamCipher(cipher, 'encrypt', keyAndIv, input, { padded: !nopad });
  } catch (error) {
    if (!(error instanceof LastBlockError)) throw error;
    throw withOpensslLine('bad encrypt', usageError(error.message, 'leave out -nopad'), context);
  }
}

async function* decrypted(
  attempt: Attempt,
  input: Chunks,
  options: EncOptions,
  context: Context,
): AsyncGenerator<Buffer> {
  const ends = new StreamEnds();
  async function* recordingEnds(): Chunks {
    for await (const chunk of input) {
      ends.add(chunk);
      yield chunk;
    }
  }
  try {
    yield* streamCipher(attempt.cipher, 'decrypt', attempt.keyAndIv, recordingEnds(), { padded: !options.nopad });
  } catch (error) {
    if (!(error instanceof LastBlockError)) throw error;
    const hint = await hintAfterFailure(error, attempt, ends, options);
    throw withOpensslLine('bad decrypt', new TslError(error.code, error.message, hint), context);
  }
  // OpenSSL 1 wrote the header even with -S. In CBC mode such a file still has valid padding, so nothing else fails.
  if (options.S !== undefined && hasMagic(ends.head))
    context.warn('warning: the input has a Salted__ header, which was decrypted as if it were data; leave out -S');
}
