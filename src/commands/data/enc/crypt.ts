/** `enc` with a cipher. */
import { parseCount } from '../../../base/values.ts';
import { needsPadding } from '../../../ciphers/crypt.ts';
import { decrypted, encrypted } from '../../../ciphers/enc/crypt.ts';
import { keyAndIvText, keyRequest } from '../../../ciphers/enc/keying.ts';
import type { EncRequest } from '../../../ciphers/enc/request.ts';
import { checkedDerivation, DEFAULT_ITERATIONS } from '../../../ciphers/password/salted.ts';
import { isKeyWrap, type Cipher } from '../../../ciphers/table.ts';
import { digestNamed } from '../../../digests/table.ts';
import { writePreservingStatus } from '../../../io/descriptors.ts';
import type { Context } from '../../command.ts';
import { compatOf } from '../../steps/compat.ts';
import type { Channel } from './channel.ts';
import type { EncOptions } from './flags.ts';
import { passphraseOf } from './passphrase.ts';

async function requestOf(cipher: Cipher, options: EncOptions, context: Context): Promise<EncRequest> {
  const iterations = parseCount(options.iter, '-iter') ?? (options.pbkdf2 && DEFAULT_ITERATIONS);
  return {
    cipher,
    isDecryption: options.d ?? false,
    isPadded: !options.nopad,
    derivation: checkedDerivation(digestNamed(options.md ?? 'sha256'), iterations),
    passphrase: await passphraseOf(cipher, options, context),
    isSalted: !options.nosalt,
    saltLength: options.saltlen,
    hex: { salt: options.S, key: options.K, iv: options.iv },
    impliesWrapIv: compatOf(context).impliesWrapIv,
    notify: context.notify,
    warn: context.warn,
  };
}

/** Determines the key and IV, and then encrypts or decrypts the channel's input. With -P it only prints them. */
export async function crypt(cipher: Cipher, channel: Channel, options: EncOptions, context: Context): Promise<void> {
  const request = await keyRequest(await requestOf(cipher, options, context), channel.read());
  const print = async (): Promise<void> => {
    if (!(options.p ?? options.P)) return;
    const text = keyAndIvText(request);
    // A closed pipe is ignored here, since it would otherwise end the command with status 0 before the work is done.
    await writePreservingStatus(1, () => {
      context.stdout.write(Buffer.from(text));
    });
  };
  // The header comes before the text of -p, as in OpenSSL. The order is visible if both go to standard output.
  async function* ciphertext(): AsyncGenerator<Buffer> {
    yield request.header;
    await print();
    yield* encrypted(request);
  }
  if (options.P) return print();
  if (!options.d) return channel.write(ciphertext());
  await print();
  return channel.write(decrypted(request), { secret: true, canFailAtEnd: needsPadding(cipher) || isKeyWrap(cipher) });
}
