/** What a declared ASN.1 type can do, and the functions that apply one to bytes. */
import { damaged, orUndefined } from '../base/errors.ts';
import { Cursor, TAG } from './cursor.ts';

export interface Type<T> {
  /** Whether an element that starts with this byte is meant to be of this type. */
  readonly accepts: (tag: number) => boolean;
  /** Finds what is wrong with an element, down to `depth` levels below it. At depth 0 only its form counts. */
  readonly check: (element: Cursor, depth: number) => Fault | undefined;
  /** The value of an element that has passed the whole check. It may share memory with the input. */
  readonly read: (element: Cursor) => T;
  /** The DER of a value. It is empty for a field that is left out. */
  write(value: T): Buffer;
  /** Whether a SEQUENCE may lack it, and what it then reads as. */
  readonly absent?: { readonly value: T };
}

export type Decoded<D> = D extends Type<infer T> ? T : never;

export interface Fault {
  /** The names of the fields that lead to it. */
  readonly path: readonly string[];
  readonly problem: string;
}

export const MALFORMED: Fault = { path: [], problem: 'is malformed' };
export const MISSING: Fault = { path: [], problem: 'is missing or malformed' };

/** Deeper than any declaration. */
const WHOLE = 1000;

/** BER may give most types in either form. Where it may not, the type's check says so. */
export const inEitherForm = (wanted: number) => (tag: number) => (tag | TAG.constructed) === (wanted | TAG.constructed);

export function faultIn(type: Type<unknown>, element: Cursor, depth = WHOLE): Fault | undefined {
  return type.accepts(element.tag) ? type.check(element, depth) : MISSING;
}

/** Decodes the element at the start of `bytes`. Like OpenSSL, it ignores what follows. */
export function decode<T>(type: Type<T>, bytes: Buffer | undefined): T {
  const element = bytes && Cursor.at(bytes);
  const fault = element ? faultIn(type, element) : MISSING;
  if (element && !fault) return type.read(element);
  const { path, problem } = fault ?? MISSING;
  throw damaged(`${path.length > 0 ? `the field ${path.join('.')}` : 'a part'} of its ASN.1 structure ${problem}`);
}

/** Whether the bytes start with an element of this type. With a `depth`, only the tags down to it are compared. */
export function fits(type: Type<unknown>, bytes: Buffer | undefined, depth = WHOLE): boolean {
  // Most bytes that are no ASN.1 at all are turned away before they can cost an exception.
  if (!bytes || !type.accepts(bytes[0] ?? 0)) return false;
  return orUndefined(() => !type.check(Cursor.at(bytes), depth)) ?? false;
}

export function encode<T>(type: Type<T>, value: NoInfer<T>): Buffer {
  return type.write(value);
}
