/** Recipients with EC keys, for whom the content key is wrapped under a key from ephemeral ECDH (RFC 5753). */
import { hash } from 'node:crypto';
import { KEY_AGREE_RECIPIENT_INFO, ORIGINATOR_KEY, type Identifier } from '../asn1/modules/cms.ts';
import { ALGORITHM, NULL_PARAMETERS, type Algorithm } from '../asn1/modules/common.ts';
import { OID, unsupportedOid } from '../asn1/oids.ts';
import * as asn from '../asn1/schema.ts';
import { toBytes } from '../base/bigint.ts';
import { TslError } from '../base/errors.ts';
import { standardIv, unwrapKey, wrapKey } from '../ciphers/key-wrap.ts';
import { wrapCiphers, type Cipher, type KeyAndIv } from '../ciphers/table.ts';
import { digestNamed, type Digest } from '../digests/table.ts';
import { ecPublicKey } from '../keys/complete.ts';
import { generateEcKey } from '../keys/generate-ec.ts';
import type { EcKey } from '../keys/model.ts';
import { sharedSecret } from '../operations/agreement.ts';

export type Agreement = asn.Decoded<typeof KEY_AGREE_RECIPIENT_INFO>;

/** An AgreementScheme is a kind of ECDH, and the digest of the key derivation that follows it. */
export interface AgreementScheme {
  readonly digest: Digest;
  readonly usesCofactor: boolean;
}

/** RFC 5753 section 7.1.4 gives each digest one OID for standard ECDH, and one for cofactor ECDH. */
const SCHEME_OIDS = [
  { digest: 'sha1', standard: '1.3.133.16.840.63.0.2', cofactor: '1.3.133.16.840.63.0.3' },
  ...['sha224', 'sha256', 'sha384', 'sha512'].map((digest, i) => ({
    digest,
    standard: `1.3.132.1.11.${i}`,
    cofactor: `1.3.132.1.14.${i}`,
  })),
];

/** This key wrap (RFC 3217) goes with content under triple DES, and has no other use. */
const DES3_WRAP: Cipher = {
  name: 'des3-wrap',
  aliases: [],
  implementation: 'native',
  mode: 'wrap',
  keyLength: 24,
  ivLength: 0,
  blockSize: 8,
  oid: '1.2.840.113549.1.9.16.3.6',
};

/** RFC 5753 section 7.2. */
const SHARED_INFO = asn.sequence({
  keyInfo: ALGORITHM,
  entityUInfo: asn.optionalExplicit(0, asn.octetString),
  suppPubInfo: asn.explicit(2, asn.octetString),
});

const uint32 = (value: number): Buffer => toBytes(BigInt(value), 4);

interface Derivation extends AgreementScheme {
  readonly wrap: Cipher;
  readonly wrapAlgorithm: Algorithm;
  readonly ukm?: Buffer;
}

/** Agrees on a secret, and derives the key-encryption key from it as ANSI X9.63 does (SEC 1 section 3.6.1). */
async function keyEncryptionKey(own: EcKey, peer: EcKey, derivation: Derivation): Promise<KeyAndIv> {
  const { digest, wrap, wrapAlgorithm: keyInfo, ukm: entityUInfo } = derivation;
  const secret = await sharedSecret(own, peer, derivation);
  const info = asn.encode(SHARED_INFO, { keyInfo, entityUInfo, suppPubInfo: uint32(8 * wrap.keyLength) });
  const blocks = Array.from({ length: Math.ceil(wrap.keyLength / digest.length) }, (_, i) =>
    hash(digest.id, Buffer.concat([secret, uint32(i + 1), info]), 'buffer'),
  );
  return { key: Buffer.concat(blocks, wrap.keyLength), iv: standardIv(wrap) };
}

/** Chooses the key wrap as OpenSSL does: triple DES for itself, and otherwise AES with a key at least as long. */
function wrapFor(contentCipher: Pick<Cipher, 'name' | 'keyLength'>): Pick<Derivation, 'wrap' | 'wrapAlgorithm'> {
  const isStrongEnough = ({ mode, keyLength }: Cipher): boolean =>
    mode === 'wrap' && keyLength >= contentCipher.keyLength;
  const wrap = contentCipher.name === 'DES-EDE3-CBC' ? DES3_WRAP : wrapCiphers().find(isStrongEnough);
  if (!wrap?.oid || contentCipher.keyLength < 16)
    throw new TslError('unsupported', `the key of ${contentCipher.name} cannot be wrapped for an EC recipient`);
  return { wrap, wrapAlgorithm: { oid: wrap.oid, parameters: wrap === DES3_WRAP ? NULL_PARAMETERS : undefined } };
}

/** Returns the RecipientInfo that gives the content key to the holder of an EC key. */
export async function encodeAgreement(
  recipient: { readonly key: EcKey; readonly rid: Identifier; readonly scheme: AgreementScheme },
  contentCipher: Pick<Cipher, 'name' | 'keyLength'>,
  contentKey: Buffer,
): Promise<Buffer> {
  const { key, rid, scheme } = recipient;
  const oids = SCHEME_OIDS.find(({ digest }) => digest === scheme.digest.id);
  if (!oids) throw new TslError('unsupported', `CMS has no key agreement with ${scheme.digest.name}`);
  const { wrap, wrapAlgorithm } = wrapFor(contentCipher);
  const ephemeral = generateEcKey({ type: 'ec', curve: key.curve });
  const wrappingKey = await keyEncryptionKey(ephemeral, key, { ...scheme, wrap, wrapAlgorithm });
  return asn.encode(KEY_AGREE_RECIPIENT_INFO, {
    version: 3n,
    originator: asn.encode(ORIGINATOR_KEY, { algorithm: { oid: OID.ec }, publicKey: Buffer.from(ephemeral.point) }),
    keyEncryptionAlgorithm: {
      oid: scheme.usesCofactor ? oids.cofactor : oids.standard,
      parameters: asn.encode(ALGORITHM, wrapAlgorithm),
    },
    recipientEncryptedKeys: [{ rid, encryptedKey: wrapKey(wrap, wrappingKey, contentKey) }],
  });
}

function decodeDerivation({ keyEncryptionAlgorithm: { oid, parameters }, ukm }: Agreement): Derivation {
  const oids = SCHEME_OIDS.find(({ standard, cofactor }) => oid === standard || oid === cofactor);
  if (!oids) throw unsupportedOid('key agreement', oid);
  const wrapAlgorithm = asn.decode(ALGORITHM, parameters);
  const wrap = [...wrapCiphers(), DES3_WRAP].find((cipher) => cipher.oid === wrapAlgorithm.oid);
  if (!wrap) throw unsupportedOid('key wrap', wrapAlgorithm.oid);
  return { digest: digestNamed(oids.digest), usesCofactor: oid === oids.cofactor, wrap, wrapAlgorithm, ukm };
}

/** Returns the first content key that unwraps, if any. Throws if the originator's key is not on the key's curve. */
export async function unwrapAgreedKey(agreement: Agreement, key: EcKey): Promise<Buffer | undefined> {
  const derivation = decodeDerivation(agreement);
  if (!asn.fits(ORIGINATOR_KEY, agreement.originator))
    throw new TslError('unsupported', 'the message names its originator by a certificate, and not by a key');
  const originator = ecPublicKey(key, asn.decode(ORIGINATOR_KEY, agreement.originator).publicKey);
  const wrappingKey = await keyEncryptionKey(key, originator, derivation);
  return agreement.recipientEncryptedKeys
    .map(({ encryptedKey }) => unwrapKey(derivation.wrap, wrappingKey, encryptedKey))
    .find((contentKey) => contentKey !== undefined);
}
