/** AES key wrap for `enc`. The input is wrapped as one piece, and so is read whole. */
import { TslError } from '../../../base/errors.ts';
import { enforceInputLimit } from '../../../base/limits.ts';
import { unwrapKey, wrapKey } from '../../../ciphers/key-wrap.ts';
import type { Cipher, KeyAndIv } from '../../../ciphers/table.ts';
import type { Chunks } from '../../../io/chunks.ts';
import type { Context } from '../../command.ts';
import { withOpensslLine } from './secrets.ts';

async function readWhole(input: Chunks): Promise<Buffer> {
  const copies: Buffer[] = [];
  let length = 0;
  for await (const chunk of input) {
    enforceInputLimit((length += chunk.length));
    copies.push(Buffer.from(chunk));
  }
  return Buffer.concat(copies);
}

/** Yields the wrapped input. As in OpenSSL, an empty input gives an empty output, here and in `unwrapped`. */
export async function* wrapped(cipher: Cipher, keyAndIv: KeyAndIv, input: Chunks): AsyncGenerator<Buffer> {
  const plaintext = await readWhole(input);
  if (plaintext.length > 0) yield wrapKey(cipher, keyAndIv, plaintext);
}

export async function* unwrapped(
  cipher: Cipher,
  keyAndIv: KeyAndIv,
  input: Chunks,
  context: Context,
): AsyncGenerator<Buffer> {
  const ciphertext = await readWhole(input);
  const plaintext = ciphertext.length > 0 ? unwrapKey(cipher, keyAndIv, ciphertext) : ciphertext;
  const message = 'the key or the IV is wrong, or the data is damaged';
  if (!plaintext) throw withOpensslLine('bad decrypt', new TslError('wrong-passphrase', message), context);
  yield plaintext;
}
