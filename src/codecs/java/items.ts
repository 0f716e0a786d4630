/** A Java keystore as a container of items. */
import { listed, quoted } from '../../base/display.ts';
import { TslError } from '../../base/errors.ts';
import type { Unlocker } from '../../ciphers/password/unlocker.ts';
import type { Kind, RecognisedItem } from '../codec.ts';
import { decodePkcs8 } from '../der/pkcs8.ts';
import { containedCertificate } from '../der/structures.ts';
import { decryptJavaKey, protectionOfJavaKey } from './key-protection.ts';
import { decodeKeystore, type KeystoreEntry } from './keystore.ts';

/**
 * Verifies the integrity hash, and yields the items of the given kinds: first the keys, then their chains, and then the
 * trusted certificates. Throws if there are none.
 */
export async function* itemsInKeystore(
  bytes: Buffer,
  kinds: readonly Kind[],
  unlocker: Unlocker,
): AsyncGenerator<RecognisedItem> {
  const { entries, verifies } = decodeKeystore(bytes);
  const failure = "the pass phrase is not the keystore's, or the file is damaged: its integrity hash does not match";
  await unlocker.attempt((passphrase) => verifies(passphrase) || undefined, { orEmpty: true, failure });

  const secretKeys = entries.filter(({ kind }) => kind === 'secret key').map(({ alias }) => alias);
  const certificates = entries
    .toSorted((a, b) => Number(!a.key) - Number(!b.key))
    .flatMap(({ alias, certificates }) => certificates.map((der) => containedCertificate('JKS', der, alias)));
  const keys = entries.flatMap((entry) => keyItem(entry, unlocker) ?? []);
  const wanted = [...keys, ...certificates].filter(({ kind }) => kinds.includes(kind));
  for (const item of wanted) yield { ...item, secretKeys };
  if (wanted.length > 0) return;

  const missing = `the keystore holds no ${kinds.includes('private') ? 'private key' : 'certificate'}`;
  const hint =
    secretKeys.length > 0 ? `only Java reads the secret keys: ${listed(secretKeys.map(quoted), 'and')}` : undefined;
  throw new TslError('not-a-key', missing, hint);
}

function keyItem({ alias, key }: KeystoreEntry, unlocker: Unlocker): RecognisedItem | undefined {
  return (
    key && {
      format: 'JKS',
      kind: 'private',
      name: alias,
      protection: () => protectionOfJavaKey(key),
      decode: async () => decodePkcs8(await decryptJavaKey(key, unlocker)),
    }
  );
}

/** Describes each entry by its alias and its kind, which show without the pass phrase. */
export function entriesOfKeystore(bytes: Buffer): string[] {
  return decodeKeystore(bytes).entries.map(({ alias, kind }) => `${alias} (${kind})`);
}
