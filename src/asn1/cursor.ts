/** The one walk over the tags and lengths of BER (X.690 section 8.1). It reads in place, and builds no tree. */
import { damaged, truncated, type TslError } from '../base/errors.ts';
import { enforceLimit, LIMITS } from '../base/limits.ts';

/** The first bytes of encodings. */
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
  /** The class of tags such as [0]. */
  context: 0x80,
  /** The bits for the number. With all of them set, the number follows in further bytes. */
  number: 0x1f,
} as const;

export const INDEFINITE = 0x80;

const cutShort = (): TslError => truncated('its ASN.1 structure ends early');

/** Stands on one element, and moves on to the next at the same level. All offsets are within `bytes`. */
export class Cursor {
  /** The first byte of the element's encoding, and the number of its tag. */
  tag = 0;
  number = 0;
  /** Where the element starts, and where its contents do. */
  offset = 0;
  start = 0;
  /** Where its contents end, and where the element does. They differ by the two zeros after an indefinite length. */
  stop = 0;
  end: number;
  isIndefinite = false;

  readonly bytes: Buffer;
  /** Where the parent's contents end. Without a parent, it lies beyond the input. */
  readonly limit: number;
  /** How many members of lists the cursors of one input have counted. */
  readonly tally: { members: number };

  constructor(bytes: Buffer, from = 0, limit = bytes.length + 1, tally = { members: 0 }) {
    this.bytes = bytes;
    this.end = from;
    this.limit = limit;
    this.tally = tally;
  }

  /** A cursor on the element at `offset`. */
  static at(bytes: Buffer, offset = 0): Cursor {
    const cursor = new Cursor(bytes, offset);
    cursor.next();
    return cursor;
  }

  get isConstructed(): boolean {
    return (this.tag & TAG.constructed) !== 0;
  }

  get contents(): Buffer {
    return this.bytes.subarray(this.start, this.stop);
  }

  get encoding(): Buffer {
    return this.bytes.subarray(this.offset, this.end);
  }

  /** Compares the contents in place. */
  holds(contents: Buffer): boolean {
    const { bytes, start, stop } = this;
    let same = 0;
    if (stop - start === contents.length)
      while (same < contents.length && bytes[start + same] === contents[same]) same++;
    return same === stop - start && same === contents.length;
  }

  /** A cursor that stands before the first member of this element. */
  members(tally = this.tally): Cursor {
    return new Cursor(this.bytes, this.start, this.stop, tally);
  }

  /** Moves to the next element, which must fit its parent. Returns false if there is none. */
  next(): boolean {
    if (this.end >= this.limit) return false;
    this.readHeader(this.end);
    if (this.isIndefinite) this.findEnd();
    if (this.end <= this.limit && this.end <= this.bytes.length) return true;
    throw this.limit > this.bytes.length ? cutShort() : damaged('an ASN.1 element overruns its parent');
  }

  /** Reads only a tag and a length. For an indefinite length, the element then seems to end where its contents start. */
  readHeader(offset: number): this {
    this.offset = this.start = offset;
    this.tag = this.nextByte();
    this.number = this.tag & TAG.number;
    if (this.number === TAG.number) this.readTagNumber();
    let length = this.nextByte();
    this.isIndefinite = length === INDEFINITE;
    if (length >= INDEFINITE) {
      let count = length - INDEFINITE;
      if (count > 8 || (count === 0 && !this.isConstructed)) throw damaged('an ASN.1 length is out of range');
      for (length = 0; count > 0; count--) length = 256 * length + this.nextByte();
    }
    this.stop = this.end = this.start + length;
    return this;
  }

  private nextByte(): number {
    const byte = this.bytes[this.start++];
    if (byte === undefined) throw cutShort();
    return byte;
  }

  /** Section 8.1.2.4. */
  private readTagNumber(): void {
    this.number = 0;
    for (let byte = 0x80; byte >= 0x80; this.number = 128 * this.number + (byte & 0x7f)) {
      if (this.number >= 2 ** 24) throw damaged('an ASN.1 tag is out of range');
      byte = this.nextByte();
    }
  }

  /** Steps over whatever has a length, up to the two zeros that close this element. */
  private findEnd(): void {
    const inner = new Cursor(this.bytes, this.start);
    for (let open = 1, pieces = 0; open > 0;) {
      enforceLimit(open, LIMITS.asn1Depth, 'levels of ASN.1 nesting');
      enforceLimit(++pieces, LIMITS.asn1Pieces, 'pieces in one ASN.1 element');
      inner.readHeader(inner.end);
      if (inner.isIndefinite) open++;
      else if (inner.tag === 0 && inner.end === inner.offset + 2) open--;
    }
    [this.stop, this.end] = [inner.offset, inner.end];
  }
}

/** Throws unless every element within fits its parent, and all are within the limits for a structure that is unknown. */
export function checkFraming(element: Cursor, depth = 1): void {
  enforceLimit(depth, LIMITS.asn1Depth, 'levels of ASN.1 nesting');
  enforceLimit(++element.tally.members, LIMITS.asn1Elements, 'ASN.1 elements');
  if (element.isConstructed) for (const member = element.members(); member.next();) checkFraming(member, depth + 1);
}

/** Whether the bytes start like a key, a certificate or their kin: a SEQUENCE that opens with a likely member. */
export function startsLikeDer(bytes: Uint8Array): boolean {
  const length = bytes[1] ?? 1;
  const member = bytes[length > INDEFINITE ? 2 + length - INDEFINITE : 2] ?? TAG.sequence;
  const likely: readonly number[] = [TAG.integer, TAG.sequence, TAG.oid, TAG.octetString];
  return bytes[0] === TAG.sequence && length > 0 && length <= INDEFINITE + 4 && likely.includes(member);
}

/** How long such a SEQUENCE says that it is, by its first six bytes. */
export function statedLength(bytes: Buffer): number | undefined {
  if (bytes.length < 6 || !startsLikeDer(bytes)) return undefined;
  const { isIndefinite, end } = new Cursor(bytes).readHeader(0);
  return isIndefinite ? undefined : end;
}
