/** Typed access to a tree from asn1js. Each accessor takes a field that may be missing, and throws if it is. */
import { BitString, Constructed, fromBER, Integer, ObjectIdentifier, OctetString, type AsnType } from 'asn1js';
import { damaged, orUndefined, TslError } from '../base/errors.ts';
import { LIMITS } from '../base/limits.ts';
import { fromBytes } from '../base/bigint.ts';
import { measureElement, readHeader, TAG } from './framing.ts';

export type Element = AsnType;
type Field = Element | undefined;

const CONTEXT_CLASS = 3;

/** Parses the BER element at the start of `bytes`. What follows it is ignored. */
export function parse(bytes: Uint8Array): Element {
  const element = bytes.subarray(0, measureElement(bytes));
  try {
    const { offset, result } = fromBER(element, {
      maxNodes: 2 * LIMITS.asn1Elements,
      parseEmbedded: false,
      copyInput: false,
    });
    if (offset !== -1) return result;
  } catch {
    // asn1js throws on some malformed strings and times, and returns -1 for the rest.
  }
  throw damaged('its ASN.1 is malformed');
}

/** Like `parse`, for bytes that may well be something else, such as the yield of a wrong pass phrase. */
export function tryParse(bytes: Uint8Array): Element | undefined {
  if (bytes[0] !== TAG.sequence && bytes[0] !== TAG.oid) return undefined;
  return orUndefined(() => parse(bytes));
}

/** The element as it stood in the input. */
export function rawBytes(element: Element): Buffer {
  const { buffer, byteOffset, length } = element.valueBeforeDecodeView;
  return Buffer.from(buffer, byteOffset, length);
}

/** The first byte of its encoding. */
export function tagOf(field: Field): number | undefined {
  if (!field) return undefined;
  const { tagClass, isConstructed, tagNumber } = field.idBlock;
  return ((tagClass - 1) << 6) | (isConstructed ? TAG.constructed : 0) | Math.min(tagNumber, 0x1f);
}

/** The bytes after the tag and length. */
export function contents(element: Element): Buffer {
  const raw = rawBytes(element);
  return raw.subarray(readHeader(raw, 0).start);
}

function expected(what: string): TslError {
  return damaged(`${what} is missing from its ASN.1 structure`);
}

export function present(field: Field): Element {
  if (!field) throw expected('a field');
  return field;
}

/** The members of a SEQUENCE, a SET or an explicit tag. */
export function fields(field: Field): Element[] {
  if (!(field instanceof Constructed)) throw expected('a SEQUENCE');
  return field.valueBlock.value;
}

/** The member of `members` that is tagged [number], if there is one. */
export function tagged(members: readonly Element[], number: number): Field {
  return members.find(({ idBlock }) => idBlock.tagClass === CONTEXT_CLASS && idBlock.tagNumber === number);
}

/** What the optional member [number] EXPLICIT wraps. */
export function explicit(members: readonly Element[], number: number): Field {
  const wrapper = tagged(members, number);
  return wrapper && present(fields(wrapper)[0]);
}

/** No key holds a negative number, so a set top bit is a forgotten zero byte. OpenSSL reads it the same way. */
export function integer(field: Field): bigint {
  if (!(field instanceof Integer)) throw expected('an INTEGER');
  return fromBytes(field.valueBlock.valueHexView);
}

/** An INTEGER that may well be negative. */
export function signedInteger(field: Field): bigint {
  const magnitude = integer(field);
  return BigInt.asIntN(8 * contents(present(field)).length, magnitude);
}

export function boolean(field: Field): boolean {
  if (!field || tagOf(field) !== TAG.boolean) throw expected('a BOOLEAN');
  return contents(field).some((byte) => byte !== 0);
}

/** A count or a size, which the caller holds against its limit. */
export function count(field: Field): number {
  return Number(integer(field));
}

/** The bytes of an OCTET STRING, joined if BER has split it into pieces. */
export function octetString(field: Field): Buffer {
  if (field instanceof OctetString && !field.idBlock.isConstructed) return Buffer.from(field.valueBlock.valueHexView);
  if (field instanceof OctetString) return Buffer.concat(field.valueBlock.value.map(octetString));
  throw expected('an OCTET STRING');
}

/** The same under an implicit tag. */
export function implicitOctetString(field: Field): Buffer {
  const element = present(field);
  return element instanceof Constructed ? Buffer.concat(fields(element).map(octetString)) : contents(element);
}

export function bitString(field: Field): Buffer {
  if (!(field instanceof BitString)) throw expected('a BIT STRING');
  const { valueHexView, unusedBits } = field.valueBlock;
  // Unused bits read as zero, as in OpenSSL.
  return Buffer.from(
    valueHexView.map((byte, i) => (i === valueHexView.length - 1 ? byte & (0xff << unusedBits) : byte)),
  );
}

export function oid(field: Field): string {
  if (!(field instanceof ObjectIdentifier)) throw expected('an OBJECT IDENTIFIER');
  return field.getValue();
}

/**
 * AlgorithmIdentifier ::= SEQUENCE { algorithm OBJECT IDENTIFIER, parameters ANY OPTIONAL }  -- RFC 5280 4.1.1.2
 *
 * NULL parameters count as absent.
 */
export function algorithm(field: Field): { oid: string; parameters: Field } {
  const [identifier, parameters] = fields(field);
  return { oid: oid(identifier), parameters: tagOf(parameters) === TAG.null ? undefined : parameters };
}

/** Attribute ::= SEQUENCE { type OBJECT IDENTIFIER, values SET OF ANY }  -- X.501 */
export interface Attribute {
  readonly oid: string;
  readonly values: readonly Element[];
}

export function attributes(set: Field): Attribute[] {
  return fields(set).map((attribute) => {
    const [type, values] = fields(attribute);
    return { oid: oid(type), values: fields(values) };
  });
}

const SHAPE_LETTERS = new Map<number | undefined, string>([
  [TAG.integer, 'i'],
  [TAG.bitString, 'b'],
  [TAG.octetString, 'o'],
  [TAG.octetString | 0x20, 'o'],
  [TAG.oid, 'd'],
  [TAG.sequence, 's'],
]);

/**
 * The types in a SEQUENCE, a letter each, by which structures are told apart: i INTEGER, b BIT STRING,
 * o OCTET STRING, d OBJECT IDENTIFIER, s SEQUENCE, ? any other. Empty for what is not a SEQUENCE.
 */
export function shape(field: Field): string {
  if (tagOf(field) !== TAG.sequence) return '';
  return fields(field)
    .map((member) => SHAPE_LETTERS.get(tagOf(member)) ?? '?')
    .join('');
}
