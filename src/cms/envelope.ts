/** What EnvelopedData and AuthEnvelopedData have in common: recipients, and content that a key opens. */
import { ATTRIBUTES, AUTH_ENVELOPED_DATA, ENVELOPED_DATA } from '../asn1/modules/cms.ts';
import type { Algorithm } from '../asn1/modules/common.ts';
import { CONTENT_TYPE } from '../asn1/oids.ts';
import * as asn from '../asn1/schema.ts';
import { TslError } from '../base/errors.ts';
import { enforceLimit, LIMITS } from '../base/limits.ts';
import { decrypt, requireWholeBlocks } from '../ciphers/crypt.ts';
import { decodeCipher } from '../ciphers/password/pbes2.ts';
import type { Message } from './content.ts';
import { gcmOpener } from './gcm.ts';
import { bodyOf, typeOf } from './message.ts';

export interface Envelope {
  readonly recipientInfos: readonly Buffer[];
  readonly keyLength: number;
  /** Returns the content, or undefined if its padding or its tag is wrong. */
  open(key: Buffer): Promise<Buffer | undefined> | Buffer | undefined;
  /** Reports whether a key may be the right one, and throws if the cipher gives no way to tell. */
  mayOpen(key: Buffer): Promise<boolean> | boolean;
}

export function decodeEnvelope(message: Message): Envelope {
  const body =
    typeOf(message) === CONTENT_TYPE.authEnveloped
      ? bodyOf(message, CONTENT_TYPE.authEnveloped, 'authenticated data', AUTH_ENVELOPED_DATA)
      : bodyOf(message, CONTENT_TYPE.enveloped, 'enveloped data', ENVELOPED_DATA);
  const { recipientInfos } = body;
  const algorithm = body.encryptedContentInfo.contentEncryptionAlgorithm;
  const ciphertext = message.content;
  if (!ciphertext) throw new TslError('unsupported', 'the encrypted content is not in the message');
  enforceLimit(recipientInfos.length, LIMITS.recipients, 'recipients of one message');
  if (!('mac' in body)) return { recipientInfos, ...unauthenticatedOpener(algorithm, ciphertext) };

  const attributes = body.authAttrs && asn.encode(ATTRIBUTES, body.authAttrs);
  const { keyLength, open } = gcmOpener({ algorithm, ciphertext, tag: body.mac }, attributes);
  return { recipientInfos, keyLength, open, mayOpen: (key) => open(key) !== undefined };
}

function unauthenticatedOpener(algorithm: Algorithm, ciphertext: Buffer): Omit<Envelope, 'recipientInfos'> {
  const { cipher, iv } = decodeCipher(algorithm);
  if (cipher.mode === 'cbc') requireWholeBlocks(cipher, ciphertext);
  return {
    keyLength: cipher.keyLength,
    open: (key) => (ciphertext.length === 0 ? ciphertext : decrypt(cipher, { key, iv }, ciphertext)),
    // The last block must decrypt to valid padding, which it does under 1 wrong key in 256.
    async mayOpen(key) {
      if (cipher.mode !== 'cbc')
        throw new TslError(
          'unsupported',
          `with ${cipher.name}, the recipient among several must be named`,
          'add -recip',
        );
      const size = cipher.blockSize;
      const previous = ciphertext.length > size ? ciphertext.subarray(-2 * size, -size) : iv;
      return (await decrypt(cipher, { key, iv: previous }, ciphertext.subarray(-size))) !== undefined;
    },
  };
}
