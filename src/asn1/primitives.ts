/** The universal types of ASN.1, each as strict as OpenSSL is with it. */
import { fromBytes } from '../base/bigint.ts';
import { enforceLimit, LIMITS } from '../base/limits.ts';
import { decodeBits, isMinimalInteger, isOid, decodeOid } from './contents.ts';
import { TAG, type Cursor } from './cursor.ts';
import * as der from './der.ts';
import { STRING_TAG } from './strings.ts';
import { inEitherForm, MALFORMED, type Type } from './type.ts';
import { constrained, encoded, map } from './views.ts';

/** OIDs in real use are shorter than 40 bytes. */
const MAX_OID_LENGTH = 256;
/** OpenSSL limits the nesting of a constructed string to this depth. */
const MAX_STRING_DEPTH = 5;

function primitive<T>(
  tag: number,
  isValid: (element: Cursor) => boolean,
  read: Type<T>['read'],
  write: Type<T>['write'],
): Type<T> {
  const check: Type<T>['check'] = (element, depth) =>
    !element.isConstructed && (depth === 0 || isValid(element)) ? undefined : MALFORMED;
  return { accepts: inEitherForm(tag), check, read, write };
}

function signedValue({ bytes, start, contentsEnd }: Cursor): bigint {
  const length = contentsEnd - start;
  if (length <= 6) return BigInt(bytes.readIntBE(start, length));
  return BigInt.asIntN(8 * length, fromBytes(bytes.subarray(start, contentsEnd)));
}

export const integer = primitive(TAG.integer, isMinimalInteger, signedValue, der.integer);
export const enumerated = primitive(TAG.enumerated, isMinimalInteger, signedValue, der.enumerated);

/** An INTEGER in a key is never negative. As in OpenSSL, it may be padded or empty, or lack its sign byte. */
export const unsigned = primitive(
  TAG.integer,
  () => true,
  ({ contents }) => fromBytes(contents),
  der.integer,
);

/** A count or size decodes to a plain number, which the caller must check against its own limit. */
export const count = map(unsigned, Number, BigInt);

export const boolean = primitive(
  TAG.boolean,
  ({ start, contentsEnd }) => contentsEnd === start + 1,
  ({ bytes, start }) => bytes[start] !== 0,
  der.boolean,
);
export const nullValue = primitive(
  TAG.null,
  ({ start, contentsEnd }) => contentsEnd === start,
  () => null,
  der.nullValue,
);
export const oid = primitive(
  TAG.oid,
  (element) => element.contentsEnd - element.start <= MAX_OID_LENGTH && isOid(element),
  decodeOid,
  der.oid,
);

/** Visits each piece of a string, which BER may split at several levels. Reports whether all are well formed. */
function visitPieces(element: Cursor, visit: (piece: Cursor) => void, depth = 0): boolean {
  if (!element.isConstructed) {
    visit(element);
    return true;
  }
  for (const piece = element.members(); piece.next();) {
    const isEnd = piece.tag === 0 && piece.start === piece.contentsEnd;
    if (isEnd || depth > MAX_STRING_DEPTH || !visitPieces(piece, visit, depth + 1)) return false;
  }
  return true;
}

/** Returns the contents of a string, with its pieces concatenated if it is constructed. */
function joinPieces(element: Cursor): Buffer {
  if (!element.isConstructed) return element.contents;
  const whole = Buffer.allocUnsafe(element.contentsEnd - element.start);
  let length = 0;
  visitPieces(element, ({ bytes, start, contentsEnd }) => (length += bytes.copy(whole, length, start, contentsEnd)));
  return whole.subarray(0, length);
}

/** Checks the pieces and the length of a string. `type` is its universal tag, which sets the width of a character. */
function checkString(type: number, element: Cursor, depth: number): typeof MALFORMED | undefined {
  const width = type === STRING_TAG.bmp ? 2 : type === STRING_TAG.universal ? 4 : 1;
  if (depth === 0 || (width === 1 && !element.isConstructed)) return undefined;
  let length = 0;
  let pieces = 0;
  const isWellFormed = visitPieces(element, ({ start, contentsEnd }) => {
    enforceLimit(++pieces, LIMITS.asn1Pieces, 'pieces in one ASN.1 element');
    length += contentsEnd - start;
  });
  return isWellFormed && length % width === 0 ? undefined : MALFORMED;
}

function stringType(tag: number): Type<Buffer> {
  return {
    accepts: inEitherForm(tag),
    check: (element, depth) => checkString(tag, element, depth),
    read: joinPieces,
    write: (contents) => der.element(tag, [contents]),
  };
}

export const octetString = stringType(TAG.octetString);

/** Declares a string of one type. Its value is its bytes, undecoded, in a Latin-1 string. */
export function text(tag: number): Type<string> {
  return map(
    stringType(tag),
    (contents) => contents.toString('latin1'),
    (value) => Buffer.from(value, 'latin1'),
  );
}

export const ia5String = text(STRING_TAG.ia5);
export const utf8String = text(STRING_TAG.utf8);

/** Declares a CHOICE of string types. Its value is the tag and the undecoded bytes, in a Latin-1 string. */
export function oneStringOf(...tags: readonly number[]): Type<{ readonly tag: number; readonly text: string }> {
  return {
    accepts: (tag) => tags.includes(tag & ~TAG.constructed),
    check: (element, depth) => checkString(element.number, element, depth),
    read: (element) => ({ tag: element.number, text: joinPieces(element).toString('latin1') }),
    write: ({ tag, text }) => der.element(tag, [Buffer.from(text, 'latin1')]),
  };
}

/** A Bits is the value of a BIT STRING: its bytes, and the number of unused bits in the last byte. */
export interface Bits {
  /** The unused bits read as zero. */
  readonly bits: Buffer;
  readonly unused: number;
}

export const bitString: Type<Bits> = {
  ...constrained(stringType(TAG.bitString), (contents) => (contents[0] ?? 8) < 8),
  absent: undefined,
  read(element) {
    const contents = joinPieces(element);
    return { bits: decodeBits(contents), unused: contents[0] ?? 0 };
  },
  write: ({ bits, unused }) => der.bitString(bits, unused),
};

/** A BIT STRING that holds whole bytes, such as a key, decodes to just those bytes. */
export const bitBytes = map(
  bitString,
  ({ bits }) => bits,
  (bits) => ({ bits, unused: 0 }),
);

/** Returns a BIT STRING with these positions set and no trailing zero bits (X.690 section 11.2.2). */
export function bitsAt(positions: readonly number[]): Bits {
  const length = positions.reduce((most, position) => Math.max(most, position + 1), 0);
  const bits = Buffer.alloc(Math.ceil(length / 8));
  for (const position of positions) bits[position >> 3] = bits.readUInt8(position >> 3) | (0x80 >> (position & 7));
  return { bits, unused: 8 * bits.length - length };
}

/** Declares a BIT STRING whose bits have these names. Any further bits are dropped. */
export function namedBits<Name extends string>(names: readonly Name[]): Type<ReadonlySet<Name>> {
  return map<Bits, ReadonlySet<Name>>(
    bitString,
    ({ bits }) => new Set(names.filter((_, i) => (bits[i >> 3] ?? 0) & (0x80 >> (i & 7)))),
    (set) => bitsAt([...set].map((name) => names.indexOf(name))),
  );
}

/** A Value is an element whose type is known only from its first byte. The pieces of a string are concatenated. */
export interface Value {
  readonly tag: number;
  readonly contents: Buffer;
}

const CHECKED_IN_ANY = [boolean, integer, bitString, nullValue, oid, enumerated];
/** Reports whether ANY leaves the contents unchecked: a SEQUENCE, a SET, or a non-universal or multi-byte tag. */
const isOpaque = (tag: number): boolean =>
  tag === TAG.sequence || tag === TAG.set || (tag & ~TAG.constructed) >= TAG.number;

/** In an ANY, a simple value must be well formed. The contents of a structure or a tagged value are not examined. */
export const anyValue: Type<Value> = {
  accepts: () => true,
  check(element, depth) {
    const { tag, number } = element;
    if (depth === 0 || isOpaque(tag)) return undefined;
    if ((tag === 0 && element.start === element.contentsEnd) || isOpaque(tag | TAG.constructed)) return MALFORMED;
    const type = number <= TAG.enumerated ? CHECKED_IN_ANY.find(({ accepts }) => accepts(tag)) : undefined;
    return type ? type.check(element, depth) : checkString(number, element, depth);
  },
  read: (element) =>
    isOpaque(element.tag)
      ? { tag: element.tag, contents: element.contents }
      : { tag: element.number, contents: joinPieces(element) },
  write: ({ tag, contents }) => der.element(tag, [contents]),
};

/** This form of ANY decodes to the element's encoding. */
export const any = encoded(anyValue);
