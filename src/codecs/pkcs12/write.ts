/** Builds a PKCS#12 file in OpenSSL's layout: one safe of certificates, then one with the key. See read.ts. */
import { hash } from 'node:crypto';
import type * as read from '../../asn1/read.ts';
import * as der from '../../asn1/write.ts';
import { encryptWith, newScheme, type SchemeChoice } from '../../ciphers/pbe.ts';
import type { Private } from '../../keys/model.ts';
import { enforceInputLimit, enforceIterationLimit } from '../../base/limits.ts';
import { encryptPkcs8 } from '../encrypted-pkcs8.ts';
import { encodePkcs8 } from '../pkcs8.ts';
import { encodeMac, type MacChoice } from './mac.ts';
import { ANY_EXTENDED_KEY_USAGE, ATTRIBUTE, BAG, CONTENT, X509_CERTIFICATE } from './oids.ts';

export interface Pkcs12Contents {
  readonly key?: Private;
  /** The certificate of the key. */
  readonly certificate?: Buffer;
  /** The friendly name of both. */
  readonly name?: string;
  readonly others: readonly { readonly bytes: Buffer; readonly name?: string }[];
  /** Marks the others as trusted, which Java needs in a trust store. */
  readonly trustedByJava?: boolean;
  /** Hints for Windows: the provider, the machine's key set, and the use of the key. */
  readonly cspName?: string;
  readonly localKeySet?: boolean;
  readonly keyUse?: 'exchange' | 'signature';
}

/** An undefined part is left unprotected. */
export interface Pkcs12Protection {
  readonly key?: SchemeChoice;
  readonly certificates?: SchemeChoice;
  readonly mac?: MacChoice;
}

const textAttribute = (oid: string, text: string | undefined): read.Element[] =>
  text === undefined ? [] : [der.attribute(oid, [der.bmpString(text)])];
const typed = (oid: string, content: read.Element): read.Element =>
  der.sequence(der.oid(oid), der.explicit(0, content));
const data = (content: read.Element): read.Element => typed(CONTENT.data, der.octetString(der.encode(content)));

function bag(oid: string, value: read.Element, attributes: readonly read.Element[]): read.Element {
  return der.sequence(der.oid(oid), der.explicit(0, value), attributes.length > 0 ? der.setOf(attributes) : undefined);
}

function certificateBag(bytes: Buffer, attributes: readonly read.Element[]): read.Element {
  return bag(BAG.certificate, typed(X509_CERTIFICATE, der.octetString(bytes)), attributes);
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

  const identity = [
    ...textAttribute(ATTRIBUTE.friendlyName, contents.name),
    ...(certificate
      ? [der.attribute(ATTRIBUTE.localKeyId, [der.octetString(hash('sha1', certificate, 'buffer'))])]
      : []),
  ];
  const trust = contents.trustedByJava
    ? [der.attribute(ATTRIBUTE.javaTrustedUsage, [der.oid(ANY_EXTENDED_KEY_USAGE)])]
    : [];
  const certificateBags = [
    ...(certificate ? [certificateBag(certificate, identity)] : []),
    ...others.map(({ bytes, name }) =>
      certificateBag(bytes, [...textAttribute(ATTRIBUTE.friendlyName, name), ...trust]),
    ),
  ];
  const authenticatedSafe = der.sequence(
    certificateBags.length > 0
      ? await safe(der.sequence(...certificateBags), protection.certificates, passphrase)
      : undefined,
    key && data(der.sequence(await keyBag(key, contents, identity, protection.key, passphrase))),
  );
  const mac = protection.mac && encodeMac(protection.mac, await passphrase(), der.encode(authenticatedSafe));
  const pfx = der.encode(der.sequence(der.integer(3), data(authenticatedSafe), mac));
  enforceInputLimit(pfx.length);
  return pfx;
}

async function keyBag(
  key: Private,
  { cspName, localKeySet, keyUse }: Pkcs12Contents,
  identity: readonly read.Element[],
  choice: SchemeChoice | undefined,
  passphrase: () => Promise<Buffer>,
): Promise<read.Element> {
  const usage =
    keyUse && (keyUse === 'exchange' ? der.bitString(Buffer.of(0x10), 4) : der.bitString(Buffer.of(0x80), 7));
  const info = encodePkcs8(key, usage ? [der.attribute(ATTRIBUTE.keyUsage, [usage])] : []);
  const attributes = [
    ...identity,
    ...textAttribute(ATTRIBUTE.cspName, cspName),
    ...(localKeySet ? [der.attribute(ATTRIBUTE.localKeySet, [])] : []),
  ];
  return choice
    ? bag(BAG.shroudedKey, await encryptPkcs8(info, choice, passphrase), attributes)
    : bag(BAG.key, info, attributes);
}

/**
 *     EncryptedData ::= SEQUENCE { version INTEGER (0), SEQUENCE {    -- RFC 2315 section 13
 *       contentType OBJECT IDENTIFIER, algorithm AlgorithmIdentifier, encryptedContent [0] IMPLICIT OCTET STRING } }
 */
async function safe(
  bags: read.Element,
  choice: SchemeChoice | undefined,
  passphrase: () => Promise<Buffer>,
): Promise<read.Element> {
  if (!choice) return data(bags);
  const scheme = newScheme(choice);
  const ciphertext = await encryptWith(scheme, await passphrase(), der.encode(bags));
  const info = der.sequence(der.oid(CONTENT.data), scheme.encode(), der.implicitOctetString(0, ciphertext));
  return typed(CONTENT.encryptedData, der.sequence(der.integer(0), info));
}
