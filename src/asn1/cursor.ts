/** The only reader of BER tags and lengths (X.690 section 8.1). It reads in place and builds no tree. */
import { damaged, truncated, type TslError } from '../base/errors.ts';
import { enforceLimit, LIMITS } from '../base/limits.ts';

/** A tag is the first byte of an encoding. The last three entries are masks for that byte. */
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
  /** This bit is set in the tag of a constructed element. */
  constructed: 0x20,
  /** This bit marks the context-specific class, which has tags such as [0]. */
  context: 0x80,
  /** These bits hold the tag number. If all of them are set, the number follows in further bytes. */
  number: 0x1f,
} as const;

/** A length byte of 0x80 marks an indefinite length. */
export const INDEFINITE = 0x80;

const truncatedError = (): TslError => truncated('its ASN.1 structure ends early');

/** A Cursor points at one element and advances to the next at the same level. All offsets are into `bytes`. */
export class Cursor {
  /** `tag` is the first byte of the element's encoding, and `number` is its tag number. */
  tag = 0;
  number = 0;
  /** The element starts at `offset`, and its contents start at `start`. */
  offset = 0;
  start = 0;
  /**
   * The contents end at `contentsEnd`, and the element at `end`. The two zeros that close an indefinite length lie
   * between.
   */
  contentsEnd = 0;
  end: number;
  isIndefinite = false;

  readonly bytes: Buffer;
  /** The parent's contents end at `limit`. If there is no parent, `limit` lies beyond the input. */
  readonly limit: number;
  /** The cursors of one input share a count of the list members that they have seen. */
  readonly tally: { members: number };

  constructor(bytes: Buffer, from = 0, limit = bytes.length + 1, tally = { members: 0 }) {
    this.bytes = bytes;
    this.end = from;
    this.limit = limit;
    this.tally = tally;
  }

  /** Returns a cursor on the element at `offset`. */
  static at(bytes: Buffer, offset = 0): Cursor {
    const cursor = new Cursor(bytes, offset);
    cursor.next();
    return cursor;
  }

  get isConstructed(): boolean {
    return (this.tag & TAG.constructed) !== 0;
  }

  get contents(): Buffer {
    return this.bytes.subarray(this.start, this.contentsEnd);
  }

  get encoding(): Buffer {
    return this.bytes.subarray(this.offset, this.end);
  }

  /** Reports whether the element's contents equal `contents`, without copying them. */
  holds(contents: Buffer): boolean {
    const { bytes, start, contentsEnd } = this;
    let same = 0;
    if (contentsEnd - start === contents.length)
      while (same < contents.length && bytes[start + same] === contents[same]) same++;
    return same === contentsEnd - start && same === contents.length;
  }

  /** Returns a cursor that is positioned before the first member of this element. */
  members(tally = this.tally): Cursor {
    return new Cursor(this.bytes, this.start, this.contentsEnd, tally);
  }

  /** Moves to the next element, which must fit its parent. Returns false if there is none. */
  next(): boolean {
    if (this.end >= this.limit) return false;
    this.readHeader(this.end);
    if (this.isIndefinite) this.findEnd();
    if (this.end <= this.limit && this.end <= this.bytes.length) return true;
    throw this.limit > this.bytes.length ? truncatedError() : damaged('an ASN.1 element overruns its parent');
  }

  /** Reads only a tag and a length. If the length is indefinite, `contentsEnd` and `end` are left equal to `start`. */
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
    this.contentsEnd = this.end = this.start + length;
    return this;
  }

  private nextByte(): number {
    const byte = this.bytes[this.start++];
    if (byte === undefined) throw truncatedError();
    return byte;
  }

  /** Reads a tag number that continues after the first byte (X.690 section 8.1.2.4). */
  private readTagNumber(): void {
    this.number = 0;
    for (let byte = 0x80; byte >= 0x80; this.number = 128 * this.number + (byte & 0x7f)) {
      if (this.number >= 2 ** 24) throw damaged('an ASN.1 tag is out of range');
      byte = this.nextByte();
    }
  }

  /** Finds the two zeros that close this element of indefinite length, skipping members of definite length. */
  private findEnd(): void {
    const inner = new Cursor(this.bytes, this.start);
    for (let open = 1, pieces = 0; open > 0;) {
      enforceLimit(open, LIMITS.asn1Depth, 'levels of ASN.1 nesting');
      enforceLimit(++pieces, LIMITS.asn1Pieces, 'pieces in one ASN.1 element');
      inner.readHeader(inner.end);
      if (inner.isIndefinite) open++;
      else if (inner.tag === 0 && inner.end === inner.offset + 2) open--;
    }
    [this.contentsEnd, this.end] = [inner.offset, inner.end];
  }
}

/** Throws unless each nested element fits its parent, and the depth and number of elements are within the limits. */
export function checkFraming(element: Cursor, depth = 1): void {
  enforceLimit(depth, LIMITS.asn1Depth, 'levels of ASN.1 nesting');
  enforceLimit(++element.tally.members, LIMITS.asn1Elements, 'ASN.1 elements');
  if (element.isConstructed) for (const member = element.members(); member.next();) checkFraming(member, depth + 1);
}

/** Reports whether the bytes start like a key, a certificate or the like: a SEQUENCE with a plausible first member. */
export function startsLikeDer(bytes: Uint8Array): boolean {
  const length = bytes[1] ?? 1;
  const member = bytes[length > INDEFINITE ? 2 + length - INDEFINITE : 2] ?? TAG.sequence;
  const likely: readonly number[] = [TAG.integer, TAG.sequence, TAG.oid, TAG.octetString];
  return bytes[0] === TAG.sequence && length > 0 && length <= INDEFINITE + 4 && likely.includes(member);
}

/**
 * Returns the total length that a SEQUENCE declares in its first six bytes. Returns undefined if there are fewer bytes,
 * if they fail `startsLikeDer`, or if the length is indefinite.
 */
export function statedLength(bytes: Buffer): number | undefined {
  if (bytes.length < 6 || !startsLikeDer(bytes)) return undefined;
  const { isIndefinite, end } = new Cursor(bytes).readHeader(0);
  return isIndefinite ? undefined : end;
}
