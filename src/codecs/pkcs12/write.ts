/** The PKCS#12 writer. It uses OpenSSL's layout: one safe of certificates, then one with the key. See also read.ts. */
import { hash } from 'node:crypto';
import { bmpString } from '../../asn1/der.ts';
import { CONTENT_INFO, ENCRYPTED_CONTENT_INFO, PFX, type Attribute } from '../../asn1/modules/common.ts';
import { CONTENT_TYPE, EXTENSION, OID } from '../../asn1/oids.ts';
import * as asn from '../../asn1/schema.ts';
import { enforceInputLimit, enforceIterationLimit } from '../../base/limits.ts';
import { encryptWith, newEncryptionScheme, type EncryptionOptions } from '../../ciphers/password/pbe.ts';
import type { Private } from '../../keys/model.ts';
import { encryptPkcs8 } from '../der/encrypted-pkcs8.ts';
import { encodePkcs8 } from '../der/pkcs8.ts';
import type { KeyForms } from '../key-types/forms.ts';
import { BAG, BAG_ATTRIBUTE, SAFE_BAG, SAFE_CONTENTS, TYPED_VALUE, X509_CERTIFICATE } from './bags.ts';
import { encodeMac, type MacOptions } from './mac.ts';

/** An OtherCertificate is one that does not belong to the key. */
export interface OtherCertificate {
  readonly bytes: Buffer;
  readonly name?: string;
  /** Java trusts the certificate for these extended key usages. */
  readonly trustedUses?: readonly string[];
}

export interface Pkcs12Contents {
  readonly key?: Private;
  readonly forms?: KeyForms;
  /** The certificate is the one that belongs to the key. */
  readonly certificate?: Buffer;
  /** The friendly name is given to both the key and its certificate. */
  readonly name?: string;
  readonly others: readonly OtherCertificate[];
  /** If true, the other certificates are marked as trusted, which Java requires in a trust store. */
  readonly trustedByJava?: boolean;
  /** The last three fields tell Windows the key's provider, whether it is in the machine's key set, and its use. */
  readonly cspName?: string;
  readonly localKeySet?: boolean;
  readonly keyUse?: 'exchange' | 'signature';
}

/** A Pkcs12Protection says how each part of the file is protected. An undefined part is left unprotected. */
export interface Pkcs12Protection {
  readonly key?: EncryptionOptions;
  readonly certificates?: EncryptionOptions;
  readonly mac?: MacOptions;
}

/** OpenSSL uses the modern algorithms by default, and the legacy ones for importers that lack AES. */
export const PKCS12_ALGORITHMS = {
  modern: { key: 'aes256', certificates: 'aes256', mac: 'sha256' },
  legacy: { key: 'PBE-SHA1-3DES', certificates: 'PBE-SHA1-RC2-40', mac: 'sha1' },
} as const;

type SafeBag = asn.Decoded<typeof SAFE_BAG>;
type ContentInfo = asn.Decoded<typeof CONTENT_INFO>;

/** Each member of an AuthenticatedSafe holds a SafeContents, plain or encrypted (RFC 7292 section 4.1). */
const AUTHENTICATED_SAFE = asn.sequenceOf(CONTENT_INFO);

/** RFC 5652 section 8. */
const ENCRYPTED_DATA = asn.sequence({ version: asn.count, encryptedContentInfo: ENCRYPTED_CONTENT_INFO });

const textAttribute = (oid: string, text: string | undefined): Attribute[] =>
  text === undefined ? [] : [{ oid, values: [bmpString(text)] }];
const trustAttribute = (uses: readonly string[] | undefined): Attribute[] =>
  uses ? [{ oid: BAG_ATTRIBUTE.javaTrustedUsage, values: uses.map((use) => asn.encode(asn.oid, use)) }] : [];
const dataContentInfo = (content: Buffer): ContentInfo => ({
  contentType: CONTENT_TYPE.data,
  content: asn.encode(asn.octetString, content),
});

function bag(bagId: string, bagValue: Buffer, attributes: readonly Attribute[]): SafeBag {
  return { bagId, bagValue, bagAttributes: attributes.length > 0 ? attributes : undefined };
}

function certificateBag(bytes: Buffer, attributes: readonly Attribute[]): SafeBag {
  const value = asn.encode(asn.octetString, bytes);
  return bag(BAG.certificate, asn.encode(TYPED_VALUE, { type: X509_CERTIFICATE, value }), attributes);
}

export async function encodePkcs12(
  contents: Pkcs12Contents,
  protection: Pkcs12Protection,
  passphrase: () => Promise<Buffer>,
): Promise<Buffer> {
  const { key, certificate, others } = contents;
  const parts = [key && protection.key, (certificate ?? others[0]) && protection.certificates, protection.mac];
  const iterations = parts.reduce((sum, part) => sum + (part?.iterations ?? 0), 0);
  enforceIterationLimit(iterations);

  const identityAttributes = [
    ...textAttribute(BAG_ATTRIBUTE.friendlyName, contents.name),
    ...(certificate
      ? [{ oid: BAG_ATTRIBUTE.localKeyId, values: [asn.encode(asn.octetString, hash('sha1', certificate, 'buffer'))] }]
      : []),
  ];
  const commonUses = contents.trustedByJava ? [OID.anyExtendedKeyUsage] : undefined;
  const certificateBags = [
    ...(certificate ? [certificateBag(certificate, identityAttributes)] : []),
    ...others.map(({ bytes, name, trustedUses }) =>
      certificateBag(bytes, [
        ...textAttribute(BAG_ATTRIBUTE.friendlyName, name),
        ...trustAttribute(commonUses ?? trustedUses),
      ]),
    ),
  ];
  const safes: ContentInfo[] = [];
  if (certificateBags.length > 0) safes.push(await encodeSafe(certificateBags, protection.certificates, passphrase));
  if (key) safes.push(plainSafe([await keyBag(key, contents, identityAttributes, protection.key, passphrase)]));
  const authenticatedSafe = asn.encode(AUTHENTICATED_SAFE, safes);
  const macData = protection.mac && (await encodeMac(protection.mac, await passphrase(), authenticatedSafe));
  const pfx = asn.encode(PFX, { version: 3, authSafe: dataContentInfo(authenticatedSafe), macData });
  enforceInputLimit(pfx.length);
  return pfx;
}

async function keyBag(
  key: Private,
  { cspName, localKeySet, keyUse, forms }: Pkcs12Contents,
  identityAttributes: readonly Attribute[],
  choice: EncryptionOptions | undefined,
  passphrase: () => Promise<Buffer>,
): Promise<SafeBag> {
  const usage = keyUse && asn.encode(asn.bitString, asn.bitsAt([keyUse === 'exchange' ? 3 : 0]));
  const info = encodePkcs8(key, { attributes: usage && [{ oid: EXTENSION.keyUsage, values: [usage] }], forms });
  const attributes = [
    ...identityAttributes,
    ...textAttribute(BAG_ATTRIBUTE.cspName, cspName),
    ...(localKeySet ? [{ oid: BAG_ATTRIBUTE.localKeySet, values: [] }] : []),
  ];
  return choice
    ? bag(BAG.shroudedKey, await encryptPkcs8(info, choice, passphrase), attributes)
    : bag(BAG.key, info, attributes);
}

const plainSafe = (bags: readonly SafeBag[]): ContentInfo => dataContentInfo(asn.encode(SAFE_CONTENTS, bags));

async function encodeSafe(
  bags: readonly SafeBag[],
  choice: EncryptionOptions | undefined,
  passphrase: () => Promise<Buffer>,
): Promise<ContentInfo> {
  if (!choice) return plainSafe(bags);
  const scheme = newEncryptionScheme(choice);
  const encryptedContentInfo = {
    contentType: CONTENT_TYPE.data,
    contentEncryptionAlgorithm: scheme.encode(),
    encryptedContent: await encryptWith(scheme, await passphrase(), asn.encode(SAFE_CONTENTS, bags)),
  };
  return {
    contentType: CONTENT_TYPE.encrypted,
    content: asn.encode(ENCRYPTED_DATA, { version: 0, encryptedContentInfo }),
  };
}
