/** A parsed configuration in OpenSSL's syntax. */
import { namesOf, oidNamed } from '../asn1/objects.ts';
import { asByteString, type ByteString } from '../base/byte-string.ts';
import { quotedBytes } from '../base/display.ts';
import { TslError, usageError } from '../base/errors.ts';

export interface ConfigEntry {
  readonly name: ByteString;
  readonly value: ByteString;
  /** The location is used in messages, and reads like "line 3 of 'ca.cnf'". */
  readonly where: string;
}

/** The default section holds the entries that come before the first section header. */
export const DEFAULT_SECTION = 'default';

export class Config {
  readonly #sections = new Map([[DEFAULT_SECTION, new Map<string, ConfigEntry>()]]);
  #oids: Map<string, string> | undefined;
  readonly #environment: (name: string) => ByteString | undefined;

  constructor(environment: (name: string) => ByteString | undefined = () => undefined) {
    this.#environment = environment;
  }

  /** Creates the section if necessary, and adds `entry` if it is given. An entry that is set again moves to the end. */
  add(section: string, entry?: ConfigEntry): void {
    const entries = this.#sections.get(section) ?? new Map<string, ConfigEntry>();
    this.#sections.set(section, entries);
    if (!entry) return;
    this.#oids = undefined;
    entries.delete(entry.name);
    entries.set(entry.name, entry);
  }

  /** Returns a value from `section`, or else from the default section. The section ENV includes the environment. */
  get(section: string, name: string): ByteString | undefined {
    const own =
      this.#sections.get(section)?.get(name)?.value ?? (section === 'ENV' ? this.#environment(name) : undefined);
    return own ?? this.#sections.get(DEFAULT_SECTION)?.get(name)?.value;
  }

  has(section: string): boolean {
    return this.#sections.has(section);
  }

  /** Returns the entries of a section in order. Throws if there is no such section. */
  section(name: string): ConfigEntry[] {
    const entries = this.#sections.get(name);
    if (!entries) throw usageError(`the configuration has no section ${quotedBytes(asByteString(name))}`);
    return [...entries.values()];
  }

  /** Returns the entries of a section that may be missing. */
  entries(name: string | undefined): ConfigEntry[] {
    return name !== undefined && this.has(name) ? this.section(name) : [];
  }

  /** Returns the settings for a part of OpenSSL's library, such as ssl_conf. The section of openssl_conf names them. */
  module(name: string): ConfigEntry[] {
    const modules = this.entries(this.get(DEFAULT_SECTION, 'openssl_conf'));
    return modules.filter((entry) => entry.name.split('.')[0] === name).flatMap(({ value }) => this.entries(value));
  }

  /**
   * Returns the OID for a name. Besides the built-in names, it knows the names from the configuration's oid_section,
   * whose lines read "name = 1.2.3" or "name = long name, 1.2.3".
   */
  readonly oidNamed = (name: string): string | undefined => {
    this.#oids ??= this.#namedOids();
    return oidNamed(name) ?? oidNamed(this.#oids.get(name) ?? '');
  };

  /** Returns the short name of an OID, or else its name in the configuration's oid_section, or else the dotted OID. */
  readonly shortName = (oid: string): string =>
    namesOf(oid)?.short ?? [...(this.#oids ??= this.#namedOids())].find(([, value]) => value === oid)?.[0] ?? oid;

  /** Reads the names from oid_section, which may be set in the default section or the one that openssl_conf names. */
  #namedOids(): Map<string, string> {
    const oids = new Map<string, string>();
    for (const holder of [this.get(DEFAULT_SECTION, 'openssl_conf') ?? DEFAULT_SECTION, DEFAULT_SECTION]) {
      const section = this.get(holder, 'oid_section');
      for (const { name, value } of section === undefined ? [] : this.section(section)) {
        const names = [name, ...value.split(',').map((part) => part.trim())];
        for (const each of names) oids.set(each, names.at(-1) ?? '');
      }
    }
    return oids;
  }

  /** Returns a copy of this configuration with the sections of `other` merged in. */
  with(other: Config): Config {
    const merged = new Config(this.#environment);
    for (const [section, entries] of [...this.#sections, ...other.#sections]) {
      merged.add(section);
      for (const entry of entries.values()) merged.add(section, entry);
    }
    return merged;
  }
}

/** Returns the warning for a setting that tsl does not apply, or for one of its values. */
export function ignoredSetting({ name, where }: ConfigEntry, value?: string): string {
  const part = value === undefined ? 'the setting' : `the value ${quotedBytes(asByteString(value))} of`;
  return `warning: ${where}: tsl ignores ${part} ${quotedBytes(name)}`;
}

class LocatedError extends TslError {}

/**
 * Runs `work`, and prefixes the message of any TslError with the entry's location. If one entry refers to another, the
 * innermost location is the one that is shown.
 */
export function withLocation<T>({ where }: { readonly where?: string }, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof TslError) || error instanceof LocatedError || where === undefined) throw error;
    throw new LocatedError(error.code, `${where}: ${error.message}`, error.hint);
  }
}
