/** Profiles: the extensions that a configuration asks for in a certificate, a request or a CRL. */
import { asByteString, type ByteString } from '../../base/byte-string.ts';
import { shown } from '../../base/display.ts';
import { usageError } from '../../base/errors.ts';
import { Config, DEFAULT_SECTION, type ConfigEntry } from '../../config/config.ts';
import { applyExtensions } from '../extensions/build.ts';

/** A Profile lists the entries that describe extensions, with the configuration whose sections they may refer to. */
export interface Profile {
  readonly config: Config;
  readonly entries: readonly ConfigEntry[];
  /** The configuration's string_mask applies to directory names within the extensions. */
  readonly stringMask?: ByteString;
}

export const NO_PROFILE: Profile = { config: new Config(), entries: [] };

/** Returns an entry that tsl supplies itself. */
export function defaultEntry(name: string, value: string): ConfigEntry {
  return { name: asByteString(name), value: asByteString(value), where: 'the default extensions' };
}

/** Returns a profile, and throws for any mistake in it that can be detected without a key. */
function checked(profile: Profile): Profile {
  applyExtensions([], profile.entries, { ...profile, isDryRun: true });
  return profile;
}

/** Makes a profile of one section, and checks it. Without a section, the profile asks for nothing. */
export function profileIn(config: Config, section: string | undefined, stringMask?: ByteString): Profile {
  return checked({ config, entries: section === undefined ? [] : config.section(section), stringMask });
}

/** Makes a profile of a section and of further extensions, each parsed from one -addext, and checks it. */
export function profileWithAdditions(
  config: Config,
  section: string | undefined,
  additions: readonly Config[],
): Profile {
  const added = additions.flatMap((addition): ConfigEntry[] => {
    const entries = addition.section(DEFAULT_SECTION);
    if (entries.length === 0) throw usageError('the value of -addext names no extension', 'write name=value');
    return entries.map((entry) => ({ ...entry, where: '-addext' }));
  });
  const duplicate = added.find(({ name }, i) => added.findIndex((other) => other.name === name) < i);
  if (duplicate)
    throw usageError(`-addext gives ${shown(duplicate.name)} twice`, 'put its values in one, with commas between them');
  // An -addext value of several lines may define the sections that it refers to.
  return checked({
    config: additions.reduce((all, addition) => all.with(addition), config),
    entries: [...(section === undefined ? [] : config.section(section)), ...added],
  });
}

/**
 * Returns the section of an extension file to use: `chosen` if given, else the one that the file's `extensions` setting
 * names, else the default section.
 */
export function extensionSection(config: Config, chosen: string | undefined): string {
  return chosen ?? config.get(DEFAULT_SECTION, 'extensions') ?? DEFAULT_SECTION;
}
