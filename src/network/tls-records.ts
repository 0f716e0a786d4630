/** Finding the server's handshake messages in the bytes that it sent. Node's OpenSSL has its own reader, and decides. */
import { createDecipheriv, createHmac, type CipherGCMTypes } from 'node:crypto';
import { bestEffort } from '../base/best-effort.ts';
import { orUndefined } from '../base/errors.ts';
import { ByteReader } from '../codecs/byte-reader.ts';

/** Returns a reader for the integers and vectors of TLS (RFC 8446 section 3). */
export const fieldsOf = (bytes: Buffer): ByteReader => new ByteReader(bytes, 'TLS message');

/** Reads one item after another, up to the end or to an item that is truncated. */
export function listOf<T>(bytes: Buffer, read: (fields: ByteReader) => T): T[] {
  const fields = fieldsOf(bytes);
  const items: T[] = [];
  orUndefined(() => {
    while (fields.rest.length > 0) items.push(read(fields));
  });
  return items;
}

const CONTENT = { changeCipherSpec: 20, handshake: 22, applicationData: 23 };
const NONCE_BYTES = 12;

interface TlsRecord {
  readonly header: Buffer;
  readonly body: Buffer;
}

/**
 * Returns the body of each complete handshake message by its type. A second hello replaces a HelloRetryRequest.
 * `suite` is a standard name, such as TLS_AES_128_GCM_SHA256. In TLS 1.3 the messages after the hello are hidden under
 * `secret`, which is the server_handshake_traffic_secret and cannot decrypt any application data.
 */
export function handshakeMessages(received: Buffer, suite: string, secret?: Buffer): Map<number, Buffer> {
  const records = listOf(received, (fields): TlsRecord => {
    const header = fields.take(5);
    return { header, body: fields.take(header.readUInt16BE(3)) };
  });
  const fragments: Buffer[] = [];
  for (const { header, body } of records) {
    // Encryption starts here, so no later record is a genuine message in the clear, whatever its type says.
    if (header[0] === (secret ? CONTENT.applicationData : CONTENT.changeCipherSpec)) break;
    if (header[0] === CONTENT.handshake) fragments.push(body);
  }
  const encrypted = records.filter(({ header }) => header[0] === CONTENT.applicationData);
  const stream = Buffer.concat(secret ? fragments.concat(decryptHandshake(encrypted, suite, secret)) : fragments);
  return new Map(listOf(stream, (fields) => [fields.uintBE(1), fields.string(3)] as const));
}

/** Decrypts records up to the first that is under another key (RFC 8446 sections 5.2 and 5.3). */
function decryptHandshake(records: readonly TlsRecord[], suite: string, secret: Buffer): Buffer[] {
  const [, bits = '256', mode, shortTag] = /AES_(\d+)_(GCM|CCM)(_8)?/.exec(suite) ?? [];
  const algorithm = (mode ? `aes-${bits}-${mode.toLowerCase()}` : 'chacha20-poly1305') as CipherGCMTypes;
  const authTagLength = shortTag ? 8 : 16;
  const digest = suite.endsWith('SHA384') ? 'sha384' : 'sha256';
  const key = expandLabel(digest, secret, 'key', Number(bits) / 8);
  const iv = expandLabel(digest, secret, 'iv', NONCE_BYTES);

  const fragments: Buffer[] = [];
  for (const [sequence, { header, body }] of records.entries()) {
    const nonce = Buffer.from(iv);
    nonce.writeInt32BE(iv.readInt32BE(NONCE_BYTES - 4) ^ sequence, NONCE_BYTES - 4);
    const ciphertext = body.subarray(0, -authTagLength);
    const padded = bestEffort(() => {
      const decipher = createDecipheriv(algorithm, key, nonce, { authTagLength });
      decipher.setAuthTag(body.subarray(-authTagLength)).setAAD(header, { plaintextLength: ciphertext.length });
      return Buffer.concat([decipher.update(ciphertext), decipher.final()]);
    });
    if (!padded) break;
    const end = padded.findLastIndex((byte) => byte !== 0);
    if (padded[end] === CONTENT.handshake) fragments.push(padded.subarray(0, end));
  }
  return fragments;
}

/** This is HKDF-Expand-Label with an empty context, for at most one block of output (RFC 8446 section 7.1). */
function expandLabel(digest: string, secret: Buffer, name: string, length: number): Buffer {
  const label = Buffer.from(`tls13 ${name}`);
  const input = Buffer.from([0, length, label.length, ...label, 0, 1]);
  return createHmac(digest, secret).update(input).digest().subarray(0, length);
}
