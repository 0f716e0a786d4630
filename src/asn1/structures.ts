/** The ASN.1 types that are made of others: SEQUENCE, lists, CHOICE and tags. */
import { enforceLimit, LIMITS } from '../base/limits.ts';
import { Cursor, TAG } from './cursor.ts';
import * as der from './der.ts';
import { findFault, inEitherForm, MALFORMED, MISSING, type Decoded, type Fault, type Type } from './type.ts';

type Members = Readonly<Record<string, Type<unknown>>>;
type OptionalName<M> = { [K in keyof M]: undefined extends Decoded<M[K]> ? K : never }[keyof M];
type Fields<M> = { readonly [K in Exclude<keyof M, OptionalName<M>>]: Decoded<M[K]> } & {
  readonly [K in OptionalName<M>]?: Decoded<M[K]>;
};

/** A Sequence is a declared SEQUENCE, whose value is an object with a field for each member. */
export interface Sequence<M> extends Type<Fields<M>> {
  /** Finds one field without decoding or checking anything, for callers that need only it or its exact bytes. */
  locate(element: Cursor, name: keyof M): Cursor | undefined;
}

const NOTHING = Buffer.alloc(0);
const EXTRA_FIELD: Fault = { path: [], problem: 'is malformed: it has a field too many' };

/** Declares a SEQUENCE that, unlike OpenSSL, ignores any members after the declared fields. */
export const extensibleSequence = <M extends Members>(members: M): Sequence<M> => sequence(members, true);

/** Declares a SEQUENCE with these fields, in order. */
export function sequence<M extends Members>(members: M, ignoresRest = false): Sequence<M> {
  const fields = Object.entries(members).map(([name, type]) => ({ name, type }));
  return {
    accepts: inEitherForm(TAG.sequence),
    check(element, depth) {
      if (!element.isConstructed) return MALFORMED;
      if (depth === 0) return undefined;
      const member = element.members();
      let hasMember = member.next();
      for (const { name, type } of fields) {
        const isPresent = hasMember && type.accepts(member.tag);
        const fault = isPresent ? type.check(member, depth - 1) : type.absent ? undefined : MISSING;
        if (fault) return { path: [name, ...fault.path], problem: fault.problem };
        if (isPresent) hasMember = member.next();
      }
      return hasMember && !ignoresRest ? EXTRA_FIELD : undefined;
    },
    read(element) {
      const values: Record<string, unknown> = {};
      const member: Cursor = element.members();
      let hasMember = member.next();
      for (const { name, type } of fields) {
        const isPresent = hasMember && type.accepts(member.tag);
        values[name] = isPresent ? type.read(member) : type.absent?.value;
        if (isPresent) hasMember = member.next();
      }
      return values as Fields<M>;
    },
    locate(element, wanted) {
      const member = element.members();
      let hasMember = member.next();
      for (const { name, type } of fields) {
        const isPresent = hasMember && type.accepts(member.tag);
        if (name === wanted) return isPresent ? member : undefined;
        if (isPresent) hasMember = member.next();
      }
      return undefined;
    },
    write: (values) =>
      der.element(
        TAG.sequence,
        fields.map(({ name, type }) => type.write((values as Record<string, unknown>)[name])),
      ),
  };
}

/** Declares a field with a DEFAULT. It reads as `value` if it is absent, and is omitted if it equals `value`. */
export function withDefault<T>(type: Type<T>, value: NoInfer<T>): Type<T> {
  return { ...type, absent: { value }, write: (given) => (given === value ? NOTHING : type.write(given)) };
}

export function optional<T>(type: Type<T>): Type<T | undefined> {
  return withDefault<T | undefined>(type, undefined);
}

/** Declares an OPTIONAL list, which reads as empty if it is absent, and is omitted if it is empty. */
export function orEmpty<L extends { readonly length: number }>(type: Type<L>): Type<L> {
  const value = [] as unknown as L;
  return { ...type, absent: { value }, write: (list) => (list.length === 0 ? NOTHING : type.write(list)) };
}

/** Declares [number] IMPLICIT, for a number below 31. `type` must not be a CHOICE, which needs its own tag. */
export function implicit<T>(number: number, type: Type<T>): Type<T> {
  return {
    ...type,
    accepts: inEitherForm(TAG.context | number),
    write(value) {
      const encoding = Buffer.from(type.write(value));
      encoding[0] = TAG.context | (encoding.readUInt8() & TAG.constructed) | number;
      return encoding;
    },
  };
}

/** Declares [number] EXPLICIT. */
export function explicit<T>(number: number, type: Type<T>): Type<T> {
  return {
    accepts: inEitherForm(TAG.context | number),
    check(element, depth) {
      if (!element.isConstructed) return MALFORMED;
      if (depth === 0) return undefined;
      const inner = element.members();
      return (inner.next() ? findFault(type, inner, depth) : MISSING) ?? (inner.next() ? EXTRA_FIELD : undefined);
    },
    read: (element) => type.read(firstMember(element)),
    write: (value) => der.element(TAG.context | TAG.constructed | number, [type.write(value)]),
  };
}

/** Returns a cursor on the first member of an element, such as the element inside an explicit tag. */
export function firstMember(wrapper: Cursor): Cursor {
  const inner = wrapper.members();
  inner.next();
  return inner;
}

/** Declares an OPTIONAL field with an IMPLICIT tag. */
export const optionalImplicit = <T>(number: number, type: Type<T>): Type<T | undefined> =>
  optional(implicit(number, type));

/** Declares an OPTIONAL field with an EXPLICIT tag. */
export const optionalExplicit = <T>(number: number, type: Type<T>): Type<T | undefined> =>
  optional(explicit(number, type));

type Chosen<M> = { [K in keyof M]: { readonly kind: K } & Decoded<M[K]> }[keyof M];

/** Declares a CHOICE. Its value is the value of one alternative, with that alternative's name added as `kind`. */
export function choice<M extends Readonly<Record<string, Type<object>>>>(alternatives: M): Type<Chosen<M>> {
  const all = Object.entries(alternatives);
  const chosen = (tag: number): (typeof all)[number] | undefined => all.find(([, type]) => type.accepts(tag));
  return {
    accepts: (tag) => chosen(tag) !== undefined,
    check: (element, depth) => chosen(element.tag)?.[1].check(element, depth),
    read(element) {
      const [kind, type] = chosen(element.tag) ?? [];
      return { kind, ...type?.read(element) } as Chosen<M>;
    },
    write: (value) => alternatives[value.kind]?.write(value) ?? NOTHING,
  };
}

/** Declares a SEQUENCE OF. As in OpenSSL, the list may be empty and need not be marked as constructed. */
export function sequenceOf<T>(type: Type<T>, tag: number = TAG.sequence): Type<readonly T[]> {
  return {
    accepts: inEitherForm(tag),
    check(element, depth) {
      for (const member = element.members(); depth > 0 && member.next();) {
        enforceLimit(++element.tally.members, LIMITS.asn1Elements, 'ASN.1 elements');
        const fault = findFault(type, member, depth - 1);
        if (fault) return fault;
      }
      return undefined;
    },
    read(element) {
      const values: T[] = [];
      for (const member = element.members(); member.next();) values.push(type.read(member));
      return values;
    },
    write: (values) =>
      der.element(
        tag,
        values.map((value) => type.write(value)),
      ),
  };
}

/** Declares a SET OF. Members are read in any order, and written sorted by their encodings (X.690 section 11.6). */
export function setOf<T>(type: Type<T>): Type<readonly T[]> {
  const write = (values: readonly T[]): Buffer =>
    der.element(
      TAG.set,
      values.map((value) => type.write(value)).sort((a, b) => a.compare(b)),
    );
  return { ...sequenceOf(type, TAG.set), write };
}

/** A List is either an array or a list whose members are decoded from the input on demand. */
export interface List<T> extends Iterable<T> {
  readonly length: number;
}

/** Returns a list whose members are converted from those of `list` on demand. */
export function mapList<T, U>(list: List<T>, convert: (member: T) => U): List<U> {
  return {
    length: list.length,
    *[Symbol.iterator]() {
      for (const member of list) yield convert(member);
    },
  };
}

/** Declares a SEQUENCE OF with no limit on its length. It is checked once, and its members are decoded on demand. */
export function longListOf<T>(type: Type<T>, tag: number = TAG.sequence): Type<List<T>> {
  return {
    accepts: inEitherForm(tag),
    check(element, depth) {
      const tally = { members: 0 };
      for (const member = element.members(tally); depth > 0 && member.next(); tally.members = 0) {
        const fault = findFault(type, member, depth - 1);
        if (fault) return fault;
      }
      return undefined;
    },
    read: ({ bytes, start, contentsEnd }) => ({
      get length() {
        let count = 0;
        for (const member = new Cursor(bytes, start, contentsEnd); member.next();) count++;
        return count;
      },
      *[Symbol.iterator]() {
        for (const member = new Cursor(bytes, start, contentsEnd); member.next();) yield type.read(member);
      },
    }),
    write(values) {
      // A small Buffer takes several times the memory of its bytes, so the members are joined in batches.
      const batches: Buffer[] = [];
      const batch: Buffer[] = [];
      for (const value of values)
        if (batch.push(type.write(value)) === 256) batches.push(Buffer.concat(batch.splice(0)));
      return der.element(tag, [...batches, ...batch]);
    },
  };
}
