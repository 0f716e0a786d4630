/** A Java keystore as a container of items. */
import { listed, quoted } from '../../base/display.ts';
import { ignoreTslError, isWrongPassphrase, TslError } from '../../base/errors.ts';
import type { Unlocker } from '../../ciphers/password/unlocker.ts';
import { secretKeysIn, type Kind, type RecognisedItem } from '../codec.ts';
import { decodePkcs8 } from '../der/pkcs8.ts';
import { containedCertificate } from '../der/structures.ts';
import { decryptJavaKey, protectionOfJavaKey } from './key-protection.ts';
import type { Keystore } from './keystore.ts';

/**
 * Yields the items of the given kinds: first the keys, then their chains, and then the trusted certificates. Throws if
 * there are none. A pass phrase that was given is verified first. Without one, the certificates are marked as
 * unchecked, and only decoding a key asks for it.
 */
export async function* itemsInKeystore(
  keystore: Keystore,
  kinds: readonly Kind[],
  unlocker: Unlocker,
): AsyncGenerator<RecognisedItem> {
  const isUnchecked = unlocker.isMissing && !keystore.verifies(Buffer.alloc(0));
  let verified: Promise<void> | undefined;
  const verify = (): Promise<void> => (verified ??= verifyIntegrity(keystore, unlocker));
  if (!isUnchecked) await verify();
  const { entries } = keystore;

  const keyItem = (alias: string, key: Buffer): RecognisedItem => ({
    format: 'JKS',
    kind: 'private',
    name: alias,
    protection: () => protectionOfJavaKey(key),
    async decode() {
      await verify();
      return decodePkcs8(await unlocker.openStoredKey(`the key ${quoted(alias)}`, (each) => decryptJavaKey(key, each)));
    },
  });
  const certificates = entries
    .toSorted((a, b) => Number(!a.key) - Number(!b.key))
    .flatMap(({ alias, certificates }) => certificates.map((der) => containedCertificate('JKS', der, alias)))
    .map((item) => ({ ...item, isUnchecked }));
  const keys = entries.flatMap(({ alias, key }) => (key ? keyItem(alias, key) : []));
  const wanted = [...keys, ...certificates].filter(({ kind }) => kinds.includes(kind));
  for (const item of wanted) yield { ...item, storeEntries: entries };
  if (wanted.length > 0) return;

  const missing = `the keystore holds no ${kinds.includes('private') ? 'private key' : 'certificate'}`;
  const secretKeys = secretKeysIn(entries);
  const hint =
    secretKeys.length > 0 ? `only Java reads the secret keys: ${listed(secretKeys.map(quoted), 'and')}` : undefined;
  throw new TslError('not-a-key', missing, hint);
}

/** After a failure, this many keys are tried, to find out whether the pass phrase is that of a key. */
const KEYS_TO_TRY = 4;

async function verifyIntegrity({ entries, verifies }: Keystore, unlocker: Unlocker): Promise<void> {
  const failure = "the pass phrase is not the keystore's, or the file is damaged: its integrity hash does not match";
  try {
    await unlocker.attempt((passphrase) => verifies(passphrase) || undefined, { orEmpty: true, failure });
  } catch (error) {
    if (!isWrongPassphrase(error)) throw error;
    for (const { alias, key } of entries.filter(({ key }) => key).slice(0, KEYS_TO_TRY)) {
      if (!key || !(await opens(key, unlocker))) continue;
      const message = `the pass phrase fits the key ${quoted(alias)}, but not the integrity hash: the keystore has another pass phrase, or is damaged`;
      const hint = unlocker.keyHint && `give the keystore's pass phrase in place of this one; ${unlocker.keyHint}`;
      throw new TslError('wrong-passphrase', message, hint);
    }
    throw error;
  }
}

const opens = async (key: Buffer, unlocker: Unlocker): Promise<boolean> =>
  (await decryptJavaKey(key, unlocker).catch(ignoreTslError)) !== undefined;
