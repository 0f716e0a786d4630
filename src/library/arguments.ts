/**
 * The checks of arguments. A caller in JavaScript has no compiler to catch a slip, and a misspelt option could leave a
 * key unencrypted.
 */
import { types } from 'node:util';
import { listed, quoted } from '../base/display.ts';
import { usageError } from '../base/errors.ts';
import { closest } from '../base/suggest.ts';

export interface Rule {
  /** A message says what was expected, such as "a string", and never shows the value. */
  readonly what: string;
  readonly holds: (value: unknown) => boolean;
}

type Rules = Readonly<Record<string, Rule>>;

export function isObject(value: unknown): value is Readonly<Record<string, unknown>> {
  return typeof value === 'object' && value !== null;
}

export function isBytes(value: unknown): value is string | ArrayBufferLike | ArrayBufferView {
  return typeof value === 'string' || ArrayBuffer.isView(value) || types.isAnyArrayBuffer(value);
}

const isText = (value: unknown): boolean => typeof value === 'string';

export const FLAG: Rule = { what: 'true or false', holds: (value) => typeof value === 'boolean' };
export const TEXT: Rule = { what: 'a string', holds: isText };
export const COUNT: Rule = { what: 'a whole number', holds: Number.isInteger };
export const POSITIVE_COUNT: Rule = {
  what: 'a whole number above 0',
  holds: (value) => Number.isInteger(value) && Number(value) > 0,
};
export const DATE: Rule = {
  what: 'a valid Date',
  holds: (value) => types.isDate(value) && !Number.isNaN(value.getTime()),
};
/** This rule leaves an option to the function that reads it, which has a better message. */
export const CHECKED_LATER: Rule = { what: 'anything', holds: () => true };
export const BYTES: Rule = { what: 'a string or a Uint8Array', holds: isBytes };
export const WORDS: Rule = {
  what: 'an array of strings',
  holds: (list) => Array.isArray(list) && Array.from(list).every(isText),
};
export const PASSPHRASE: Rule = {
  what: `${BYTES.what}, or a function that gives one`,
  holds: (value) => isBytes(value) || typeof value === 'function',
};
const SIGNAL: Rule = { what: 'an AbortSignal', holds: (value) => value instanceof AbortSignal };
export const ENVIRONMENT: Rule = {
  what: 'an object of strings',
  holds: (value) => isObject(value) && Object.values(value).every((entry) => entry === undefined || isText(entry)),
};

export function choiceOf(choices: readonly string[]): Rule {
  return { what: listed(choices.map(quoted), 'or'), holds: (value) => choices.some((choice) => choice === value) };
}

export function requireArgument(value: unknown, { what, holds }: Rule, name: string): void {
  if (!holds(value)) throw usageError(`${name} must be ${what}`);
}

/** Checks the options of a function that can be aborted, which also takes a `signal`. */
export function requireOptions(options: unknown, rules: Rules = {}): void {
  requireFields(options, { ...rules, signal: SIGNAL });
}

/** Throws unless each option has a rule, and meets it or is undefined. */
export function requireFields(options: unknown, rules: Rules): void {
  if (!isObject(options) || isBytes(options) || Symbol.iterator in options || 'then' in options)
    throw usageError('the options must be a plain object');
  const names = Object.keys(rules);
  const unknown = Object.keys(options).find((name) => !names.includes(name));
  if (unknown !== undefined) {
    const meant = closest(unknown.replace(/^pass.*/i, 'passphrase'), names);
    const hint = meant ? `did you mean ${meant}?` : `the options here are ${listed(names, 'and')}`;
    throw usageError(`unknown option ${quoted(unknown)}`, hint);
  }
  for (const [name, rule] of Object.entries(rules))
    if (options[name] !== undefined) requireArgument(options[name], rule, `the option ${name}`);
}

/**
 * Copies an argument's bytes, so that the caller cannot change them while the work goes on. A string stands for its
 * UTF-8.
 */
export function bytesOf(value: unknown, name: string): Buffer {
  if (!isBytes(value)) throw usageError(`${name} must be ${BYTES.what}`);
  if (typeof value === 'string') return Buffer.from(value);
  return Buffer.from(
    ArrayBuffer.isView(value)
      ? new Uint8Array(value.buffer, value.byteOffset, value.byteLength)
      : new Uint8Array(value),
  );
}

/** Copies bytes for a caller. A small Buffer is a view of Node's shared pool, whose `buffer` may hold private keys. */
export function unpooled(bytes: Buffer): Uint8Array {
  return new Uint8Array(bytes);
}
