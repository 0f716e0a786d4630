/** The encoding of single DER elements, through asn1js. The declarations of schema.ts combine them. */
import * as asn1js from 'asn1js';
import { toSignedBytes } from '../base/bigint.ts';
import { memoized } from '../base/collections.ts';
import { TAG } from './cursor.ts';

const encoded = (block: asn1js.BaseBlock): Buffer => Buffer.from(block.toBER());

/** Encodes the tag and length of an element. `number` gives a tag number that does not fit in the first byte. */
export function header(tag: number, length: number, number = tag & TAG.number): Buffer {
  const idBlock = { tagClass: 1 + (tag >> 6), tagNumber: number, isConstructed: (tag & TAG.constructed) !== 0 };
  const block = new asn1js.BaseBlock({ idBlock, lenBlock: { length, longFormUsed: length > 0x7f } });
  return Buffer.concat([new Uint8Array(block.idBlock.toBER()), new Uint8Array(block.lenBlock.toBER())]);
}

/** Returns the total number of bytes in `parts`. */
export const lengthOf = (parts: readonly Uint8Array[]): number => parts.reduce((sum, { length }) => sum + length, 0);

/** Headers are cached, since creating an asn1js block is slow and a batch or a long list repeats the same few. */
const headerCache = new Map<number, Buffer>();
const MAX_CACHED_HEADERS = 4096;

/** Encodes an element whose contents are the concatenation of `parts`. */
export function element(tag: number, parts: readonly Uint8Array[]): Buffer {
  const length = lengthOf(parts);
  const key = 0x100 * length + tag;
  const start = headerCache.get(key) ?? header(tag, length);
  if (headerCache.size < MAX_CACHED_HEADERS) headerCache.set(key, start);
  // A CRL may have millions of small elements, for which Buffer.concat is slower than this loop.
  const whole = Buffer.allocUnsafe(start.length + length);
  whole.set(start);
  let end = start.length;
  for (const part of parts) {
    whole.set(part, end);
    end += part.length;
  }
  return whole;
}

export const boolean = (value: boolean): Buffer => encoded(new asn1js.Boolean({ value }));
export const nullValue = (): Buffer => encoded(new asn1js.Null());
export const integer = (value: bigint): Buffer => element(TAG.integer, [toSignedBytes(value)]);
export const enumerated = (value: bigint): Buffer => element(TAG.enumerated, [toSignedBytes(value)]);
export const bmpString = (value: string): Buffer => encoded(new asn1js.BmpString({ value }));
export const bitString = (bits: Uint8Array, unused: number): Buffer =>
  element(TAG.bitString, [Buffer.of(unused), bits]);

/** Encoded OIDs are cached, since encoding one is slow and tsl writes only a few different ones. */
export const oid = memoized((value: string): Buffer => encoded(new asn1js.ObjectIdentifier({ value })));
