/** What `pkcs12 -export` keeps of the keystores that it reads, and what it leaves out. */
import { groupBy } from '../../../base/collections.ts';
import { listed, quoted } from '../../../base/display.ts';
import type { StoreEntry } from '../../../codecs/codec.ts';
import type { OtherCertificate } from '../../../codecs/pkcs12/write.ts';
import { inputName } from '../../../io/input.ts';
import type { Context } from '../../command.ts';
import type { Pkcs12Options } from './flags.ts';

const MAX_NAMED = 20;

interface Store {
  readonly path: string | undefined;
  readonly isPkcs12: boolean;
  /** The entries are those of the store, without the private key that was taken from it. */
  readonly entries: readonly StoreEntry[];
}

/** Returns the keystores and PKCS#12 files that were read for the output. */
function storesRead({ in: input, inkey, certfile }: Pkcs12Options, context: Context): Store[] {
  return [...new Set([input, inkey ?? input, certfile ?? input])].flatMap((path) => {
    const items = context.loaded.flatMap((file) => (file.path === path && 'item' in file ? file.item : []));
    // Certificates are read after the key, and only they need every part of a PKCS#12 file to be opened.
    const { storeEntries, format } = items.at(-1) ?? {};
    if (!storeEntries) return [];
    const key = items.find(({ kind }) => kind === 'private');
    const taken = key && storeEntries.find(({ kind, alias }) => kind === 'private key' && alias === key.name);
    return { path, isPkcs12: format === 'P12', entries: storeEntries.filter((entry) => entry !== taken) };
  });
}

/**
 * Gives each certificate the alias and the trust that it has in its store, without which Java ignores it. Notes the
 * private keys and trusted certificates that are left out. Secret keys were already noted when the store was read.
 */
export function carryOverEntries(
  certificates: readonly Buffer[],
  options: Pkcs12Options,
  context: Context,
): OtherCertificate[] {
  const stores = storesRead(options, context);
  // A store may have one certificate under several aliases, so each entry is used once.
  const lastFirst = stores.flatMap(({ entries }) => entries).toReversed();
  const unused = groupBy(lastFirst, ({ trust }) => trust?.certificate.toString('latin1'));
  const sources = certificates.map((bytes) => unused.get(bytes.toString('latin1'))?.pop());
  const kept = new Set(sources);

  for (const { path, isPkcs12, entries } of stores) {
    const leftOut = (kind: StoreEntry['kind']): StoreEntry[] =>
      entries.filter((entry) => entry.kind === kind && !kept.has(entry));
    // OpenSSL reads PKCS#12 too, and is silent about what the flags exclude.
    const phrases = [
      ...named('private key', isPkcs12 && options.nokeys ? [] : leftOut('private key')),
      ...named('trusted certificate', isPkcs12 && options.nocerts ? [] : leftOut('certificate')),
    ];
    if (phrases.length > 0) context.notify(`note: left out ${phrases.join(', and ')} in ${inputName(path)}`);
  }
  return certificates.map((bytes, i) => ({ bytes, name: sources[i]?.alias, trustedUses: sources[i]?.trust?.uses }));
}

/** Returns a phrase such as "the private keys 'a' and 'b'", or none if there are no entries. */
function named(noun: string, entries: readonly StoreEntry[]): string[] {
  if (entries.length === 0) return [];
  const nouns = entries.length === 1 ? noun : `${noun}s`;
  const names = entries.flatMap(({ alias }) => (alias === undefined ? [] : quoted(alias))).slice(0, MAX_NAMED);
  const more = entries.length - names.length;
  if (names.length === 0) return [`${more} ${nouns} without a name`];
  return [`the ${nouns} ${listed(more > 0 ? [...names, `${more} more`] : names, 'and')}`];
}
