/** Types that share the encoding of another type, but decode to a different value or check more or less of it. */
import { memoized } from '../base/collections.ts';
import { MALFORMED, type Type } from './type.ts';

/** Declares a type that is encoded like `type`, and converts its values with the two functions. */
export function map<T, U>(type: Type<T>, fromInner: (value: T) => U, toInner: (value: U) => T): Type<U> {
  return {
    accepts: type.accepts,
    check: type.check,
    read: (element) => fromInner(type.read(element)),
    write: (value) => type.write(toInner(value)),
  };
}

/** Wraps the value of `type` in an object with one field, since the alternatives of a CHOICE must be objects. */
export function named<Name extends string, T>(name: Name, type: Type<T>): Type<Readonly<Record<Name, T>>> {
  return map(
    type,
    (value) => ({ [name]: value }) as Record<Name, T>,
    (record) => record[name],
  );
}

/** Restricts `type`, so that an element is malformed unless its value passes `isValid`. */
export function constrained<T>(type: Type<T>, isValid: (value: T) => boolean): Type<T> {
  return {
    ...type,
    check: (element, depth) =>
      type.check(element, depth) ?? (depth === 0 || isValid(type.read(element)) ? undefined : MALFORMED),
  };
}

/** Declares a type that is checked like `type`, but whose value is the element's original encoding. */
export function encoded(type: Type<unknown>): Type<Buffer> {
  return { accepts: type.accepts, check: type.check, read: (element) => element.encoding, write: (bytes) => bytes };
}

/**
 * Declares a type of which only the tag is checked, and whose value is the element's original encoding. Code that needs
 * the contents decodes them later, so an error in them does not affect the rest of the structure.
 */
export function unchecked(type: Type<unknown>): Type<Buffer> {
  return { ...encoded(type), check: () => undefined };
}

/** Declares a type whose values recur in a long list. Each object is encoded only once, so it must not be changed. */
export function shared<T extends object>(type: Type<T>): Type<T> {
  return { ...type, write: memoized((value: T) => type.write(value), new WeakMap()) };
}

/** Adds the element's original encoding to the value of `type`, as `bytes`. Encoding writes those bytes unchanged. */
export function keepingBytes<T extends object>(type: Type<T>): Type<T & { readonly bytes: Buffer }> {
  return {
    accepts: type.accepts,
    check: type.check,
    read: (element) => ({ ...type.read(element), bytes: element.encoding }),
    write: ({ bytes }) => bytes,
  };
}
