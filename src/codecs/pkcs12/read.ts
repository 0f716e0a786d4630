/**
 *     PFX ::= SEQUENCE { version INTEGER (3), authSafe ContentInfo, macData MacData OPTIONAL }  -- RFC 7292 section 4
 *     AuthenticatedSafe ::= SEQUENCE OF ContentInfo     -- each a SafeContents, plain or encrypted
 *     SafeContents ::= SEQUENCE OF SafeBag
 *     SafeBag ::= SEQUENCE { bagId OBJECT IDENTIFIER, bagValue [0] EXPLICIT ANY, bagAttributes SET OPTIONAL }
 *
 * pkijs reads the containers. The bags are read here, because pkijs gives up on a whole file over one bag that it
 * does not know.
 */
import * as pkijs from 'pkijs';
import { unsupportedOid } from '../../asn1/oids.ts';
import * as read from '../../asn1/read.ts';
import * as der from '../../asn1/write.ts';
import { decodeScheme, decryptElement, type Encrypted } from '../../ciphers/pbe.ts';
import type { Scheme } from '../../ciphers/scheme.ts';
import type { Unlocker } from '../../ciphers/unlocker.ts';
import { decodeEncryptedInfo } from '../encrypted-pkcs8.ts';
import { PKCS8_SHAPE } from '../pkcs8.ts';
import { structure } from '../pkijs.ts';
import { decodeMac, type Mac } from './mac.ts';
import { BAG, CONTENT, X509_CERTIFICATE } from './oids.ts';

export type Bag = { readonly attributes: readonly read.Attribute[] | undefined } & (
  | { readonly kind: 'key'; readonly scheme?: Scheme; open(): Promise<read.Element> }
  | { readonly kind: 'certificate'; open(): read.Element | undefined }
  | { readonly kind: 'nested'; readonly bags: readonly Bag[] }
  | { readonly kind: 'other'; readonly oid: string; readonly value: read.Element }
);

export interface Safe {
  readonly scheme?: Scheme;
  /** Those that show without a pass phrase. */
  readonly bags?: readonly Bag[];
  open(): Promise<readonly Bag[]>;
}

export interface Pfx {
  readonly mac: Mac | undefined;
  readonly safes: readonly Safe[];
  /** Does nothing where there is no MAC. */
  verifyMac(): Promise<void>;
}

interface Access {
  readonly unlocker: Unlocker;
  /** Whether the empty pass phrase is tried beside the given one, and ahead of a prompt. */
  readonly orEmpty: boolean;
}

/** Reads all that shows without a pass phrase, and so books the iterations before any of them runs. */
export function decodePfx(element: read.Element, access: Access): Pfx {
  const { authSafe } = structure(pkijs.PFX, element, 'PKCS#12 structure');
  if (authSafe.contentType !== CONTENT.data) throw unsupportedOid('PKCS#12 integrity mode', authSafe.contentType);
  const content = read.octetString(authSafe.content as read.Element);
  const macData = read.fields(element)[2];
  const mac = macData && decodeMac(macData);
  access.unlocker.spend(mac?.iterations ?? 0);
  const safes = read.fields(read.parse(content)).map((info) => decodeSafe(info, access));

  async function verifyMac(): Promise<void> {
    if (!mac) return;
    const failure = 'the pass phrase is wrong, or the file is damaged: its MAC does not match';
    const verify = (passphrase: Buffer): true | undefined => mac.verifies(passphrase, content) || undefined;
    await access.unlocker.attempt(verify, { orEmpty: access.orEmpty, failure });
  }
  return { mac, safes, verifyMac };
}

function decodeSafe(element: read.Element, access: Access): Safe {
  const info = structure(pkijs.ContentInfo, element, 'PKCS#12 safe');
  const content = info.content as read.Element;
  if (info.contentType === CONTENT.data) {
    const bags = decodeBags(read.parse(read.octetString(content)), access);
    return { bags, open: () => Promise.resolve(bags) };
  }
  if (info.contentType !== CONTENT.encryptedData) throw unsupportedOid('PKCS#12 privacy mode', info.contentType);
  const { contentEncryptionAlgorithm, encryptedContent } = structure(
    pkijs.EncryptedData,
    content,
    'PKCS#12 safe',
  ).encryptedContentInfo;
  const scheme = decodeScheme(read.parse(der.encode(contentEncryptionAlgorithm.toSchema())));
  const decrypt = booked({ scheme, ciphertext: read.implicitOctetString(encryptedContent) }, /^s*$/, access);
  return { scheme, open: async () => decodeBags(await decrypt(), access) };
}

function booked(encrypted: Encrypted, shape: RegExp, { unlocker, orEmpty }: Access): () => Promise<read.Element> {
  unlocker.spend(encrypted.scheme.iterations);
  return () => decryptElement(encrypted, shape, unlocker, orEmpty);
}

export const decodeAttributes = (set: read.Element | undefined): read.Attribute[] | undefined =>
  set && read.attributes(set);

function decodeBags(safeContents: read.Element, access: Access): Bag[] {
  return read.fields(safeContents).map((bag): Bag => {
    const members = read.fields(bag);
    const [oid, value, attributes] = [
      read.oid(members[0]),
      read.present(read.explicit(members, 0)),
      decodeAttributes(members[2]),
    ];
    // Given an empty pass phrase, GnuTLS shrouds nothing but keeps the type.
    const isPlainKey = oid === BAG.key || (oid === BAG.shroudedKey && PKCS8_SHAPE.test(read.shape(value)));
    if (isPlainKey) return { kind: 'key', attributes, open: () => Promise.resolve(value) };
    if (oid === BAG.certificate) return { kind: 'certificate', attributes, open: () => decodeCertBag(value) };
    if (oid === BAG.safeContents) return { kind: 'nested', attributes, bags: decodeBags(value, access) };
    if (oid !== BAG.shroudedKey) return { kind: 'other', attributes, oid, value };
    const encrypted = decodeEncryptedInfo(value);
    return {
      kind: 'key',
      attributes,
      scheme: encrypted.scheme,
      open: booked(encrypted, PKCS8_SHAPE, access),
    };
  });
}

/** CertBag ::= SEQUENCE { certId OBJECT IDENTIFIER, certValue [0] EXPLICIT OCTET STRING } */
function decodeCertBag(bag: read.Element): read.Element | undefined {
  const members = read.fields(bag);
  if (read.oid(members[0]) !== X509_CERTIFICATE) return undefined;
  return read.parse(read.octetString(read.explicit(members, 0)));
}
