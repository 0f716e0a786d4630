/** The JKS writer. The layout is described in keystore.ts. */
import { quoted } from '../../base/display.ts';
import { usageError } from '../../base/errors.ts';
import { enforceBlockLimit, enforceInputLimit, enforceLimit } from '../../base/limits.ts';
import { encodeWire } from '../openssh/wire.ts';
import { encryptJksKey } from './key-protection.ts';
import { ENTRY_TAG, integrityHash } from './keystore.ts';

/** A NewEntry is a private key with its chain, or one trusted certificate. */
export interface NewEntry {
  /** The alias is used as it is, apart from its case. */
  readonly alias?: string;
  /** Without an alias, the entry gets this one, with a number after it if it is taken. */
  readonly defaultAlias?: string;
  /** The key is a PrivateKeyInfo. */
  readonly key?: Buffer;
  readonly certificates: readonly Buffer[];
}

const MAGIC = 0xfeedfeed;
const VERSION = 2;
const LONGEST_TEXT = 0xffff;

/** Encodes a keystore in which the store and its keys have one pass phrase. `now` is the date of the entries. */
export async function encodeKeystore(
  entries: readonly NewEntry[],
  now: number,
  askPassphrase: () => Promise<Buffer>,
): Promise<Buffer> {
  enforceBlockLimit(entries.length);
  const named = withAliases(entries);
  const passphrase = await askPassphrase();
  const date = Buffer.alloc(8);
  date.writeBigUInt64BE(BigInt(now));
  // Counts and byte arrays are encoded as in SSH.
  const fields = named.flatMap(({ alias, key, certificates }) => [
    encodeWire(key ? ENTRY_TAG.privateKey : ENTRY_TAG.certificate),
    text(alias),
    date,
    ...(key ? [encodeWire(encryptJksKey(key, passphrase), certificates.length)] : []),
    ...certificates.flatMap((certificate) => [text('X.509'), encodeWire(certificate)]),
  ]);
  const contents = Buffer.concat([encodeWire(MAGIC, VERSION, entries.length), ...fields]);
  const keystore = Buffer.concat([contents, integrityHash(contents, passphrase)]);
  enforceInputLimit(keystore.length);
  return keystore;
}

/** Java looks an alias up in lower case, and of two entries with one alias it keeps only the last. */
function withAliases(entries: readonly NewEntry[]): (NewEntry & { readonly alias: string })[] {
  const taken = new Set<string>();
  for (const alias of entries.flatMap(({ alias }) => alias?.toLowerCase() ?? [])) {
    if (taken.has(alias)) throw usageError(`two entries of the keystore would have the alias ${quoted(alias)}`);
    taken.add(alias);
  }
  const lastNumbers = new Map<string, number>();
  const unusedAlias = (stem: string): string => {
    let alias = stem;
    let number = lastNumbers.get(stem) ?? 1;
    while (taken.has(alias)) alias = `${stem}-${++number}`;
    lastNumbers.set(stem, number);
    taken.add(alias);
    return alias;
  };
  return entries.map((entry) => {
    const stem = entry.defaultAlias ?? (entry.key ? 'mykey' : 'ca');
    return { ...entry, alias: entry.alias?.toLowerCase() ?? unusedAlias(stem.toLowerCase()) };
  });
}

/** Writes Java's modified UTF-8, in which each UTF-16 unit is encoded on its own, and zero takes two bytes. */
function text(value: string): Buffer {
  const bytes = value.split('').flatMap((character) => {
    const unit = character.charCodeAt(0);
    if (unit > 0 && unit < 0x80) return [unit];
    const last = 0x80 | (unit & 0x3f);
    return unit < 0x800 ? [0xc0 | (unit >> 6), last] : [0xe0 | (unit >> 12), 0x80 | ((unit >> 6) & 0x3f), last];
  });
  enforceLimit(bytes.length, LONGEST_TEXT, 'bytes in an alias');
  return Buffer.from([bytes.length >> 8, bytes.length & 0xff, ...bytes]);
}
