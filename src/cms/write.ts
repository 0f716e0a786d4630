/** Encodes a message as DER, PEM or S/MIME. */
import { CONTENT_TYPE } from '../asn1/oids.ts';
import { armor } from '../codecs/pem/armor.ts';
import { attachContent, type Message } from './content.ts';
import { typeOf, type MessageFormat } from './message.ts';
import { opaqueMessage, type MimeStyle } from './smime.ts';

/** OpenSSL chooses the smime-type parameter (RFC 8551 section 3.2.2) by the content type alone. */
const SMIME_TYPES = new Map<string, string>([
  [CONTENT_TYPE.signed, 'signed-data'],
  [CONTENT_TYPE.enveloped, 'enveloped-data'],
  [CONTENT_TYPE.authEnveloped, 'authEnveloped-data'],
]);

/** Returns the parts to write. In S/MIME, the message is opaque. */
export function encodeMessage(message: Message, format: MessageFormat, style: MimeStyle, isStreamed = false): Buffer[] {
  const encoding = attachContent(message, isStreamed);
  if (format === 'DER') return encoding;
  if (format === 'SMIME') return opaqueMessage(encoding, SMIME_TYPES.get(typeOf(message)), style);
  return [armor({ label: style.isPkcs7 ? 'PKCS7' : 'CMS', bytes: Buffer.concat(encoding) })];
}
