/** AES key wrap for `enc`. The input is wrapped as one piece, and so is read whole. */
import { collectChunks } from '../../../base/collect.ts';
import { TslError } from '../../../base/errors.ts';
import { enforceInputLimit } from '../../../base/limits.ts';
import { unwrapKey, wrapKey } from '../../../ciphers/key-wrap.ts';
import type { Cipher, KeyAndIv } from '../../../ciphers/table.ts';
import type { Chunks } from '../../../io/chunks.ts';
import type { Context } from '../../command.ts';
import { strayHint, type Attempt } from './hints.ts';
import { withOpensslLine } from './secrets.ts';

/** Yields the wrapped input. As in OpenSSL, an empty input gives an empty output, here and in `unwrapped`. */
export async function* wrapped(cipher: Cipher, keyAndIv: KeyAndIv, input: Chunks): AsyncGenerator<Buffer> {
  const plaintext = await collectChunks(input, enforceInputLimit);
  if (plaintext.length > 0) yield wrapKey(cipher, keyAndIv, plaintext);
}

export async function* unwrapped(
  { cipher, keyAndIv, passphrase }: Attempt,
  input: Chunks,
  context: Context,
): AsyncGenerator<Buffer> {
  const ciphertext = await collectChunks(input, enforceInputLimit);
  const plaintext = ciphertext.length > 0 ? unwrapKey(cipher, keyAndIv, ciphertext) : ciphertext;
  const message = 'the key or the IV is wrong, or the data is damaged';
  const hint = passphrase && strayHint(passphrase);
  if (!plaintext) throw withOpensslLine('bad decrypt', new TslError('wrong-passphrase', message, hint), context);
  yield plaintext;
}
