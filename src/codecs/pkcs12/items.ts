/** A PKCS#12 file as a container of items. */
import * as asn from '../../asn1/schema.ts';
import { toUtf8 } from '../../asn1/strings.ts';
import { orUndefined, TslError } from '../../base/errors.ts';
import { Unlocker } from '../../ciphers/password/unlocker.ts';
import type { Kind, Protection, RecognisedItem, StoreEntry } from '../codec.ts';
import { protectionOf } from '../der/encrypted-pkcs8.ts';
import { decodePkcs8 } from '../der/pkcs8.ts';
import { containedCertificate } from '../der/structures.ts';
import { BAG, BAG_ATTRIBUTE } from './bags.ts';
import { belongsToKey, decodePfx, type Bag } from './read.ts';

function flatten(bags: readonly Bag[]): Bag[] {
  return bags.flatMap((bag) => (bag.kind === 'nested' ? flatten(bag.bags) : [bag]));
}

function friendlyNameOf({ attributes }: Bag): string | undefined {
  const [value] = attributes?.find(({ oid }) => oid === BAG_ATTRIBUTE.friendlyName)?.values ?? [];
  const string = value && asn.decode(asn.anyValue, value);
  return string && orUndefined(() => toUtf8(string.tag, string.contents))?.toString();
}

/** Returns the entry that Java sees in a bag, if any. */
function storeEntry(bag: Bag): StoreEntry | undefined {
  const alias = friendlyNameOf(bag);
  if (bag.kind === 'key') return { alias, kind: 'private key' };
  if (bag.kind === 'other' && bag.oid === BAG.secret) return { alias, kind: 'secret key' };
  const usage = bag.attributes?.find(({ oid }) => oid === BAG_ATTRIBUTE.javaTrustedUsage);
  const certificate = usage && bag.kind === 'certificate' && bag.open();
  if (!certificate) return undefined;
  const uses = usage.values.map((value) => asn.decode(asn.oid, value));
  return { alias, kind: 'certificate', trust: { certificate, uses } };
}

/**
 * Yields the items of the given kinds: first the keys, then the certificates that belong to a key, and then the other
 * certificates. Throws if there are none.
 */
export async function* itemsInPkcs12(
  der: Buffer,
  kinds: readonly Kind[],
  unlocker: Unlocker,
): AsyncGenerator<RecognisedItem> {
  const pfx = decodePfx(der, { unlocker, orEmpty: true });
  await pfx.verifyMac();
  let bags: Bag[] = [];
  let storeEntries: StoreEntry[] = [];
  // Plain safes are opened first. The key is nearly always in one, so the certificates may not need decrypting.
  for (const safe of pfx.safes.toSorted((a, b) => Number(!!a.scheme) - Number(!!b.scheme))) {
    const opened = flatten(await safe.open());
    bags = bags.concat(opened);
    // A malformed attribute of one bag must not keep the others from being read.
    storeEntries = storeEntries.concat(opened.flatMap((bag) => orUndefined(() => storeEntry(bag)) ?? []));
    for (const bag of kinds.includes('private') ? opened : []) {
      if (bag.kind !== 'key') continue;
      yield {
        storeEntries,
        format: 'P12',
        kind: 'private',
        name: friendlyNameOf(bag),
        protection: () => bag.scheme && protectionOf(bag.scheme),
        decode: async () => decodePkcs8(await bag.open()),
      };
    }
  }
  for (const bag of kinds.includes('certificate')
    ? bags.toSorted((a, b) => Number(belongsToKey(b)) - Number(belongsToKey(a)))
    : []) {
    const certificate = bag.kind === 'certificate' && bag.open();
    if (certificate) yield { storeEntries, ...containedCertificate('P12', certificate, friendlyNameOf(bag)) };
  }

  const isWanted = ({ kind }: Bag): boolean =>
    (kind === 'key' && kinds.includes('private')) || (kind === 'certificate' && kinds.includes(kind));
  if (bags.some(isWanted)) return;
  if (!kinds.includes('private')) throw new TslError('not-a-key', 'the PKCS#12 file holds no certificate');
  if (bags.some((bag) => bag.kind === 'other' && bag.oid === BAG.secret))
    throw new TslError(
      'not-a-key',
      'the PKCS#12 file holds a secret key, as for AES, and no private key',
      'keytool and Java read it',
    );
  throw new TslError('not-a-key', 'the PKCS#12 file holds no private key', 'export it again, with the private key');
}

/** Describes the encryption of the file's key, or of its first encrypted safe if no key is visible. */
export function protectionOfPkcs12(der: Buffer): Protection | undefined {
  const { safes } = decodePfx(der, { unlocker: new Unlocker(), orEmpty: false });
  const key = flatten(safes.flatMap(({ bags = [] }) => bags)).find((bag) => bag.kind === 'key');
  const scheme = (key ?? safes.find((safe) => safe.scheme))?.scheme;
  return scheme && protectionOf(scheme);
}
