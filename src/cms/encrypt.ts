/**
 *     EnvelopedData ::= SEQUENCE {                                   -- RFC 5652 sections 6.1 and 6.2.1
 *       version INTEGER, originatorInfo [0] OPTIONAL, recipientInfos SET OF RecipientInfo,
 *       encryptedContentInfo EncryptedContentInfo, unprotectedAttrs [1] OPTIONAL }
 *     KeyTransRecipientInfo ::= SEQUENCE {
 *       version INTEGER, rid RecipientIdentifier, keyEncryptionAlgorithm AlgorithmIdentifier, encryptedKey OCTET STRING }
 */
import { randomBytes } from 'node:crypto';
import type { Element } from '../asn1/read.ts';
import * as der from '../asn1/write.ts';
import { TslError } from '../base/errors.ts';
import { enforceLimit, LIMITS } from '../base/limits.ts';
import { encrypt } from '../ciphers/crypt.ts';
import { encodeCipherParameter } from '../ciphers/pbes2.ts';
import type { Cipher } from '../ciphers/table.ts';
import { decodeSpki } from '../codecs/spki.ts';
import { describeKey, type Key, type RsaKey } from '../keys/model.ts';
import { rsaEncrypt, type RsaPadding } from '../operations/rsa-encryption.ts';
import type { Certificate } from '../x509/certificate.ts';
import { encodeKeyTransport } from './algorithms.ts';
import { CONTENT_TYPE } from '../codecs/pkcs7.ts';
import { encodeContentInfo } from './bundle.ts';
import type { Message } from './content.ts';
import { encodeIdentifier } from './identifier.ts';

export interface Recipient {
  readonly certificate: Certificate;
  readonly padding: RsaPadding;
}

export function requireRsa(key: Key): RsaKey {
  if (key.type === 'rsa') return key;
  throw new TslError('unsupported', `a recipient must have an RSA key, and this is ${describeKey(key)}`);
}

/** RFC 3370 section 4.2.1: a DES key travels with odd parity. */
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
  const [key, iv, version] = [newKey(cipher), randomBytes(cipher.ivLength), der.integer(byKeyId ? 2 : 0)];
  const recipientInfo = ({ certificate, padding }: Recipient): Element =>
    der.sequence(
      version,
      encodeIdentifier(certificate, byKeyId),
      encodeKeyTransport(padding),
      der.octetString(rsaEncrypt(requireRsa(decodeSpki(certificate.keyInfo)), padding, key)),
    );
  const frame = encodeContentInfo(CONTENT_TYPE.enveloped, [
    version,
    der.setOf(recipients.map(recipientInfo)),
    der.sequence(
      der.oid(CONTENT_TYPE.data),
      der.algorithm(cipher.oid, encodeCipherParameter(cipher, iv)),
      der.implicitOctetString(0, Buffer.alloc(0)),
    ),
  ]);
  const isEmpty = content.length === 0 && cipher.mode !== 'cbc';
  return { frame, content: isEmpty ? content : await encrypt(cipher, { key, iv }, content) };
}
