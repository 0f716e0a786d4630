/**
 * Encryption and decryption for `enc`. Key wrap takes its input as one piece, and as in OpenSSL an empty input then
 * gives an empty output.
 */
import { collectChunks } from '../../base/collect.ts';
import { TslError, usageError } from '../../base/errors.ts';
import { enforceInputLimit } from '../../base/limits.ts';
import { unwrapKey, wrapKey } from '../key-wrap.ts';
import { hasMagic } from '../password/salted.ts';
import { LastBlockError, streamCipher } from '../stream.ts';
import { isKeyWrap } from '../table.ts';
import { StreamEnds } from '../trial.ts';
import { hintAfterFailure, strayHint } from './hints.ts';
import { withOpensslLine, type KeyedRequest } from './request.ts';

/** Yields the ciphertext that follows the header. */
export async function* encrypted(request: KeyedRequest): AsyncGenerator<Buffer> {
  const { cipher, keyAndIv, input, isPadded } = request;
  if (isKeyWrap(cipher)) {
    const plaintext = await collectChunks(input, enforceInputLimit);
    if (plaintext.length > 0) yield wrapKey(cipher, keyAndIv, plaintext);
    return;
  }
  try {
    yield* streamCipher(cipher, 'encrypt', keyAndIv, input, { padded: isPadded });
  } catch (error) {
    if (!(error instanceof LastBlockError)) throw error;
    throw withOpensslLine('bad encrypt', usageError(error.message, 'leave out -nopad'), request);
  }
}

export async function* decrypted(request: KeyedRequest): AsyncGenerator<Buffer> {
  const { cipher, keyAndIv, passphrase, input, isPadded } = request;
  if (isKeyWrap(cipher)) {
    const ciphertext = await collectChunks(input, enforceInputLimit);
    const plaintext = ciphertext.length > 0 ? unwrapKey(cipher, keyAndIv, ciphertext) : ciphertext;
    const message = 'the key or the IV is wrong, or the data is damaged';
    const hint = passphrase && strayHint(passphrase);
    if (!plaintext) throw withOpensslLine('bad decrypt', new TslError('wrong-passphrase', message, hint), request);
    yield plaintext;
    return;
  }
  const ends = new StreamEnds();
  try {
    yield* streamCipher(cipher, 'decrypt', keyAndIv, ends.record(input), { padded: isPadded });
  } catch (error) {
    if (!(error instanceof LastBlockError)) throw error;
    const hint = await hintAfterFailure(error, request, ends);
    throw withOpensslLine('bad decrypt', new TslError(error.code, error.message, hint), request);
  }
  // OpenSSL 1 wrote the header even with -S. In CBC mode such a file still has valid padding, so nothing else fails.
  if (request.hex.salt !== undefined && hasMagic(ends.head))
    request.warn('warning: the input has a Salted__ header, which was decrypted as if it were data; leave out -S');
}
