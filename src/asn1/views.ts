/** Types that have the encoding of another type, and differ in the value that they give or in how much they check. */
import { MALFORMED, type Type } from './type.ts';

/** The same type, with values of another form. */
export function map<T, U>(type: Type<T>, fromInner: (value: T) => U, toInner: (value: U) => T): Type<U> {
  return {
    accepts: type.accepts,
    check: type.check,
    read: (element) => fromInner(type.read(element)),
    write: (value) => type.write(toInner(value)),
  };
}

/** Its value is an object with this one field, as the alternatives of a CHOICE need. */
export function named<Name extends string, T>(name: Name, type: Type<T>): Type<Readonly<Record<Name, T>>> {
  return map(
    type,
    (value) => ({ [name]: value }) as Record<Name, T>,
    (record) => record[name],
  );
}

/** It is malformed unless its value passes the test. */
export function constrained<T>(type: Type<T>, isValid: (value: T) => boolean): Type<T> {
  return {
    ...type,
    check: (element, depth) =>
      type.check(element, depth) ?? (depth === 0 || isValid(type.read(element)) ? undefined : MALFORMED),
  };
}

/** It is checked, and then kept as the bytes that stood in the input. */
export function encoded(type: Type<unknown>): Type<Buffer> {
  return { accepts: type.accepts, check: type.check, read: (element) => element.encoding, write: (bytes) => bytes };
}

/** Only its tag is checked. Whoever needs its value decodes the bytes, so that a fault in them costs nothing else. */
export function unchecked(type: Type<unknown>): Type<Buffer> {
  return { ...encoded(type), check: () => undefined };
}

/** Its value has the bytes that stood in the input too, and those are what is written. */
export function keepingBytes<T extends object>(type: Type<T>): Type<T & { readonly bytes: Buffer }> {
  return {
    accepts: type.accepts,
    check: type.check,
    read: (element) => ({ ...type.read(element), bytes: element.encoding }),
    write: ({ bytes }) => bytes,
  };
}
