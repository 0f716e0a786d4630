/** The key identifiers of the subject and of its issuer (RFC 5280 sections 4.2.1.1 and 4.2.1.2). */
import * as read from '../../asn1/read.ts';
import * as der from '../../asn1/write.ts';
import { toBytes } from '../../base/bigint.ts';
import { crypto } from '../../base/deferred.ts';
import { colonHex } from '../../base/display.ts';
import { usageError } from '../../base/errors.ts';
import { implicit } from '../encode.ts';
import { directoryName } from '../general-name-build.ts';
import { listedNameText } from '../general-name.ts';
import { oneOf, parseHex, type Setting } from '../settings.ts';
import type { Extension } from '../signed.ts';
import { fromSettings, listText, printer, type Draft, type Issuer, type Row } from './row.ts';
import * as asn from './schema.ts';
import { AUTHORITY_KEY_ID, EXTENSION, subjectKeyId, type AuthorityKeyId } from './values.ts';

/** The SHA-1 of the bits of a SubjectPublicKeyInfo's key. */
export function keyIdOf(keyInfo: read.Element): Buffer {
  return crypto.hash('sha1', read.bitString(read.fields(keyInfo)[1]), 'buffer');
}

/** `none` is built as an empty identifier, so that a later entry can tell it from one that was never set. */
export function isEmptyKeyId({ oid, value }: Extension): boolean {
  return (oid === EXTENSION.subjectKeyIdentifier || oid === EXTENSION.authorityKeyIdentifier) && value.length <= 2;
}

function buildSubjectKeyId(text: string, { subjectKeyInfo, isTrial }: Draft): read.Element {
  if (/[^\da-f:]/i.test(text)) oneOf('key identifier', text, ['hash', 'none']);
  if (text === 'none' || (text === 'hash' && isTrial)) return der.octetString(Buffer.alloc(0));
  if (text !== 'hash') return der.octetString(parseHex(text));
  if (!subjectKeyInfo) throw usageError('there is no public key to take the hash of');
  return der.octetString(keyIdOf(subjectKeyInfo));
}

function authorityKeyIdItems({ keyId, issuer, serial }: AuthorityKeyId): (string | undefined)[] {
  const label = issuer || serial !== undefined ? 'keyid:' : '';
  return [
    ...(keyId ? [label + colonHex(keyId)] : []),
    ...(issuer ?? []).map(listedNameText),
    ...(serial === undefined ? [] : [`serial:${colonHex(toBytes(serial < 0n ? -serial : serial))}`]),
  ];
}

type Wish = 'never' | 'maybe' | 'always';

function parseWishes(settings: readonly Setting[]): Record<'keyid' | 'issuer', Wish> {
  const wishes: Record<'keyid' | 'issuer', Wish> = { keyid: 'never', issuer: 'never' };
  for (const { name, value } of settings) {
    const part = oneOf('part of a key identifier', name, ['keyid', 'issuer']);
    wishes[part] = value === undefined ? 'maybe' : oneOf('option', value, ['always']);
  }
  return wishes;
}

function issuerKeyId(issuer: Issuer, isSelfSigned = false): Buffer | undefined {
  const stated = subjectKeyId(issuer.extensions);
  if (stated) return stated.length > 0 ? stated : undefined;
  return isSelfSigned ? keyIdOf(issuer.keyInfo) : undefined;
}

/** Short of `always`, a self-signed certificate gets no key identifier, and the issuer is named only for want of one. */
function buildAuthorityKeyId(settings: readonly Setting[], draft: Draft): read.Element {
  if (settings.length === 1 && settings[0]?.name === 'none') return der.sequence();
  const wishes = parseWishes(settings);
  if (draft.isTrial) return der.sequence();
  const issuer = draft.issuer();
  if (!issuer)
    throw usageError('there is no issuer for authorityKeyIdentifier to name', 'it belongs in a certificate or a CRL');
  const wantsKeyId = wishes.keyid === 'always' || (wishes.keyid === 'maybe' && !draft.isSelfSigned);
  const keyId = wantsKeyId ? issuerKeyId(issuer, draft.isSelfSigned) : undefined;
  if (wantsKeyId && !keyId && (wishes.keyid === 'always' || wishes.issuer === 'never'))
    throw usageError(
      "the issuer's certificate has no subjectKeyIdentifier",
      'authorityKeyIdentifier = keyid, issuer needs none',
    );
  const wantsIssuer = wishes.issuer === 'always' || (wishes.issuer === 'maybe' && !keyId);
  return der.sequence(
    keyId && der.implicitOctetString(0, keyId),
    wantsIssuer ? implicit(1, der.sequence(directoryName(issuer.issuer))) : undefined,
    wantsIssuer ? implicit(2, der.integer(issuer.serial)) : undefined,
  );
}

export const KEY_ID_ROWS: readonly Row[] = [
  {
    oid: EXTENSION.subjectKeyIdentifier,
    print: printer(asn.octetString, (keyId, margin) => margin + colonHex(keyId)),
    build: buildSubjectKeyId,
  },
  {
    oid: EXTENSION.authorityKeyIdentifier,
    print: printer(AUTHORITY_KEY_ID, (id, margin) =>
      listText(authorityKeyIdItems(id), margin, { isMultiline: true, mayBeEmpty: id.issuer !== undefined }),
    ),
    build: fromSettings(buildAuthorityKeyId),
  },
];
