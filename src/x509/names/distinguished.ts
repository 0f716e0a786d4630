/** Making and comparing distinguished names. */
import { NAME, RDN, RDN_SEQUENCE, type Name, type NamePart } from '../../asn1/modules/x509.ts';
import * as asn from '../../asn1/schema.ts';
import { STRING_TAG, toUtf8 } from '../../asn1/strings.ts';
import { memoized } from '../../base/collections.ts';
import { crypto } from '../../base/deferred.ts';

/** NAME_PART holds the OIDs of the name attributes that can contain a host name or an email address. */
export const NAME_PART = { commonName: '2.5.4.3', email: '1.2.840.113549.1.9.1' } as const;

/** Makes a name from its RDNs. The attributes within each RDN come out in the order in which they are encoded. */
export function makeName(rdns: Name['rdns']): Name {
  return asn.decode(NAME, asn.encode(RDN_SEQUENCE, rdns));
}

/** Returns all attributes of one type in a name. */
export const partsOf = ({ rdns }: Name, oid: string): NamePart[] => rdns.flat().filter((part) => part.oid === oid);

/** Returns the values of all attributes of one type in a name, as UTF-8 bytes with one in each character. */
export function valuesIn(name: Name, oid: string): string[] {
  return partsOf(name, oid).flatMap(({ tag, contents }) => toUtf8(tag, contents)?.toString('latin1') ?? []);
}

/** Converts ASCII letters to lower case, and leaves all other characters unchanged. */
export const asciiLowerCase = (text: string): string => text.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());

function canonicalPart(part: NamePart): NamePart {
  const utf8 = part.tag === STRING_TAG.numeric ? undefined : toUtf8(part.tag, part.contents);
  if (!utf8) return part;
  const words = utf8.toString('latin1').match(/[^ \t\n\v\f\r]+/g) ?? [];
  const folded = asciiLowerCase(words.join(' '));
  return { oid: part.oid, tag: STRING_TAG.utf8, contents: Buffer.from(folded, 'latin1') };
}

/**
 * Returns the encoded RDNs with their strings in UTF-8, ASCII in lower case and white space collapsed. OpenSSL does
 * this much of the string preparation in RFC 5280 section 7.1, and computes its name hash over the result. The result
 * has one byte in each character, so it can be the key of a map.
 */
export const nameKey = memoized(({ rdns }: Name): string => {
  const encodings = rdns.filter((parts) => parts.length > 0).map((parts) => asn.encode(RDN, parts.map(canonicalPart)));
  return Buffer.concat(encodings).toString('latin1');
}, new WeakMap());

/**
 * Returns a function that reports whether an encoded name equals `name`, and decodes only likely matches. However its
 * strings are encoded, an equal name has the same letters and digits in the same order. Multi-valued RDNs are left out
 * of that quick test, since their attributes may be in any order.
 */
export function matcherOf(name: Name): (encoding: Buffer) => boolean {
  const singles = name.rdns.flatMap((parts) => (parts.length === 1 ? parts.map(canonicalPart) : []));
  const letters = singles.flatMap(({ contents }) => contents.toString('latin1').match(/[a-z\d]/g) ?? []);
  return (encoding) => {
    const text = encoding.toString('latin1').toLowerCase();
    let position = -1;
    const hasLetters = letters.every((letter) => (position = text.indexOf(letter, position + 1)) >= 0);
    return hasLetters && (encoding.equals(name.bytes) || isSameName(asn.decode(NAME, encoding), name));
  };
}

/** Reports whether two names are equal in their canonical form. */
export function isSameName(a: Name, b: Name): boolean {
  return a.bytes.equals(b.bytes) || nameKey(a) === nameKey(b);
}

/** Returns the eight hex digits that name a link in a certificate folder. The old form is that of OpenSSL 0.9.8. */
export function nameHash(name: Name, form: 'new' | 'old' = 'new'): string {
  const [digest, bytes] = form === 'old' ? ['md5', name.bytes] : ['sha1', Buffer.from(nameKey(name), 'latin1')];
  return crypto.hash(digest, bytes, 'buffer').subarray(0, 4).reverse().toString('hex');
}

export function withoutEmail({ rdns }: Name): Name {
  const kept = rdns.map((parts) => parts.filter(({ oid }) => oid !== NAME_PART.email));
  return makeName(kept.filter((parts) => parts.length > 0));
}
