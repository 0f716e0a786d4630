/**
 * The NET format of Netscape servers and of IIS .key files:
 *
 *     SEQUENCE { OCTET STRING "private-key",
 *                SEQUENCE { AlgorithmIdentifier { rc4, NULL }, OCTET STRING } }
 *
 * The last field is a PKCS#8 key under unsalted RC4.
 */
import { hash } from 'node:crypto';
import { unsupportedOid } from '../asn1/oids.ts';
import * as read from '../asn1/read.ts';
import * as der from '../asn1/write.ts';
import { rc4 } from '../ciphers/rc4.ts';
import { RC4_OID } from '../ciphers/table.ts';
import { isPrivate, type Key } from '../keys/model.ts';
import { cannotHold, nonEmptyPassphrase, type Reading, type Writing } from './codec.ts';
import { decodePkcs8, encodePkcs8, PKCS8_SHAPE } from './pkcs8.ts';

function rc4Key(passphrase: Buffer, sgc: boolean): Buffer {
  const digest = hash('md5', passphrase, 'buffer');
  return sgc ? hash('md5', Buffer.concat([digest, Buffer.from('SGCKEYSALT')]), 'buffer') : digest;
}

/** `bytes` start at the inner SEQUENCE. Writers got the outer length wrong, and IIS puts more data around it. */
export async function decodeNet(bytes: Buffer, { unlocker, sgc = false }: Reading): Promise<Key> {
  const [identifier, data] = read.fields(read.parse(bytes));
  const { oid } = read.algorithm(identifier);
  if (oid !== RC4_OID) throw unsupportedOid('NET cipher', oid);
  const ciphertext = read.octetString(data);
  const info = await unlocker.attempt((passphrase) =>
    [sgc, !sgc]
      .map((variant) => read.tryParse(rc4(rc4Key(passphrase, variant), ciphertext)))
      .find((element) => PKCS8_SHAPE.test(read.shape(element))),
  );
  return decodePkcs8(info);
}

export async function encodeNet(key: Key, writing: Writing): Promise<Buffer> {
  if (key.type !== 'rsa') throw cannotHold('NET', key);
  if (!isPrivate(key)) throw cannotHold('NET', 'a public key');
  const ciphertext = rc4(rc4Key(await nonEmptyPassphrase(writing), writing.sgc ?? false), der.encode(encodePkcs8(key)));
  const encrypted = der.sequence(der.algorithm(RC4_OID, der.nullValue()), der.octetString(ciphertext));
  return der.encode(der.sequence(der.octetString(Buffer.from('private-key')), encrypted));
}
