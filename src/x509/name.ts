/**
 *     Name ::= SEQUENCE OF RelativeDistinguishedName                 -- RFC 5280 section 4.1.2.4
 *     RelativeDistinguishedName ::= SET OF SEQUENCE { type OBJECT IDENTIFIER, value ANY }
 */
import * as read from '../asn1/read.ts';
import { STRING_TAG, toUtf8 } from '../asn1/strings.ts';
import * as der from '../asn1/write.ts';
import { crypto } from '../base/deferred.ts';

export interface NamePart {
  readonly oid: string;
  readonly tag: number;
  readonly contents: Buffer;
}

export interface Name {
  /** As it stood in the input. */
  readonly bytes: Buffer;
  readonly rdns: readonly (readonly NamePart[])[];
}

export const NAME_PART = { commonName: '2.5.4.3', email: '1.2.840.113549.1.9.1' } as const;

export function decodeRdn(set: read.Element): NamePart[] {
  return read.fields(set).map((part) => {
    const [type, value] = read.fields(part);
    return { oid: read.oid(type), tag: read.tagOf(value) ?? 0, contents: read.contents(read.present(value)) };
  });
}

export function decodeName(field: read.Element | undefined): Name {
  return { rdns: read.fields(field).map(decodeRdn), bytes: read.rawBytes(read.present(field)) };
}

export function encodeRdn(parts: readonly NamePart[]): read.Element {
  return der.setOf(parts.map(({ oid, tag, contents }) => der.sequence(der.oid(oid), der.tlv(tag, contents))));
}

export function makeName(rdns: Name['rdns']): Name {
  return decodeName(read.parse(der.encode(der.sequence(...rdns.map(encodeRdn)))));
}

/** The values of one type, in UTF-8. */
export function valuesIn({ rdns }: Name, oid: string): Buffer[] {
  return rdns.flat().flatMap((part) => (part.oid === oid ? (toUtf8(part.tag, part.contents) ?? []) : []));
}

/** Of ASCII only. */
export const lowerCase = (text: string): string => text.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());

function canonicalPart(part: NamePart): NamePart {
  const utf8 = part.tag === STRING_TAG.numeric ? undefined : toUtf8(part.tag, part.contents);
  if (!utf8) return part;
  const words = utf8
    .toString('latin1')
    .split(/[ \t\n\v\f\r]+/)
    .filter(Boolean);
  const folded = lowerCase(words.join(' '));
  return { oid: part.oid, tag: STRING_TAG.utf8, contents: Buffer.from(folded, 'latin1') };
}

const canonicalForms = new WeakMap<Name, Buffer>();

/**
 * The RDNs with their strings in UTF-8, ASCII in lower case and spaces collapsed. It is OpenSSL's part of the
 * preparation in RFC 5280 section 7.1, and what its hash of a name is taken over.
 */
export function canonicalName(name: Name): Buffer {
  const bytes =
    canonicalForms.get(name) ??
    Buffer.concat(
      name.rdns.filter((parts) => parts.length > 0).map((parts) => der.encode(encodeRdn(parts.map(canonicalPart)))),
    );
  canonicalForms.set(name, bytes);
  return bytes;
}

export function isSameName(a: Name, b: Name): boolean {
  return a.bytes.equals(b.bytes) || canonicalName(a).equals(canonicalName(b));
}

/** The eight hex digits that name a link in a folder of certificates. The old form is that of OpenSSL 0.9.8. */
export function nameHash(name: Name, form: 'new' | 'old' = 'new'): string {
  const digest =
    form === 'old' ? crypto.hash('md5', name.bytes, 'buffer') : crypto.hash('sha1', canonicalName(name), 'buffer');
  return digest.subarray(0, 4).reverse().toString('hex');
}

export function withoutEmail({ rdns }: Name): Name {
  const kept = rdns.map((parts) => parts.filter(({ oid }) => oid !== NAME_PART.email));
  return makeName(kept.filter((parts) => parts.length > 0));
}
