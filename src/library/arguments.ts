/** A caller in JavaScript has no compiler to catch a slip, and a misspelt option could leave a key unencrypted. */
import { types } from 'node:util';
import { listed, quoted } from '../base/display.ts';
import { usageError } from '../base/errors.ts';
import { closest } from '../base/suggest.ts';

interface Rule {
  /** For messages, which never show the value: "a string". */
  readonly what: string;
  readonly holds: (value: unknown) => boolean;
}

export type Rules = Readonly<Record<string, Rule>>;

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
export const BYTES: Rule = { what: 'a string or a Uint8Array', holds: isBytes };
export const WORDS: Rule = {
  what: 'an array of strings',
  holds: (list) => Array.isArray(list) && Array.from(list).every(isText),
};
export const PASSPHRASE: Rule = {
  what: `${BYTES.what}, or a function that gives one`,
  holds: (value) => isBytes(value) || typeof value === 'function',
};
export const ENVIRONMENT: Rule = {
  what: 'an object of strings',
  holds: (value) => isObject(value) && Object.values(value).every((entry) => entry === undefined || isText(entry)),
};

export function requireArgument(value: unknown, { what, holds }: Rule, name: string): void {
  if (!holds(value)) throw usageError(`${name} must be ${what}`);
}

/** Each option must have a rule, and meet it or be undefined. */
export function requireOptions(options: unknown, rules: Rules): void {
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

/** A copy, which the caller cannot change while the work goes on. A string stands for its UTF-8. */
export function bytesOf(value: unknown, name: string): Buffer {
  if (!isBytes(value)) throw usageError(`${name} must be ${BYTES.what}`);
  if (typeof value === 'string') return Buffer.from(value);
  return Buffer.from(
    ArrayBuffer.isView(value)
      ? new Uint8Array(value.buffer, value.byteOffset, value.byteLength)
      : new Uint8Array(value),
  );
}
