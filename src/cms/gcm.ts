/** AES-GCM as the content cipher of AuthEnvelopedData (RFC 5084). */
import { createCipheriv, createDecipheriv, randomBytes, type CipherGCMTypes } from 'node:crypto';
import type { Algorithm } from '../asn1/modules/common.ts';
import { unsupportedOid } from '../asn1/oids.ts';
import * as asn from '../asn1/schema.ts';
import { bestEffort } from '../base/best-effort.ts';
import { damaged } from '../base/errors.ts';

export interface GcmCipher {
  readonly name: CipherGCMTypes;
  readonly mode: 'gcm';
  readonly keyLength: number;
  readonly oid: string;
}

const GCM_CIPHERS: readonly GcmCipher[] = [
  { name: 'aes-128-gcm', mode: 'gcm', keyLength: 16, oid: '2.16.840.1.101.3.4.1.6' },
  { name: 'aes-192-gcm', mode: 'gcm', keyLength: 24, oid: '2.16.840.1.101.3.4.1.26' },
  { name: 'aes-256-gcm', mode: 'gcm', keyLength: 32, oid: '2.16.840.1.101.3.4.1.46' },
];

const GCM_PARAMETERS = asn.sequence({ nonce: asn.octetString, tagLength: asn.optional(asn.count) });
const NONCE_LENGTH = { usual: 12, most: 128 } as const;
const TAG_LENGTH = { least: 12, most: 16 } as const;

/** Finds a cipher by a name such as aes-256-gcm or id-aes256-GCM. */
export function findGcmCipher(name: string): GcmCipher | undefined {
  const wanted = name.toLowerCase().replace(/^id-aes/, 'aes-');
  return GCM_CIPHERS.find((cipher) => cipher.name === wanted);
}

/** Sealed content comes with its algorithm and its tag. */
interface Sealed {
  readonly algorithm: Algorithm;
  readonly ciphertext: Buffer;
  readonly tag: Buffer;
}

export function sealWithGcm({ name, oid }: GcmCipher, key: Buffer, plaintext: Buffer): Sealed {
  const nonce = randomBytes(NONCE_LENGTH.usual);
  const cipher = createCipheriv(name, key, nonce);
  const ciphertext = Buffer.concat([cipher.update(plaintext), cipher.final()]);
  const tag = cipher.getAuthTag();
  const parameters = asn.encode(GCM_PARAMETERS, { nonce, tagLength: tag.length });
  return { algorithm: { oid, parameters }, ciphertext, tag };
}

/** Returns the length of the key, and a function that gives the plaintext only if the tag is right under a key. */
export function gcmOpener(
  { algorithm, ciphertext, tag }: Sealed,
  associatedData: Buffer | undefined,
): { readonly keyLength: number; readonly open: (key: Buffer) => Buffer | undefined } {
  const cipher = GCM_CIPHERS.find(({ oid }) => oid === algorithm.oid);
  if (!cipher) throw unsupportedOid('authenticated cipher', algorithm.oid);
  const { nonce, tagLength = tag.length } = asn.decode(GCM_PARAMETERS, algorithm.parameters);
  if (nonce.length === 0 || nonce.length > NONCE_LENGTH.most) throw damaged('its nonce has the wrong length');
  // A short tag could be forged by guessing.
  if (tag.length !== tagLength || tagLength < TAG_LENGTH.least || tagLength > TAG_LENGTH.most)
    throw damaged('its authentication tag has the wrong length');

  const open = (key: Buffer): Buffer | undefined => {
    const decipher = createDecipheriv(cipher.name, key, nonce, { authTagLength: tagLength }).setAuthTag(tag);
    if (associatedData) decipher.setAAD(associatedData);
    return bestEffort(() => Buffer.concat([decipher.update(ciphertext), decipher.final()]));
  };
  return { keyLength: cipher.keyLength, open };
}
