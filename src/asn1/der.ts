/** Writes single elements of DER, through asn1js. The declarations of schema.ts put them together. */
import * as asn1js from 'asn1js';
import { toSignedBytes } from '../base/bigint.ts';
import { TAG } from './cursor.ts';

const encoded = (block: asn1js.BaseBlock): Buffer => Buffer.from(block.toBER());

/** The bytes ahead of the contents of an element. `number` is for a tag that does not fit the first byte. */
export function header(tag: number, length: number, number = tag & TAG.number): Buffer {
  const idBlock = { tagClass: 1 + (tag >> 6), tagNumber: number, isConstructed: (tag & TAG.constructed) !== 0 };
  const block = new asn1js.BaseBlock({ idBlock, lenBlock: { length, longFormUsed: length > 0x7f } });
  return Buffer.concat([new Uint8Array(block.idBlock.toBER()), new Uint8Array(block.lenBlock.toBER())]);
}

export const lengthOf = (parts: readonly Uint8Array[]): number => parts.reduce((sum, { length }) => sum + length, 0);

/** Making a block of asn1js is slow, and a batch or a long list has the same few headers again and again. */
const knownHeaders = new Map<number, Buffer>();
const MOST_KNOWN_HEADERS = 4096;

/** An element whose contents are these parts. */
export function element(tag: number, parts: readonly Uint8Array[]): Buffer {
  const length = lengthOf(parts);
  const key = 0x100 * length + tag;
  const start = knownHeaders.get(key) ?? header(tag, length);
  if (knownHeaders.size < MOST_KNOWN_HEADERS) knownHeaders.set(key, start);
  return Buffer.concat([start, ...parts]);
}

export const boolean = (value: boolean): Buffer => encoded(new asn1js.Boolean({ value }));
export const nullValue = (): Buffer => encoded(new asn1js.Null());
export const integer = (value: bigint): Buffer => element(TAG.integer, [toSignedBytes(value)]);
export const enumerated = (value: bigint): Buffer => element(TAG.enumerated, [toSignedBytes(value)]);
export const bmpString = (value: string): Buffer => encoded(new asn1js.BmpString({ value }));
export const bitString = (bits: Uint8Array, unused: number): Buffer =>
  element(TAG.bitString, [Buffer.of(unused), bits]);

/** Making one is slow, and those that tsl writes are few. */
const identifiers = new Map<string, Buffer>();

export function oid(value: string): Buffer {
  const identifier = identifiers.get(value) ?? encoded(new asn1js.ObjectIdentifier({ value }));
  identifiers.set(value, identifier);
  return identifier;
}
