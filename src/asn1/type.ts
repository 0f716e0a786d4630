/** The interface of a declared ASN.1 type, and the functions that apply such a type to bytes. */
import { damaged, orUndefined } from '../base/errors.ts';
import { Cursor, TAG } from './cursor.ts';

/** A Type recognises, checks, decodes and encodes the elements whose values have the type T. */
export interface Type<T> {
  /** Reports whether an element that starts with this byte is meant to be of this type. */
  readonly accepts: (tag: number) => boolean;
  /** Returns what is wrong with an element, looking `depth` levels into it. Depth 0 checks only the constructed bit. */
  readonly check: (element: Cursor, depth: number) => Fault | undefined;
  /** Returns the value of an element that has passed the full check. The value may share memory with the input. */
  readonly read: (element: Cursor) => T;
  /** Returns the DER of a value, or no bytes for a field that is omitted. */
  write(value: T): Buffer;
  /** If `absent` is set, a SEQUENCE may lack the field, which then reads as `absent.value`. */
  readonly absent?: { readonly value: T };
}

/** Decoded gives the type of the values that a declaration decodes to. */
export type Decoded<D> = D extends Type<infer T> ? T : never;

/** A Fault says what is wrong with an element, and where. */
export interface Fault {
  /** The path lists the names of the fields that lead to the faulty element. */
  readonly path: readonly string[];
  readonly problem: string;
}

export const MALFORMED: Fault = { path: [], problem: 'is malformed' };
export const MISSING: Fault = { path: [], problem: 'is missing or malformed' };

/** This depth exceeds the depth of any declaration, so a check with it covers the whole element. */
const FULL_DEPTH = 1000;

/**
 * Returns a test that matches a tag in primitive or constructed form, since BER allows both for most types. A type that
 * allows only one form rejects the other in its check.
 */
export const inEitherForm = (wanted: number) => (tag: number) => (tag | TAG.constructed) === (wanted | TAG.constructed);

/** Returns what is wrong with an element's tag or contents, or undefined if it is a valid `type`. */
export function findFault(type: Type<unknown>, element: Cursor, depth = FULL_DEPTH): Fault | undefined {
  return type.accepts(element.tag) ? type.check(element, depth) : MISSING;
}

/** Decodes the element at the start of `bytes`. Like OpenSSL, it ignores what follows. */
export function decode<T>(type: Type<T>, bytes: Buffer | undefined): T {
  const element = bytes && Cursor.at(bytes);
  const fault = element ? findFault(type, element) : MISSING;
  if (element && !fault) return type.read(element);
  const { path, problem } = fault ?? MISSING;
  throw damaged(`${path.length > 0 ? `the field ${path.join('.')}` : 'a part'} of its ASN.1 structure ${problem}`);
}

/** Reports whether the bytes start with an element of this type. With a `depth`, only tags down to it are compared. */
export function fits(type: Type<unknown>, bytes: Buffer | undefined, depth = FULL_DEPTH): boolean {
  // Testing the tag first rejects most input that is not ASN.1 without the cost of an exception.
  if (!bytes || !type.accepts(bytes[0] ?? 0)) return false;
  return orUndefined(() => !type.check(Cursor.at(bytes), depth)) ?? false;
}

export function encode<T>(type: Type<T>, value: NoInfer<T>): Buffer {
  return type.write(value);
}
