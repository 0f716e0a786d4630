/**
 * The PKCS#12 reader (RFC 7292). pkijs reads the containers. The bags are read here, because pkijs rejects a whole file
 * if it has one bag of an unknown type.
 */
import { Constructed, fromBER, Sequence, type AsnType } from 'asn1js';
import * as pkijs from 'pkijs';
import { checkFraming, Cursor, TAG } from '../../asn1/cursor.ts';
import type { Attribute } from '../../asn1/modules/common.ts';
import { PRIVATE_KEY_INFO } from '../../asn1/modules/keys.ts';
import { CONTENT_TYPE, unsupportedOid } from '../../asn1/oids.ts';
import * as asn from '../../asn1/schema.ts';
import { damaged } from '../../base/errors.ts';
import { LIMITS } from '../../base/limits.ts';
import { decodeEncryptionScheme, decryptElement } from '../../ciphers/password/pbe.ts';
import type { EncryptionScheme } from '../../ciphers/password/scheme.ts';
import type { Unlocker } from '../../ciphers/password/unlocker.ts';
import { decodeEncryptedInfo } from '../der/encrypted-pkcs8.ts';
import { BAG, BAG_ATTRIBUTE, SAFE_CONTENTS, TYPED_VALUE, X509_CERTIFICATE } from './bags.ts';
import { decodeMac, type Mac } from './mac.ts';

/**
 * A Bag is a decoded SafeBag. `open` returns a key's PrivateKeyInfo, decrypting it if necessary, or a certificate's
 * DER. It returns undefined for a certificate that is not X.509.
 */
export type Bag = { readonly attributes: readonly Attribute[] | undefined } & (
  | { readonly kind: 'key'; readonly scheme?: EncryptionScheme; open(): Promise<Buffer> }
  | { readonly kind: 'certificate'; open(): Buffer | undefined }
  | { readonly kind: 'nested'; readonly bags: readonly Bag[] }
  | { readonly kind: 'other'; readonly oid: string; readonly value: Buffer }
);

export const belongsToKey = ({ attributes }: Bag): boolean =>
  attributes?.some(({ oid }) => oid === BAG_ATTRIBUTE.localKeyId) ?? false;

/** A Safe is one SafeContents of the file. It has a scheme if it is encrypted. */
export interface Safe {
  readonly scheme?: EncryptionScheme;
  /** The bags are present only if the safe is not encrypted. */
  readonly bags?: readonly Bag[];
  open(): Promise<readonly Bag[]>;
}

/** A Pfx is a PKCS#12 file whose encrypted parts have not been opened yet. */
export interface Pfx {
  readonly mac: Mac | undefined;
  readonly safes: readonly Safe[];
  /** Throws unless the MAC matches under one of the pass phrases. Does nothing if the file has no MAC. */
  verifyMac(): Promise<void>;
}

interface UnlockOptions {
  readonly unlocker: Unlocker;
  /** If true, the empty pass phrase is tried as well as the given one, and before any prompt. */
  readonly orEmpty: boolean;
}

const MALFORMED = 'its PKCS#12 structure is malformed';

/** Runs a reader of asn1js or pkijs, which throw plain errors for malformed input. */
function orMalformed<T>(read: () => T): T {
  try {
    return read();
  } catch {
    throw damaged(MALFORMED);
  }
}

/** Reads an element for pkijs, within tsl's limits. */
function readElement(der: Buffer): AsnType {
  checkFraming(Cursor.at(der));
  const options = { maxNodes: 2 * LIMITS.asn1Elements, parseEmbedded: false, copyInput: false };
  const { offset, result } = orMalformed(() => fromBER(der, options));
  // After an error the tree has only the elements before it, so it could lack the MAC or a safe.
  if (offset < 0) throw damaged(MALFORMED);
  return result;
}

/** Returns the bytes from which asn1js read an element. */
const encodingOf = (block: unknown): Buffer => Buffer.from((block as AsnType | undefined)?.valueBeforeDecodeView ?? []);

const membersOf = (block: unknown): AsnType[] => (block instanceof Constructed ? block.valueBlock.value : []);

/** Throws if a ContentInfo has more than its type and one content, since pkijs would ignore the rest. */
function refuseSurplus(contentInfo: unknown): void {
  const [, wrapper, surplus] = membersOf(contentInfo);
  if (surplus ?? membersOf(wrapper)[1]) throw damaged(`${MALFORMED}: it has a field too many`);
}

/** Returns the ContentInfo of each safe. */
function readAuthenticatedSafe(der: Buffer): pkijs.ContentInfo[] {
  // OpenSSL also reads a list that is not marked as constructed.
  const isUnmarked = der[0] === (TAG.sequence & ~TAG.constructed);
  const list = readElement(isUnmarked ? Buffer.concat([Buffer.of(TAG.sequence), der.subarray(1)]) : der);
  // Java writes an empty list for an empty store, and pkijs rejects that.
  if (list instanceof Sequence && membersOf(list).length === 0) return [];
  membersOf(list).forEach(refuseSurplus);
  return orMalformed(() => new pkijs.AuthenticatedSafe({ schema: list })).safeContents;
}

/**
 * Decodes everything that is visible without a pass phrase. The key derivations found there are charged to the
 * iteration budget before any of them runs.
 */
export function decodePfx(der: Buffer, unlockOptions: UnlockOptions): Pfx {
  const pfx = readElement(der);
  const { authSafe } = orMalformed(() => new pkijs.PFX({ schema: pfx }));
  const [, contentInfo, macData] = membersOf(pfx);
  if (authSafe.contentType !== CONTENT_TYPE.data) throw unsupportedOid('PKCS#12 integrity mode', authSafe.contentType);
  refuseSurplus(contentInfo);
  const content = asn.decode(asn.octetString, encodingOf(authSafe.content));
  // Any third element is the MAC. pkijs takes a malformed one for an absent one, and a large count for zero.
  const mac = macData && decodeMac(encodingOf(macData));
  unlockOptions.unlocker.chargeIterations(mac?.iterations ?? 0);
  const safes = readAuthenticatedSafe(content).map((info) => decodeSafe(info, unlockOptions));

  async function verifyMac(): Promise<void> {
    if (!mac) return;
    const failure = 'the pass phrase is wrong, or the file is damaged: its MAC does not match';
    const verify = async (passphrase: Buffer): Promise<true | undefined> =>
      (await mac.verifies(passphrase, content)) || undefined;
    await unlockOptions.unlocker.attempt(verify, { orEmpty: unlockOptions.orEmpty, failure });
  }
  return { mac, safes, verifyMac };
}

function decodeSafe(info: pkijs.ContentInfo, unlockOptions: UnlockOptions): Safe {
  if (info.contentType === CONTENT_TYPE.data) {
    const bags = decodeBags(asn.decode(asn.octetString, encodingOf(info.content)), unlockOptions);
    return { bags, open: () => Promise.resolve(bags) };
  }
  if (info.contentType !== CONTENT_TYPE.encrypted) throw unsupportedOid('PKCS#12 privacy mode', info.contentType);
  const { encryptedContentInfo } = orMalformed(() => new pkijs.EncryptedData({ schema: info.content }));
  const { contentEncryptionAlgorithm: algorithm, encryptedContent } = encryptedContentInfo;
  const parameters = algorithm.algorithmParams ? encodingOf(algorithm.algorithmParams) : undefined;
  const scheme = decodeEncryptionScheme({ oid: algorithm.algorithmId, parameters });
  const ciphertext = asn.decode(asn.implicit(0, asn.octetString), encodingOf(encryptedContent));
  const { unlocker, orEmpty } = unlockOptions;
  unlocker.chargeIterations(scheme.iterations);
  const decrypt = (): Promise<Buffer> => decryptElement({ scheme, ciphertext }, SAFE_CONTENTS, unlocker, orEmpty);
  return { scheme, open: async () => decodeBags(await decrypt(), unlockOptions) };
}

function decodeBags(safeContents: Buffer, unlockOptions: UnlockOptions): Bag[] {
  // Bags may be nested to any depth, so the framing is checked against the limits first.
  checkFraming(Cursor.at(safeContents));
  return asn
    .decode(SAFE_CONTENTS, safeContents)
    .map(({ bagId: oid, bagValue: value, bagAttributes: attributes }): Bag => {
      // With an empty pass phrase, GnuTLS leaves the key unencrypted but still marks the bag as shrouded.
      const isPlainKey = oid === BAG.key || (oid === BAG.shroudedKey && asn.fits(PRIVATE_KEY_INFO, value, 1));
      if (isPlainKey) return { kind: 'key', attributes, open: () => Promise.resolve(value) };
      if (oid === BAG.certificate) return { kind: 'certificate', attributes, open: () => decodeCertBag(value) };
      if (oid === BAG.safeContents) return { kind: 'nested', attributes, bags: decodeBags(value, unlockOptions) };
      if (oid !== BAG.shroudedKey) return { kind: 'other', attributes, oid, value };
      const { scheme, ciphertext } = decodeEncryptedInfo(value);
      const { unlocker, orEmpty } = unlockOptions;
      unlocker.chargeIterations(scheme.iterations);
      const decrypt = (each: Unlocker): Promise<Buffer> =>
        decryptElement({ scheme, ciphertext }, PRIVATE_KEY_INFO, each, orEmpty);
      return { kind: 'key', attributes, scheme, open: () => unlocker.openStoredKey('the key', decrypt) };
    });
}

function decodeCertBag(bag: Buffer): Buffer | undefined {
  const { type, value } = asn.decode(TYPED_VALUE, bag);
  return type === X509_CERTIFICATE ? asn.decode(asn.octetString, value) : undefined;
}
