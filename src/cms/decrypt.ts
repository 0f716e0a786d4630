/**
 * Decrypts EnvelopedData and AuthEnvelopedData.
 *
 * An RSA-encrypted key that fails to decrypt is replaced with a pseudorandom key (RFC 3218 section 2.3.2), so that a wrong
 * private key, a modified encrypted key and modified content all fail in the same way: at the content's padding or tag.
 */
import { TAG } from '../asn1/cursor.ts';
import { KEY_AGREE_RECIPIENT_INFO, KEY_TRANS_RECIPIENT_INFO } from '../asn1/modules/cms.ts';
import * as asn from '../asn1/schema.ts';
import { byteLength } from '../base/bigint.ts';
import { ignoreTslError, orUndefined, TslError } from '../base/errors.ts';
import type { EcKey, Key, RsaKey } from '../keys/model.ts';
import { rsaDecrypt, rsaUnwrapKey } from '../operations/rsa-encryption.ts';
import type { Certificate } from '../x509/certificate.ts';
import { decodeKeyTransport } from './algorithms.ts';
import type { Message } from './content.ts';
import { requireRecipientKey } from './encrypt.ts';
import { decodeEnvelope, type Envelope } from './envelope.ts';
import { identifies, requireKeyOf } from './identifier.ts';
import { unwrapAgreedKey } from './key-agreement.ts';
import { withoutTextHeaders } from './mime.ts';

type RecipientInfo = asn.Decoded<typeof KEY_TRANS_RECIPIENT_INFO>;

/** RFC 5652 section 6.2 tags the kinds of recipient other than key transport from [1] to [4]. */
const OTHER_RECIPIENTS = [1, 2, 3, 4].map((number) => TAG.context | TAG.constructed | number);

const noMatchingRecipient = (): TslError => new TslError('wrong-type', 'no recipient matches certificate');

/** Returns the recipients that may belong to this RSA key, judging only by public information. */
function candidatesFor({ recipientInfos }: Envelope, key: RsaKey, certificate?: Certificate): readonly RecipientInfo[] {
  const recipients = recipientInfos
    .filter(([tag = 0]) => !OTHER_RECIPIENTS.includes(tag))
    .map((der) => asn.decode(KEY_TRANS_RECIPIENT_INFO, der));
  if (!certificate) {
    // Some writers drop a leading zero from the encrypted key.
    const fits = ({ encryptedKey }: RecipientInfo): boolean =>
      [0, 1, 2].includes(byteLength(key.n) - encryptedKey.length);
    if (recipients.length <= 1) return recipients;
    return recipients.filter(
      (recipient) => fits(recipient) && orUndefined(() => decodeKeyTransport(recipient.keyEncryptionAlgorithm)),
    );
  }
  const named = recipients.find(({ rid }) => identifies(rid, certificate));
  if (!named) throw noMatchingRecipient();
  return [named];
}

/** Returns the content key that was encrypted for an RSA key. Among several recipients, the content decides. */
async function transportedKey(envelope: Envelope, key: RsaKey, certificate?: Certificate): Promise<Buffer | undefined> {
  const contentKey = ({ keyEncryptionAlgorithm: algorithm, encryptedKey }: RecipientInfo): Buffer =>
    rsaUnwrapKey(key, decodeKeyTransport(algorithm), encryptedKey, envelope.keyLength);
  const candidates = candidatesFor(envelope, key, certificate);
  const fitting: RecipientInfo[] = [];
  for (const candidate of candidates)
    if (candidates.length === 1 || (await envelope.mayOpen(contentKey(candidate)))) fitting.push(candidate);
  // The RSA padding is checked only if several keys pass.
  const hasValidRsaPadding = ({ keyEncryptionAlgorithm: algorithm, encryptedKey }: RecipientInfo): boolean =>
    rsaDecrypt(key, decodeKeyTransport(algorithm), encryptedKey)?.length === envelope.keyLength;
  const [chosen] = fitting.length > 1 ? fitting.filter(hasValidRsaPadding) : fitting;
  return chosen && contentKey(chosen);
}

/** Returns the content key that was wrapped for an EC key. A wrapped key has an integrity check of its own. */
async function agreedKey(envelope: Envelope, key: EcKey, certificate?: Certificate): Promise<Buffer | undefined> {
  const agreements = envelope.recipientInfos
    .filter(([tag = 0]) => KEY_AGREE_RECIPIENT_INFO.accepts(tag))
    .map((der) => asn.decode(KEY_AGREE_RECIPIENT_INFO, der))
    .filter((each) => !certificate || each.recipientEncryptedKeys.some(({ rid }) => identifies(rid, certificate)));
  if (certificate && agreements.length === 0) throw noMatchingRecipient();
  for (const agreement of agreements) {
    const unwrapping = unwrapAgreedKey(agreement, key);
    // Another recipient may have another curve or scheme, which is no fault of the message.
    const contentKey = await (agreements.length > 1 ? unwrapping.catch(ignoreTslError) : unwrapping);
    if (contentKey?.length === envelope.keyLength) return contentKey;
  }
  return undefined;
}

/**
 * Returns the decrypted content, or with `isText` its text/plain body. Only problems that anyone can see without the
 * key get an error of their own.
 */
export async function decryptMessage(
  message: Message,
  key: Key,
  { certificate, isText }: { readonly certificate?: Certificate; readonly isText?: boolean },
): Promise<Buffer> {
  const envelope = decodeEnvelope(message);
  const own = requireRecipientKey(key);
  if (certificate) requireKeyOf(certificate, key);
  const contentKey = await (own.type === 'rsa'
    ? transportedKey(envelope, own, certificate)
    : agreedKey(envelope, own, certificate));
  const content = contentKey && (await envelope.open(contentKey));
  const body = content && isText ? withoutTextHeaders(content) : content;
  if (body) return body;
  // Every cause gets the same message, since telling them apart would help an attacker to decrypt.
  const causes = isText ? 'was changed, or is not text/plain' : 'or was changed';
  throw new TslError('damaged', `bad decrypt: the message is for another key, ${causes}`);
}
