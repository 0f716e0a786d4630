/**
 * A walk over the tags and lengths of BER (X.690 section 8.1), made before asn1js builds a tree. It applies the
 * limits, and tells a truncated input from a damaged one, which asn1js does only in the words of its errors.
 */
import { damaged, truncated, type TslError } from '../base/errors.ts';
import { enforceLimit, LIMITS } from '../base/limits.ts';

export const TAG = {
  boolean: 0x01,
  integer: 0x02,
  bitString: 0x03,
  octetString: 0x04,
  null: 0x05,
  oid: 0x06,
  enumerated: 0x0a,
  sequence: 0x30,
  set: 0x31,
  /** A bit of any tag. */
  constructed: 0x20,
} as const;

const HIGH_TAG_NUMBER = 0x1f;
const INDEFINITE = 0x80;
const RELATIVE_OID = 0x0d;
/** asn1js needs quadratic time for an identifier. Real ones stay under 40 bytes. */
export const LONGEST_OID = 256;

export interface Header {
  readonly tag: number;
  /** Where the contents start. */
  readonly start: number;
  /** Undefined for the indefinite form. */
  readonly length: number | undefined;
}

const cutShort = (): TslError => truncated('its ASN.1 structure ends early');

export function readHeader(bytes: Uint8Array, offset: number): Header {
  const next = (): number => {
    const byte = bytes[offset++];
    if (byte === undefined) throw cutShort();
    return byte;
  };
  const tag = next();
  if ((tag & HIGH_TAG_NUMBER) === HIGH_TAG_NUMBER && next() >= 0x80) throw damaged('an ASN.1 tag is out of range');
  const first = next();
  if (first === INDEFINITE) return { tag, start: offset, length: undefined };
  if (first < INDEFINITE) return { tag, start: offset, length: first };
  if (first > INDEFINITE + 8) throw damaged('an ASN.1 length is out of range');
  let length = 0;
  for (let i = INDEFINITE; i < first; i++) length = 256 * length + next();
  return { tag, start: offset, length };
}

/** The length of the element at the start of `bytes`, once every element in it is known to fit its parent. */
export function measureElement(bytes: Uint8Array): number {
  let elements = 0;

  function skip(offset: number, parentEnd: number | undefined, depth: number): number {
    enforceLimit(depth, LIMITS.asn1Depth, 'levels of ASN.1 nesting');
    enforceLimit(++elements, LIMITS.asn1Elements, 'ASN.1 elements');
    const { tag, start, length } = readHeader(bytes, offset);
    const end = start + (length ?? 2);
    if (end > (parentEnd ?? Infinity)) throw damaged('an ASN.1 element overruns its parent');
    if (end > bytes.length) throw cutShort();

    if (!(tag & TAG.constructed)) {
      const longest = tag === TAG.oid || tag === RELATIVE_OID ? LONGEST_OID : Infinity;
      if (length === undefined || length > longest) throw damaged('an ASN.1 length is out of range');
      return end;
    }
    let position = start;
    if (length === undefined) {
      while (bytes[position] !== 0 || bytes[position + 1] !== 0) position = skip(position, parentEnd, depth + 1);
      return position + 2;
    }
    while (position < end) position = skip(position, end, depth + 1);
    if (position > end) throw damaged('an ASN.1 element overruns its parent');
    return end;
  }

  return skip(0, undefined, 1);
}

/** Whether the bytes start like a key, a certificate or their kin: a SEQUENCE that opens with a likely member. */
export function startsLikeDer(bytes: Uint8Array): boolean {
  const length = bytes[1] ?? 1;
  const member = bytes[length > INDEFINITE ? 2 + length - INDEFINITE : 2] ?? TAG.sequence;
  const likely: readonly number[] = [TAG.integer, TAG.sequence, TAG.oid, TAG.octetString];
  return bytes[0] === TAG.sequence && length > 0 && length <= INDEFINITE + 4 && likely.includes(member);
}

/** How long such a SEQUENCE says that it is, by its first six bytes. */
export function statedLength(bytes: Uint8Array): number | undefined {
  if (bytes.length < 6 || !startsLikeDer(bytes)) return undefined;
  const { start, length } = readHeader(bytes, 0);
  return length === undefined ? undefined : start + length;
}
