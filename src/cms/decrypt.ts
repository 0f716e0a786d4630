/**
 * Decrypts EnvelopedData.
 *
 * An encrypted key that fails to decrypt is replaced with a pseudorandom key (RFC 3218 section 2.3.2), so that a wrong
 * private key, a modified encrypted key and modified content all fail in the same way: at the padding of the content.
 */
import { TAG } from '../asn1/cursor.ts';
import { ENVELOPED_DATA, KEY_TRANS_RECIPIENT_INFO } from '../asn1/modules/cms.ts';
import { CONTENT_TYPE } from '../asn1/oids.ts';
import * as asn from '../asn1/schema.ts';
import { byteLength } from '../base/bigint.ts';
import { orUndefined, TslError } from '../base/errors.ts';
import { enforceLimit, LIMITS } from '../base/limits.ts';
import { decrypt, requireWholeBlocks } from '../ciphers/crypt.ts';
import { decodeCipher } from '../ciphers/password/pbes2.ts';
import type { Cipher } from '../ciphers/table.ts';
import type { Key, RsaKey } from '../keys/model.ts';
import { rsaDecrypt, rsaUnwrapKey } from '../operations/rsa-encryption.ts';
import type { Certificate } from '../x509/certificate.ts';
import { isKeyOf } from '../x509/signature-check.ts';
import { decodeKeyTransport } from './algorithms.ts';
import type { Message } from './content.ts';
import { requireRsa } from './encrypt.ts';
import { identifies } from './identifier.ts';
import { bodyOf, typeOf } from './message.ts';

type RecipientInfo = asn.Decoded<typeof KEY_TRANS_RECIPIENT_INFO>;

/** RFC 5652 section 6.2 tags the kinds of recipient other than key transport from [1] to [4]. */
const OTHER_RECIPIENTS = [1, 2, 3, 4].map((number) => TAG.context | TAG.constructed | number);

interface Envelope {
  readonly recipients: readonly RecipientInfo[];
  readonly cipher: Cipher;
  readonly iv: Buffer;
  readonly ciphertext: Buffer;
}

function decodeEnvelope(message: Message): Envelope {
  if (typeOf(message) === CONTENT_TYPE.authEnveloped)
    throw new TslError('unsupported', 'tsl does not have AuthEnvelopedData, which AES-GCM makes');
  const { recipientInfos, encryptedContentInfo } = bodyOf(
    message,
    CONTENT_TYPE.enveloped,
    'enveloped data',
    ENVELOPED_DATA,
  );
  if (!message.content) throw new TslError('unsupported', 'the encrypted content is not in the message');
  enforceLimit(recipientInfos.length, LIMITS.recipients, 'recipients of one message');

  const { cipher, iv } = decodeCipher(encryptedContentInfo.contentEncryptionAlgorithm);
  if (cipher.mode === 'cbc') requireWholeBlocks(cipher, message.content);
  const recipients = recipientInfos
    .filter(([tag = 0]) => !OTHER_RECIPIENTS.includes(tag))
    .map((der) => asn.decode(KEY_TRANS_RECIPIENT_INFO, der));
  return { recipients, cipher, iv, ciphertext: message.content };
}

/** Returns the recipients that may belong to this key, judging only by public information. */
function candidatesFor({ recipients }: Envelope, key: RsaKey, certificate?: Certificate): readonly RecipientInfo[] {
  if (!certificate) {
    // Some writers drop a leading zero from the encrypted key.
    const fits = ({ encryptedKey }: RecipientInfo): boolean =>
      [0, 1, 2].includes(byteLength(key.n) - encryptedKey.length);
    if (recipients.length <= 1) return recipients;
    return recipients.filter(
      (recipient) => fits(recipient) && orUndefined(() => decodeKeyTransport(recipient.keyEncryptionAlgorithm)),
    );
  }
  if (!isKeyOf(certificate, key)) throw new TslError('invalid-key', 'private key does not match certificate');
  const named = recipients.find(({ rid }) => identifies(rid, certificate));
  if (!named) throw new TslError('wrong-type', 'no recipient matches certificate');
  return [named];
}

function contentKey(
  { keyEncryptionAlgorithm: algorithm, encryptedKey }: RecipientInfo,
  key: RsaKey,
  { keyLength }: Cipher,
): Buffer {
  return rsaUnwrapKey(key, decodeKeyTransport(algorithm), encryptedKey, keyLength);
}

/** Chooses among several recipients the one whose key decrypts the last block of the content to valid padding. */
async function chooseRecipient(
  candidates: readonly RecipientInfo[],
  envelope: Envelope,
  key: RsaKey,
): Promise<RecipientInfo | undefined> {
  const { cipher, iv, ciphertext } = envelope;
  if (candidates.length <= 1) return candidates[0];
  if (cipher.mode !== 'cbc')
    throw new TslError('unsupported', `with ${cipher.name}, the recipient among several must be named`, 'add -recip');
  const size = cipher.blockSize;
  const previous = ciphertext.length > size ? ciphertext.subarray(-2 * size, -size) : iv;
  const last = ciphertext.subarray(-size);
  const padded: RecipientInfo[] = [];
  for (const candidate of candidates)
    if (await decrypt(cipher, { key: contentKey(candidate, key, cipher), iv: previous }, last)) padded.push(candidate);
  // A wrong key passes that test 1 time in 256. The RSA padding is checked only if several keys pass.
  const hasValidRsaPadding = ({ keyEncryptionAlgorithm: algorithm, encryptedKey }: RecipientInfo): boolean =>
    rsaDecrypt(key, decodeKeyTransport(algorithm), encryptedKey)?.length === cipher.keyLength;
  return padded.length > 1 ? padded.filter(hasValidRsaPadding)[0] : padded[0];
}

/**
 * Returns the decrypted content, or undefined if decryption fails for any reason. It throws only for problems that
 * anyone can see without the key.
 */
export async function decryptMessage(
  message: Message,
  key: Key,
  certificate?: Certificate,
): Promise<Buffer | undefined> {
  const envelope = decodeEnvelope(message);
  const rsa = requireRsa(key);
  const { cipher, iv, ciphertext } = envelope;
  const recipient = await chooseRecipient(candidatesFor(envelope, rsa, certificate), envelope, rsa);
  if (!recipient) return undefined;
  return ciphertext.length === 0
    ? ciphertext
    : decrypt(cipher, { key: contentKey(recipient, rsa, cipher), iv }, ciphertext);
}
