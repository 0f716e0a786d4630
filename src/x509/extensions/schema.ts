/**
 * ASN.1 types as values that decode. Whether an extension is malformed decides both how it is printed and whether a
 * chain verifies, so the line has to run where OpenSSL draws it. A tree from asn1js cannot give that: it checks the
 * inside of an ANY, which OpenSSL leaves alone, and lets padded integers and stray members pass.
 */
import { bitsIn, isMinimalInteger, isOid, oidIn } from '../../asn1/contents.ts';
import { LONGEST_OID, readHeader, TAG } from '../../asn1/framing.ts';
import { STRING_TAG } from '../../asn1/strings.ts';
import { fromBytes } from '../../base/bigint.ts';
import { damaged, type TslError } from '../../base/errors.ts';
import { enforceLimit, LIMITS } from '../../base/limits.ts';

/** An element whose type is known only by the first byte of its encoding. */
export interface Value {
  readonly tag: number;
  readonly contents: Buffer;
}

interface Item extends Value {
  readonly bytes: Buffer;
  /** Shared by all the items of one input. */
  readonly tally: { elements: number };
}

export interface Type<T> {
  readonly accepts: (tag: number) => boolean;
  readonly decode: (item: Item) => T;
  readonly isOptional?: boolean;
}

export type Decoded<T> = T extends Type<infer Result> ? Result : never;

export const CONTEXT = 0x80;
const DEEPEST_STRING = 5;

const malformed = (what: string): TslError => damaged(`${what} is malformed`);
const isConstructed = (tag: number): boolean => (tag & TAG.constructed) !== 0;
const inEitherForm = (wanted: number) => (tag: number) => (tag | TAG.constructed) === (wanted | TAG.constructed);

function itemAt(bytes: Buffer, offset: number, tally: Item['tally']): Item {
  enforceLimit(++tally.elements, LIMITS.asn1Elements, 'ASN.1 elements');
  const { tag, start, length } = readHeader(bytes, offset);
  const end = length === undefined ? endOfIndefinite(bytes, offset) : start + length;
  if (end > bytes.length) throw damaged('an ASN.1 element overruns its parent');
  const contents = bytes.subarray(start, length === undefined ? end - 2 : end);
  return { tag, contents, bytes: bytes.subarray(offset, end), tally };
}

function endOfIndefinite(bytes: Buffer, offset: number): number {
  let [position, open] = [offset, 0];
  do {
    const { tag, start, length } = readHeader(bytes, position);
    if (length === undefined && !isConstructed(tag)) throw malformed('a length');
    if (length === undefined) open++;
    else if (tag === 0 && bytes[position + 1] === 0) open--;
    position = start + (length ?? 0);
  } while (open > 0);
  return position;
}

function itemsIn({ contents, tally }: Item): Item[] {
  const items: Item[] = [];
  for (let offset = 0; offset < contents.length; offset += items.at(-1)?.bytes.length ?? 0)
    items.push(itemAt(contents, offset, tally));
  return items;
}

function decodeItem<T>(type: Type<T>, item: Item | undefined): T {
  if (!item || !type.accepts(item.tag)) throw damaged('a field is missing from its ASN.1 structure');
  return type.decode(item);
}

/** Like OpenSSL, it ignores what follows the first element. */
export function decode<T>(type: Type<T>, bytes: Buffer): T {
  return decodeItem(type, itemAt(bytes, 0, { elements: 0 }));
}

/** `convert` also gets the element as it stood in the input. */
export function map<T, U>(type: Type<T>, convert: (value: T, bytes: Buffer) => U): Type<U> {
  return { ...type, decode: (item) => convert(type.decode(item), item.bytes) };
}

export function optional<T>(type: Type<T>): Type<T | undefined> {
  return { ...type, isOptional: true };
}

/** Not for a CHOICE, which needs its own tag. */
export function implicit<T>(number: number, type: Type<T>): Type<T> {
  return { ...type, accepts: inEitherForm(CONTEXT | number) };
}

export function explicit<T>(number: number, type: Type<T>): Type<T> {
  const wrapper = implicit(number, sequence({ inner: type }));
  return map(wrapper, ({ inner }) => inner);
}

export function choice<T>(...types: readonly Type<T>[]): Type<T> {
  const typeFor = (tag: number): Type<T> | undefined => types.find(({ accepts }) => accepts(tag));
  return {
    accepts: (tag) => typeFor(tag) !== undefined,
    decode: (item) => decodeItem(typeFor(item.tag) ?? NOTHING, item),
  };
}

const NOTHING: Type<never> = choice();

export function sequence<T extends object>(members: { readonly [Name in keyof T]: Type<T[Name]> }): Type<Readonly<T>> {
  const types = Object.entries<Type<unknown>>(members);
  const decodeMembers = (item: Item): T => {
    if (!isConstructed(item.tag)) throw malformed('a SEQUENCE');
    const rest = itemsIn(item).reverse();
    const values = types.map(([name, type]) => {
      const next = rest.at(-1);
      const isAbsent = type.isOptional === true && !(next && type.accepts(next.tag));
      return [name, isAbsent ? undefined : decodeItem(type, rest.pop())];
    });
    if (rest.length > 0) throw damaged('its ASN.1 structure has a field too many');
    return Object.fromEntries(values) as T;
  };
  return { accepts: inEitherForm(TAG.sequence), decode: decodeMembers };
}

/** OpenSSL does not ask that a list be marked as constructed, or that it have a member. */
export function sequenceOf<T>(type: Type<T>, tag: number = TAG.sequence): Type<T[]> {
  return { accepts: inEitherForm(tag), decode: (item) => itemsIn(item).map((member) => decodeItem(type, member)) };
}

function primitive<T>(tag: number, convert: (contents: Buffer) => T): Type<T> {
  const decodeContents = (item: Item): T => {
    if (isConstructed(item.tag)) throw malformed('a primitive value');
    return convert(item.contents);
  };
  return { accepts: inEitherForm(tag), decode: decodeContents };
}

/** BER may split a string into pieces, and those again. */
function joined(item: Item, depth = 0): Buffer {
  if (!isConstructed(item.tag)) return item.contents;
  if (depth > DEEPEST_STRING) throw malformed('a string');
  const pieces = itemsIn(item);
  if (pieces.some(({ tag, contents }) => tag === 0 && contents.length === 0)) throw malformed('a string');
  return Buffer.concat(pieces.map((piece) => joined(piece, depth + 1)));
}

export function bytes(tag: number): Type<Buffer> {
  const width = tag === STRING_TAG.bmp ? 2 : tag === STRING_TAG.universal ? 4 : 1;
  return map({ accepts: inEitherForm(tag), decode: joined }, (contents) => {
    if (contents.length % width !== 0) throw malformed('a string');
    return contents;
  });
}

/** With one byte to a character, whatever the type of string. */
export function text(tag: number): Type<string> {
  return map(bytes(tag), (contents) => contents.toString('latin1'));
}

function decodeInteger(contents: Buffer): bigint {
  if (!isMinimalInteger(contents)) throw malformed('an INTEGER');
  return BigInt.asIntN(8 * contents.length, fromBytes(contents));
}

function decodeOid(contents: Buffer): string {
  if (contents.length > LONGEST_OID || !isOid(contents)) throw malformed('an OBJECT IDENTIFIER');
  return oidIn(contents);
}

export const integer = primitive(TAG.integer, decodeInteger);
export const enumerated = primitive(TAG.enumerated, decodeInteger);
export const oid = primitive(TAG.oid, decodeOid);
export const octetString = bytes(TAG.octetString);
export const ia5String = text(STRING_TAG.ia5);
export const utf8String = text(STRING_TAG.utf8);

/** RFC 5280 section 4.1.2.4. */
export const directoryString = choice(
  ...(['t61', 'printable', 'universal', 'utf8', 'bmp'] as const).map((type) => text(STRING_TAG[type])),
);

export const boolean = primitive(TAG.boolean, (contents) => {
  if (contents.length !== 1) throw malformed('a BOOLEAN');
  return contents[0] !== 0;
});

export const nullValue = primitive(TAG.null, (contents) => {
  if (contents.length > 0) throw malformed('a NULL');
  return null;
});

/** Unused bits read as zero. */
export const bitString = map(bytes(TAG.bitString), (contents) => {
  const unused = contents[0] ?? 8;
  if (unused > 7) throw malformed('a BIT STRING');
  return { bits: bitsIn(contents), unused };
});

/** A BIT STRING whose bits have these names. Any further bits are dropped. */
export function namedBits<Name extends string>(names: readonly Name[]): Type<ReadonlySet<Name>> {
  return map(bitString, ({ bits }) => new Set(names.filter((_, i) => (bits[i >> 3] ?? 0) & (0x80 >> (i & 7)))));
}

const CHECKED_IN_ANY = choice<unknown>(boolean, integer, bitString, nullValue, oid, enumerated);

/** A simple value must be well formed. A structure, and whatever has a tag of its own, stays closed. */
export const any: Type<Value> = {
  accepts: () => true,
  decode(item) {
    const { tag, contents } = item;
    const plain = tag & ~TAG.constructed;
    if (tag === TAG.sequence || tag === TAG.set || plain >= 0x1f) return { tag, contents };
    if ((tag === 0 && contents.length === 0) || [TAG.sequence, TAG.set].some((list) => inEitherForm(list)(tag)))
      throw malformed('a value');
    if (CHECKED_IN_ANY.accepts(tag)) CHECKED_IN_ANY.decode(item);
    return { tag: plain, contents: bytes(plain).decode(item) };
  },
};
