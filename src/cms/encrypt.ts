/** Creates EnvelopedData. */
import { randomBytes } from 'node:crypto';
import { ENVELOPED_DATA, KEY_TRANS_RECIPIENT_INFO } from '../asn1/modules/cms.ts';
import { CONTENT_INFO } from '../asn1/modules/common.ts';
import { CONTENT_TYPE } from '../asn1/oids.ts';
import * as asn from '../asn1/schema.ts';
import { TslError } from '../base/errors.ts';
import { enforceLimit, LIMITS } from '../base/limits.ts';
import { encrypt } from '../ciphers/crypt.ts';
import { encodeCipherParameter } from '../ciphers/password/pbes2.ts';
import type { Cipher } from '../ciphers/table.ts';
import { decodeSpki } from '../codecs/der/spki.ts';
import type { Key, RsaKey } from '../keys/model.ts';
import { describeKey } from '../keys/types.ts';
import { rsaEncrypt, type RsaPadding } from '../operations/rsa-encryption.ts';
import type { Certificate } from '../x509/certificate.ts';
import { encodeKeyTransport } from './algorithms.ts';
import type { Message } from './content.ts';
import { identifierOf } from './identifier.ts';

export interface Recipient {
  readonly certificate: Certificate;
  readonly padding: RsaPadding;
}

/** Returns a recipient's key, or throws unless it is an RSA key. */
export function requireRsa(key: Key): RsaKey {
  if (key.type === 'rsa') return key;
  throw new TslError('unsupported', `a recipient must have an RSA key, and this is ${describeKey(key)}`);
}

/** Returns a random content-encryption key. A DES key is given odd parity (RFC 3370 section 4.2.1). */
function newKey({ name, keyLength }: Cipher): Buffer {
  const withParity = (byte: number): number => {
    const nibble = (byte ^ (byte >> 4)) & 0xf;
    return byte ^ 1 ^ ((nibble ^ (nibble >> 1) ^ (nibble >> 2) ^ (nibble >> 3)) & 1);
  };
  const key = randomBytes(keyLength);
  return name.startsWith('DES-') ? Buffer.from(key.map(withParity)) : key;
}

export async function encryptMessage(
  content: Buffer,
  cipher: Cipher,
  recipients: readonly Recipient[],
  byKeyId: boolean,
): Promise<Message> {
  enforceLimit(recipients.length, LIMITS.recipients, 'recipients of one message');
  if (!cipher.oid)
    throw new TslError(
      'unsupported',
      `the cipher ${cipher.name} has no OID, so a message cannot name it`,
      'aes256 is the usual choice',
    );
  const key = newKey(cipher);
  const iv = randomBytes(cipher.ivLength);
  const version = byKeyId ? 2n : 0n;
  const recipientInfo = ({ certificate, padding }: Recipient): Buffer =>
    asn.encode(KEY_TRANS_RECIPIENT_INFO, {
      version,
      rid: identifierOf(certificate, byKeyId),
      keyEncryptionAlgorithm: encodeKeyTransport(padding),
      encryptedKey: rsaEncrypt(requireRsa(decodeSpki(certificate.keyInfo)), padding, key),
    });
  const body = asn.encode(ENVELOPED_DATA, {
    version,
    recipientInfos: recipients.map(recipientInfo),
    encryptedContentInfo: {
      contentType: CONTENT_TYPE.data,
      contentEncryptionAlgorithm: { oid: cipher.oid, parameters: encodeCipherParameter(cipher, iv) },
      encryptedContent: Buffer.alloc(0),
    },
  });
  const frame = asn.encode(CONTENT_INFO, { contentType: CONTENT_TYPE.enveloped, content: body });
  const isEmpty = content.length === 0 && cipher.mode !== 'cbc';
  return { frame, content: isEmpty ? content : await encrypt(cipher, { key, iv }, content) };
}
