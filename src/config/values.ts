/** The small syntaxes inside the values of a configuration (x509v3_config(5)). */
import rows from '../asn1/objects.json' with { type: 'json' };
import { NO_BYTES, type ByteString } from '../base/byte-string.ts';
import { listed, quotedBytes } from '../base/display.ts';
import { TslError, usageError } from '../base/errors.ts';
import { enforceLimit, LIMITS } from '../base/limits.ts';
import { closest } from '../base/suggest.ts';
import type { Config, ConfigEntry } from './config.ts';

/** "name:value" or "name" in a list, or a line of a section. */
export interface Setting {
  readonly name: ByteString;
  readonly value?: ByteString;
}

const MOST_LISTED = 9;

/** `what` is the kind of word: "key usage". */
export function unknownWordError(what: string, word: ByteString, known: readonly string[]): TslError {
  const suggestion = closest(word, known);
  const choices = known.length <= MOST_LISTED ? `the choices are ${listed(known, 'and')}` : undefined;
  return usageError(`unknown ${what} ${quotedBytes(word)}`, suggestion ? `did you mean ${suggestion}?` : choices);
}

export function oneOf<Word extends string>(what: string, word: ByteString, known: readonly Word[]): Word {
  const found = known.find((candidate) => candidate === (word as string));
  if (found === undefined) throw unknownWordError(what, word, known);
  return found;
}

/** A configuration, read under a limit: sections may name each other so often that a short file stands for a vast one. */
export class LimitedConfig {
  readonly #config: Config;
  #entries = 0;
  #bytes = 0;

  constructor(config: Config) {
    this.#config = config;
  }

  count(bytes: number): void {
    enforceLimit(++this.#entries, LIMITS.configValues, 'values in a set of extensions');
    enforceLimit((this.#bytes += bytes), LIMITS.configExpansion, 'bytes in a set of extensions');
  }

  section(name: string): ConfigEntry[] {
    const entries = this.#config.section(name);
    for (const entry of entries) this.count(entry.name.length + entry.value.length);
    return entries;
  }

  /** A list, or the lines of "@section". */
  settings(text: ByteString): Setting[] {
    const settings = text.startsWith('@') ? this.section(text.slice(1)) : this.list(text);
    if (settings.length === 0) throw usageError(`the section ${quotedBytes(text.slice(1))} is empty`);
    return settings;
  }

  /** "name:value, name", as far as the first line break. */
  list(text: ByteString): Setting[] {
    const [line = NO_BYTES] = text.split(/[\r\n]/, 1);
    return line.split(',').map((item) => {
      this.count(0);
      const [name, value] = splitOnce(item, ':').map((part) => part && trimmed(part));
      if (!name) throw usageError(line ? `the list ${quotedBytes(line)} has an empty item` : 'the value is missing');
      if (value === '') throw usageError(`${quotedBytes(name)} lacks a value after its colon`);
      return { name, value };
    });
  }

  /** By name or by numbers. */
  readonly oid = (name: ByteString): string => {
    const oid = this.oidNamed(name);
    if (oid !== undefined) return oid;
    const names = rows.flatMap((row) => row.split('|').slice(1));
    throw unknownWordError('object identifier', name, names);
  };

  readonly oidNamed = (name: string): string | undefined => this.#config.oidNamed(name);
}

/** What stands before and after the first `separator`. */
export function splitOnce(text: ByteString, separator: string): [before: ByteString, after: ByteString | undefined] {
  const at = text.indexOf(separator);
  return at < 0 ? [text, undefined] : [text.slice(0, at), text.slice(at + 1)];
}

/** Not `trim`, which would take the last byte of some UTF-8 characters for a space. */
export function trimmed(text: ByteString): ByteString {
  let end = text.length;
  while (/[ \t-\r]/.test(text.charAt(end - 1))) end--;
  return text.slice(0, end).replace(/^[ \t-\r]+/, '');
}

/** "DNS" of "DNS.2": the suffix only lets a name repeat in a section. */
export const stem = (name: ByteString): ByteString => splitOnce(name, '.')[0];

export function valueOf({ name, value }: Setting): ByteString {
  if (value === undefined) throw usageError(`${quotedBytes(name)} lacks a value`);
  return value;
}

/** For a list of plain words, which in a section are the values. */
export const wordOf = ({ name, value }: Setting): ByteString => value ?? name;

export function parseBoolean(text: ByteString): boolean {
  if (/^(?:TRUE|true|YES|yes|Y|y)$/.test(text)) return true;
  if (/^(?:FALSE|false|NO|no|N|n)$/.test(text)) return false;
  throw usageError(`${quotedBytes(text)} is neither TRUE nor FALSE`);
}

export function parseInteger(text: ByteString): bigint {
  const [, sign, digits] = /^(-?)(0x[\da-f]+|\d+)$/i.exec(text) ?? [];
  if (digits === undefined) throw usageError(`${quotedBytes(text)} is not a whole number`);
  enforceLimit(4 * digits.length, LIMITS.integerBits, 'bits in one integer');
  return sign ? -BigInt(digits) : BigInt(digits);
}

/** Pairs of digits, with any colons between them. */
export function parseHex(text: ByteString): Buffer {
  const runs = text.split(':');
  if (!text || runs.some((run) => run.length % 2 !== 0 || /[^\da-f]/i.test(run)))
    throw usageError(`${quotedBytes(text)} is not hexadecimal`, 'write pairs of digits, such as 01:AB or 01AB');
  return Buffer.from(runs.join(''), 'hex');
}
