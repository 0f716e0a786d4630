/** Creates EnvelopedData, or with AES-GCM AuthEnvelopedData. */
import { randomBytes } from 'node:crypto';
import { AUTH_ENVELOPED_DATA, ENVELOPED_DATA, KEY_TRANS_RECIPIENT_INFO } from '../asn1/modules/cms.ts';
import { ENCRYPTED_CONTENT_INFO, type Algorithm } from '../asn1/modules/common.ts';
import { CONTENT_TYPE } from '../asn1/oids.ts';
import * as asn from '../asn1/schema.ts';
import { quoted } from '../base/display.ts';
import { orUndefined, TslError } from '../base/errors.ts';
import { enforceLimit, LIMITS } from '../base/limits.ts';
import { Settings } from '../base/values.ts';
import { encrypt } from '../ciphers/crypt.ts';
import { encodeCipherParameter } from '../ciphers/password/pbes2.ts';
import { cipherNamed, type Cipher } from '../ciphers/table.ts';
import { decodeSpki } from '../codecs/der/spki.ts';
import { digestNamed } from '../digests/table.ts';
import type { EcKey, Key, RsaKey } from '../keys/model.ts';
import { describeKey } from '../keys/types.ts';
import { agreementSettings } from '../operations/agreement.ts';
import { rsaEncrypt, type RsaPadding } from '../operations/rsa-encryption.ts';
import { encryptionPadding } from '../operations/rsa-padding.ts';
import type { Certificate } from '../x509/certificate.ts';
import { encodeKeyTransport } from './algorithms.ts';
import { frameOf, type Message } from './content.ts';
import { findGcmCipher, sealWithGcm, type GcmCipher } from './gcm.ts';
import { identifierOf } from './identifier.ts';
import { encodeAgreement, type AgreementScheme } from './key-agreement.ts';

/** A Recipient with an RSA key has a padding, and one with an EC key has a scheme of key agreement. */
export type Recipient = { readonly certificate: Certificate } & (
  { readonly key: RsaKey; readonly padding: RsaPadding } | { readonly key: EcKey; readonly scheme: AgreementScheme }
);

type ContentCipher = Cipher | GcmCipher;

/** Returns a recipient's key, or throws unless it is an RSA or EC key. */
export function requireRecipientKey(key: Key): RsaKey | EcKey {
  if (key.type === 'rsa' || key.type === 'ec') return key;
  throw new TslError('unsupported', `a recipient must have an RSA key or an EC key, and this is ${describeKey(key)}`);
}

/** Returns the recipient who holds a certificate, with the name:value settings of -keyopt. */
export function recipientOf(
  certificate: Certificate,
  keyopt: readonly string[],
  isPkcs7: boolean,
  warn: (line: string) => void,
): Recipient {
  const key = requireRecipientKey(decodeSpki(certificate.keyInfo));
  if (key.type === 'rsa') return { certificate, key, padding: encryptionPadding('-keyopt', keyopt, warn) };
  if (isPkcs7) throw new TslError('unsupported', 'in PKCS#7 a recipient must have an RSA key', 'use tsl cms');
  const settings = new Settings('-keyopt', keyopt);
  const digest = digestNamed(settings.take('ecdh_kdf_md', 'kdf-digest') ?? 'sha1');
  return { certificate, key, scheme: { digest, ...agreementSettings(key, settings) } };
}

export function contentCipherNamed(name: string, isPkcs7: boolean): ContentCipher {
  const gcm = findGcmCipher(name);
  const cipher = (isPkcs7 ? undefined : gcm) ?? orUndefined(() => cipherNamed(name));
  if (cipher) return cipher;
  const hint = gcm ? 'PKCS#7 lacks it: use tsl cms' : 'aes256 is the usual choice';
  throw new TslError('unsupported', `tsl does not encrypt messages with ${quoted(name)}`, hint);
}

/** Returns a random content-encryption key. A DES key is given odd parity (RFC 3370 section 4.2.1). */
function newKey({ name, keyLength }: ContentCipher): Buffer {
  const withParity = (byte: number): number => {
    const nibble = (byte ^ (byte >> 4)) & 0xf;
    return byte ^ 1 ^ ((nibble ^ (nibble >> 1) ^ (nibble >> 2) ^ (nibble >> 3)) & 1);
  };
  const key = randomBytes(keyLength);
  return name.startsWith('DES-') ? Buffer.from(key.map(withParity)) : key;
}

async function recipientInfo(
  recipient: Recipient,
  byKeyId: boolean,
  cipher: ContentCipher,
  key: Buffer,
): Promise<Buffer> {
  const rid = identifierOf(recipient.certificate, byKeyId);
  if ('scheme' in recipient) return encodeAgreement({ ...recipient, rid }, cipher, key);
  return asn.encode(KEY_TRANS_RECIPIENT_INFO, {
    version: byKeyId ? 2n : 0n,
    rid,
    keyEncryptionAlgorithm: encodeKeyTransport(recipient.padding),
    encryptedKey: rsaEncrypt(recipient.key, recipient.padding, key),
  });
}

/** The content stays outside the frame, so an empty string takes its place. */
function contentInfoFor(contentEncryptionAlgorithm: Algorithm): asn.Decoded<typeof ENCRYPTED_CONTENT_INFO> {
  return { contentType: CONTENT_TYPE.data, contentEncryptionAlgorithm, encryptedContent: Buffer.alloc(0) };
}

export async function encryptMessage(
  content: Buffer,
  cipher: ContentCipher,
  recipients: readonly Recipient[],
  byKeyId: boolean,
): Promise<Message> {
  enforceLimit(recipients.length, LIMITS.recipients, 'recipients of one message');
  const { oid } = cipher;
  if (!oid)
    throw new TslError(
      'unsupported',
      `the cipher ${cipher.name} has no OID, so a message cannot name it`,
      'aes256 is the usual choice',
    );
  const key = newKey(cipher);
  const recipientInfos = await Promise.all(recipients.map((each) => recipientInfo(each, byKeyId, cipher, key)));

  if (cipher.mode === 'gcm') {
    const { algorithm, ciphertext, tag } = sealWithGcm(cipher, key, content);
    const encryptedContentInfo = contentInfoFor(algorithm);
    const body = { version: 0n, recipientInfos, encryptedContentInfo, mac: tag };
    return { frame: frameOf(CONTENT_TYPE.authEnveloped, AUTH_ENVELOPED_DATA, body), content: ciphertext };
  }
  const iv = randomBytes(cipher.ivLength);
  const frame = frameOf(CONTENT_TYPE.enveloped, ENVELOPED_DATA, {
    version: byKeyId || recipients.some((each) => 'scheme' in each) ? 2n : 0n,
    recipientInfos,
    encryptedContentInfo: contentInfoFor({ oid, parameters: encodeCipherParameter(cipher, iv) }),
  });
  const isEmpty = content.length === 0 && cipher.mode !== 'cbc';
  return { frame, content: isEmpty ? content : await encrypt(cipher, { key, iv }, content) };
}
