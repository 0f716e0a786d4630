/** A configuration in OpenSSL's syntax, once it is parsed. */
import { namesOf, oidNamed } from '../asn1/objects.ts';
import { asByteString, type ByteString } from '../base/byte-string.ts';
import { quotedBytes } from '../base/display.ts';
import { TslError, usageError } from '../base/errors.ts';

export interface ConfigEntry {
  readonly name: ByteString;
  readonly value: ByteString;
  /** For messages: "line 3 of 'ca.cnf'". */
  readonly where: string;
}

export const DEFAULT_SECTION = 'default';

export class Config {
  readonly #sections = new Map([[DEFAULT_SECTION, new Map<string, ConfigEntry>()]]);
  #oids: Map<string, string> | undefined;
  readonly #environment: (name: string) => ByteString | undefined;

  constructor(environment: (name: string) => ByteString | undefined = () => undefined) {
    this.#environment = environment;
  }

  /** Opens a section, and with an entry adds that. One that is set again moves to the end. */
  add(section: string, entry?: ConfigEntry): void {
    const entries = this.#sections.get(section) ?? new Map<string, ConfigEntry>();
    this.#sections.set(section, entries);
    if (!entry) return;
    this.#oids = undefined;
    entries.delete(entry.name);
    entries.set(entry.name, entry);
  }

  /** From this section, else from the default one. The section ENV also has the environment. */
  get(section: string, name: string): ByteString | undefined {
    const own =
      this.#sections.get(section)?.get(name)?.value ?? (section === 'ENV' ? this.#environment(name) : undefined);
    return own ?? this.#sections.get(DEFAULT_SECTION)?.get(name)?.value;
  }

  has(section: string): boolean {
    return this.#sections.has(section);
  }

  /** In order. It throws where there is no such section. */
  section(name: string): ConfigEntry[] {
    const entries = this.#sections.get(name);
    if (!entries) throw usageError(`the configuration has no section ${quotedBytes(asByteString(name))}`);
    return [...entries.values()];
  }

  /** Like `oidNamed`, with the names of the configuration's oid_section: "name = 1.2.3" or "name = long name, 1.2.3". */
  readonly oidNamed = (name: string): string | undefined => {
    this.#oids ??= this.#namedOids();
    return oidNamed(name) ?? oidNamed(this.#oids.get(name) ?? '');
  };

  /** Like `shortName`, with the same names. */
  readonly shortName = (oid: string): string =>
    namesOf(oid)?.short ?? [...(this.#oids ??= this.#namedOids())].find(([, value]) => value === oid)?.[0] ?? oid;

  /** The oid_section may stand before the first section, or in the one that openssl_conf names. */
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

  /** A copy, with the sections of `other` beside its own. */
  with(other: Config): Config {
    const merged = new Config(this.#environment);
    for (const [section, entries] of [...this.#sections, ...other.#sections]) {
      merged.add(section);
      for (const entry of entries.values()) merged.add(section, entry);
    }
    return merged;
  }
}

/** Says where the entry stands that `work` fails on. */
export function withLocation<T>({ where }: Pick<ConfigEntry, 'where'>, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof TslError)) throw error;
    throw new TslError(error.code, `${where}: ${error.message}`, error.hint);
  }
}
