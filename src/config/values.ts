/** The small syntaxes inside the values of a configuration (x509v3_config(5)). */
import rows from '../asn1/objects.json' with { type: 'json' };
import { NO_BYTES, type ByteString } from '../base/byte-string.ts';
import { listed, quotedBytes } from '../base/display.ts';
import { TslError, usageError } from '../base/errors.ts';
import { enforceLimit, LIMITS } from '../base/limits.ts';
import { closest } from '../base/suggest.ts';
import { withLocation, type Config, type ConfigEntry } from './config.ts';

/** A Setting is an item of a list, written "name:value" or "name", or a line of a section. */
export interface Setting {
  readonly name: ByteString;
  readonly value?: ByteString;
  /** A line of a section has its own location. */
  readonly where?: ConfigEntry['where'];
}

/** Converts each setting, and reports an error at the setting's own line. */
export function mapSettings<S extends Setting, T>(settings: readonly S[], convert: (setting: S) => T): T[] {
  return settings.map((setting) => withLocation(setting, () => convert(setting)));
}

const MAX_LISTED_CHOICES = 9;

/** Returns the error for an unknown word, with a suggestion if possible. `what` is its kind, such as "key usage". */
export function unknownWordError(what: string, word: ByteString, known: readonly string[]): TslError {
  const suggestion = closest(word, known);
  const choices = known.length <= MAX_LISTED_CHOICES ? `the choices are ${listed(known, 'and')}` : undefined;
  return usageError(`unknown ${what} ${quotedBytes(word)}`, suggestion ? `did you mean ${suggestion}?` : choices);
}

/** Returns `word` if it is among `known`, and throws otherwise. */
export function oneOf<Word extends string>(what: string, word: ByteString, known: readonly Word[]): Word {
  const found = known.find((candidate) => candidate === (word as string));
  if (found === undefined) throw unknownWordError(what, word, known);
  return found;
}

/** Returns the values of settings by their names, and throws if one has no value or a name that is not `known`. */
export function fieldsIn<Name extends string>(
  what: string,
  settings: readonly Setting[],
  known: readonly Name[],
): Map<Name, ByteString> {
  return new Map(mapSettings(settings, (setting) => [oneOf(what, setting.name, known), valueOf(setting)]));
}

/**
 * A LimitedConfig limits how much is read from a configuration, since sections can refer to each other so often that a
 * short file expands enormously.
 */
export class LimitedConfig {
  readonly #config: Config;
  #entries = 0;
  #bytes = 0;

  constructor(config: Config) {
    this.#config = config;
  }

  /** Counts one more value of this size, and throws if a limit is exceeded. */
  count(bytes: number): void {
    enforceLimit(++this.#entries, LIMITS.configValues, 'values in a set of extensions');
    enforceLimit((this.#bytes += bytes), LIMITS.configExpansion, 'bytes in a set of extensions');
  }

  section(name: string): ConfigEntry[] {
    const entries = this.#config.section(name);
    for (const entry of entries) this.count(entry.name.length + entry.value.length);
    return entries;
  }

  /** Parses a list, or returns the lines of a section if the text is "@section". */
  settings(text: ByteString): Setting[] {
    const settings = text.startsWith('@') ? this.section(text.slice(1)) : this.list(text);
    if (settings.length === 0) throw usageError(`the section ${quotedBytes(text.slice(1))} is empty`);
    return settings;
  }

  /** Parses a list such as "name:value, name", up to the first line break. */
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

  /** Returns the OID for a name or a dotted OID, and throws if there is none. */
  readonly oid = (name: ByteString): string => {
    const oid = this.oidNamed(name);
    if (oid !== undefined) return oid;
    const names = rows.flatMap((row) => row.split('|').slice(1));
    throw unknownWordError('object identifier', name, names);
  };

  readonly oidNamed = (name: string): string | undefined => this.#config.oidNamed(name);
}

/** Splits the text at the first `separator`. The second part is undefined if there is no separator. */
export function splitOnce<T extends string>(text: T, separator: string): [before: T, after: T | undefined] {
  const at = text.indexOf(separator);
  return at < 0 ? [text, undefined] : [text.slice(0, at) as T, text.slice(at + 1) as T];
}

/** Trims ASCII white space. The built-in `trim` would mistake the last byte of some UTF-8 characters for a space. */
export function trimmed<T extends string>(text: T, space = /[ \t-\r]/): T {
  let start = 0;
  let end = text.length;
  while (space.test(text.charAt(end - 1))) end--;
  while (start < end && space.test(text.charAt(start))) start++;
  return text.slice(start, end) as T;
}

/** Returns a name without its suffix, such as "DNS" for "DNS.2". The suffix only lets a name repeat in a section. */
export const withoutSuffix = (name: ByteString): ByteString => splitOnce(name, '.')[0];

/** Returns the value of a setting, and throws if it has none. */
export function valueOf({ name, value }: Setting): ByteString {
  if (value === undefined) throw usageError(`${quotedBytes(name)} lacks a value`);
  return value;
}

/** Returns the word that a setting holds: the name of a bare list item, or the value of a line in a section. */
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

/** Parses pairs of hex digits, which may be separated by colons. */
export function parseHex(text: ByteString): Buffer {
  const runs = text.split(':');
  if (!text || runs.some((run) => run.length % 2 !== 0 || /[^\da-f]/i.test(run)))
    throw usageError(`${quotedBytes(text)} is not hexadecimal`, 'write pairs of digits, such as 01:AB or 01AB');
  return Buffer.from(runs.join(''), 'hex');
}
