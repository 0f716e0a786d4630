/** The NET format of Netscape servers and of IIS .key files: a PKCS#8 key encrypted with RC4, without a salt. */
import { hash } from 'node:crypto';
import { NULL_PARAMETERS } from '../../asn1/modules/common.ts';
import { ENCRYPTED_PRIVATE_KEY_INFO, PRIVATE_KEY_INFO } from '../../asn1/modules/keys.ts';
import { unsupportedOid } from '../../asn1/oids.ts';
import * as asn from '../../asn1/schema.ts';
import { rc4 } from '../../ciphers/rc4.ts';
import { RC4_OID } from '../../ciphers/table.ts';
import type { Key, Private } from '../../keys/model.ts';
import { nonEmptyPassphrase, type DecodeOptions, type EncodeOptions } from '../codec.ts';
import { decodePkcs8, encodePkcs8 } from './pkcs8.ts';

const NET_KEY = asn.sequence({ mark: asn.octetString, key: ENCRYPTED_PRIVATE_KEY_INFO });

function rc4Key(passphrase: Buffer, sgc: boolean): Buffer {
  const digest = hash('md5', passphrase, 'buffer');
  return sgc ? hash('md5', Buffer.concat([digest, Buffer.from('SGCKEYSALT')]), 'buffer') : digest;
}

/**
 * Decrypts a NET key. `bytes` start at the inner SEQUENCE, because programs wrote the outer length wrongly, and IIS
 * puts more data around the key.
 */
export async function decodeNet(bytes: Buffer, { unlocker, sgc = false }: DecodeOptions): Promise<Key> {
  const { encryptionAlgorithm, encryptedData } = asn.decode(ENCRYPTED_PRIVATE_KEY_INFO, bytes);
  if (encryptionAlgorithm.oid !== RC4_OID) throw unsupportedOid('NET cipher', encryptionAlgorithm.oid);
  const info = await unlocker.attempt((passphrase) =>
    [sgc, !sgc]
      .map((variant) => rc4(rc4Key(passphrase, variant), encryptedData))
      .find((plaintext) => asn.fits(PRIVATE_KEY_INFO, plaintext)),
  );
  return decodePkcs8(info);
}

export async function encodeNet(key: Private, options: EncodeOptions): Promise<Buffer> {
  const encryptedData = rc4(rc4Key(await nonEmptyPassphrase(options), options.sgc ?? false), encodePkcs8(key));
  const encrypted = { encryptionAlgorithm: { oid: RC4_OID, parameters: NULL_PARAMETERS }, encryptedData };
  return asn.encode(NET_KEY, { mark: Buffer.from('private-key'), key: encrypted });
}
