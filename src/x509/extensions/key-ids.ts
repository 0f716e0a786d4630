/** The key identifiers of the subject and of its issuer (RFC 5280 sections 4.2.1.1 and 4.2.1.2). */
import type { Extension } from '../../asn1/modules/x509.ts';
import { EXTENSION } from '../../asn1/oids.ts';
import * as asn from '../../asn1/schema.ts';
import { toBytes } from '../../base/bigint.ts';
import type { ByteString } from '../../base/byte-string.ts';
import { crypto } from '../../base/deferred.ts';
import { colonHex } from '../../base/display.ts';
import { usageError } from '../../base/errors.ts';
import { keyBitsOf } from '../../codecs/der/spki.ts';
import { oneOf, parseHex, type Setting } from '../../config/values.ts';
import { listedNameText } from '../names/general.ts';
import { asList, fromSettings, row, type ExtensionContext, type IssuerFields, type ExtensionRows } from './row.ts';
import { AUTHORITY_KEY_ID, subjectKeyId, type AuthorityKeyId } from './values.ts';

/** Returns the SHA-1 hash of the key bits in a SubjectPublicKeyInfo. */
export function keyIdOf(keyInfo: Buffer): Buffer {
  return crypto.hash('sha1', keyBitsOf(keyInfo), 'buffer');
}

/**
 * Reports whether an extension is an empty key identifier. The value `none` is built as an empty identifier, so that a
 * later entry can tell it from one that was never set.
 */
export function isEmptyKeyId({ oid, value }: Extension): boolean {
  return (oid === EXTENSION.subjectKeyIdentifier || oid === EXTENSION.authorityKeyIdentifier) && value.length <= 2;
}

function buildSubjectKeyId(text: ByteString, { subjectKeyInfo, isDryRun }: ExtensionContext): Buffer {
  if (/[^\da-f:]/i.test(text)) oneOf('key identifier', text, ['hash', 'none']);
  if (text === 'none' || (text === 'hash' && isDryRun)) return Buffer.alloc(0);
  if (text !== 'hash') return parseHex(text);
  if (!subjectKeyInfo) throw usageError('there is no public key to take the hash of');
  return keyIdOf(subjectKeyInfo);
}

function authorityKeyIdItems({ keyId, issuer, serial }: AuthorityKeyId): (string | undefined)[] {
  if (!issuer && serial === undefined) return [keyId && colonHex(keyId)];
  return [
    ...(keyId ? [`keyid:${colonHex(keyId)}`] : []),
    ...(issuer ?? []).map((name) => listedNameText(name)),
    ...(serial === undefined ? [] : [`serial:${colonHex(toBytes(serial < 0n ? -serial : serial))}`]),
  ];
}

type Inclusion = 'never' | 'maybe' | 'always';

function parseInclusions(settings: readonly Setting[]): Record<'keyid' | 'issuer', Inclusion> {
  const inclusions: Record<'keyid' | 'issuer', Inclusion> = { keyid: 'never', issuer: 'never' };
  for (const { name, value } of settings) {
    const part = oneOf('part of a key identifier', name, ['keyid', 'issuer']);
    inclusions[part] = value === undefined ? 'maybe' : oneOf('option', value, ['always']);
  }
  return inclusions;
}

function issuerKeyId({ extensions, defaultKeyId }: IssuerFields): Buffer | undefined {
  const keyId = subjectKeyId(extensions) ?? defaultKeyId;
  return keyId?.length ? keyId : undefined;
}

/**
 * Builds an authority key identifier. Unless `always` is given, a self-signed certificate gets no key ID, and the
 * issuer's name and serial number are included only if there is no key ID.
 */
function buildAuthorityKeyId(settings: readonly Setting[], context: ExtensionContext): AuthorityKeyId {
  if (settings.length === 1 && settings[0]?.name === 'none') return {};
  const inclusions = parseInclusions(settings);
  if (context.isDryRun) return {};
  const issuer = context.issuer();
  if (!issuer)
    throw usageError('there is no issuer for authorityKeyIdentifier to name', 'it belongs in a certificate or a CRL');
  const wantsKeyId = inclusions.keyid === 'always' || (inclusions.keyid === 'maybe' && !context.isSelfSigned);
  const keyId = wantsKeyId ? issuerKeyId(issuer) : undefined;
  if (wantsKeyId && !keyId && (inclusions.keyid === 'always' || inclusions.issuer === 'never'))
    throw usageError(
      "the issuer's certificate has no subjectKeyIdentifier",
      'authorityKeyIdentifier = keyid, issuer needs none',
    );
  const omitsItself = context.isSelfSigned === true && context.namesItselfAsAuthority === false;
  const wantsIssuer = inclusions.issuer === 'always' || (inclusions.issuer === 'maybe' && !keyId && !omitsItself);
  return wantsIssuer
    ? { keyId, issuer: [{ kind: 'directory', name: issuer.issuer }], serial: issuer.serial }
    : { keyId };
}

export const KEY_ID_ROWS: ExtensionRows = {
  [EXTENSION.subjectKeyIdentifier]: row(
    asn.octetString,
    (keyId, margin) => margin + colonHex(keyId),
    buildSubjectKeyId,
  ),
  [EXTENSION.authorityKeyIdentifier]: row(
    AUTHORITY_KEY_ID,
    asList(authorityKeyIdItems, { isMultiline: true, mayBeEmpty: true }),
    fromSettings(buildAuthorityKeyId),
  ),
};
