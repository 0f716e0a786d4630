/** Builds DER with asn1js. An undefined member is an OPTIONAL field that is left out. */
import * as asn1js from 'asn1js';
import { toBytes, toSignedBytes } from '../base/bigint.ts';
import type { Element } from './read.ts';

const CONTEXT_CLASS = 3;

export function encode(element: Element): Buffer {
  return Buffer.from(element.toBER());
}

export function sequence(...members: readonly (Element | undefined)[]): Element {
  return new asn1js.Sequence({ value: members.filter((member) => member !== undefined) });
}

/** In the order of their encodings, as in a SET OF (X.690 section 11.6). */
export function sorted(members: readonly Element[]): Element[] {
  return members.toSorted((a, b) => Buffer.compare(encode(a), encode(b)));
}

export function setOf(members: readonly Element[]): Element {
  return new asn1js.Set({ value: sorted(members) });
}

/** What is encoded already, and must keep its bytes. asn1js's own RawData is lost inside a SEQUENCE. */
export function raw(bytes: Uint8Array): Element {
  const toBER = (_?: boolean, writer?: asn1js.ViewWriter): ArrayBuffer => {
    const { buffer } = new Uint8Array(bytes);
    writer?.write(buffer);
    return buffer;
  };
  return Object.assign(new asn1js.BaseBlock(), { toBER });
}

/** The bytes ahead of the contents of an element (X.690 section 8.1.3). */
export function header(tag: number, length: number): Buffer {
  const digits = toBytes(BigInt(length));
  return length < 0x80 ? Buffer.of(tag, length) : Buffer.of(tag, 0x80 + digits.length, ...digits);
}

/** An element from the first byte of its encoding, and its contents. */
export function tlv(tag: number, contents: Uint8Array): Element {
  return raw(Buffer.concat([header(tag, contents.length), contents]));
}

export function boolean(value: boolean): Element {
  return new asn1js.Boolean({ value });
}

export function explicit(tagNumber: number, member: Element): Element {
  return new asn1js.Constructed({ idBlock: { tagClass: CONTEXT_CLASS, tagNumber }, value: [member] });
}

export function implicitSetOf(tagNumber: number, members: readonly Element[]): Element {
  return new asn1js.Constructed({ idBlock: { tagClass: CONTEXT_CLASS, tagNumber }, value: [...members] });
}

export function implicitOctetString(tagNumber: number, bytes: Uint8Array): Element {
  return new asn1js.Primitive({ idBlock: { tagClass: CONTEXT_CLASS, tagNumber }, valueHex: bytes });
}

export function integer(value: bigint | number): Element {
  return new asn1js.Integer({ valueHex: toSignedBytes(BigInt(value)) });
}

export function integers(...values: readonly bigint[]): Element {
  return sequence(...values.map(integer));
}

export function octetString(bytes: Uint8Array): Element {
  return new asn1js.OctetString({ valueHex: bytes });
}

export function bitString(bytes: Uint8Array, unusedBits = 0): Element {
  return new asn1js.BitString({ valueHex: bytes, unusedBits });
}

export function bmpString(value: string): Element {
  return new asn1js.BmpString({ value });
}

/** Making one is slow, and those that tsl writes are few. */
const identifiers = new Map<string, Element>();

export function oid(value: string): Element {
  const identifier = identifiers.get(value) ?? new asn1js.ObjectIdentifier({ value });
  identifiers.set(value, identifier);
  return identifier;
}

export function nullValue(): Element {
  return new asn1js.Null();
}

export function algorithm(identifier: string, parameters?: Element): Element {
  return sequence(oid(identifier), parameters);
}

export function attribute(type: string, values: readonly Element[]): Element {
  return sequence(oid(type), setOf(values));
}
