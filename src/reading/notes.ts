/** The sentences that account for what the reader did and OpenSSL would not have done. `source` names the input. */
import { listed, quoted } from '../base/display.ts';
import { secretKeysIn } from '../codecs/codec.ts';
import type { Item } from './items.ts';

/** This pattern matches the names of the formats that OpenSSL can read. */
const OPENSSL_FORMATS = /^(?:PEM|DER|P12|PVK|MSBLOB|NET|SMIME)$/;

export function isReadableByOpenssl({ format, repairs }: Item): boolean {
  return repairs.length === 0 && OPENSSL_FORMATS.test(format);
}

/** Names the repairs that an input needed, if any. `opensslLine` starts the block that OpenSSL would take. */
export function repairNotes(repairs: readonly string[], source: string, opensslLine?: number): string[] {
  const consequence =
    opensslLine === undefined
      ? 'other tools may reject it as it is'
      : `OpenSSL would skip that block, and take the later one at line ${opensslLine}`;
  return repairs.length > 0 ? [`repaired ${listed(repairs, 'and')} in ${source}; ${consequence}`] : [];
}

/** Names the secret keys that were skipped in a keystore, if any. */
export function secretKeyNotes({ storeEntries }: Item, source: string): string[] {
  const aliases = secretKeysIn(storeEntries);
  const keys = `secret ${aliases.length === 1 ? 'key' : 'keys'} ${listed(aliases.map(quoted), 'and')}`;
  return aliases.length > 0 ? [`skipped the ${keys} in ${source}`] : [];
}

export function uncheckedNotes(items: readonly Item[], source: string): string[] {
  const isUnchecked = items.some((item) => item.isUnchecked);
  return isUnchecked ? [`the integrity of ${source} was not checked, since no pass phrase was given`] : [];
}

/** Says which of several items was taken. `howToPick` is a phrase such as "-pick chooses another". */
export function choiceNotes(choice: string | undefined, source: string, howToPick?: string): string[] {
  return choice ? [`took ${choice} in ${source}${howToPick ? `; ${howToPick}` : ''}`] : [];
}

/** Names each way in which the first item of an input may not be the one that its owner meant. */
export async function doubtNotes(item: Item, source: string, howToPick?: string): Promise<string[]> {
  const { standing, hasSkippedDamage, opensslLine, alternatives } = item;
  const notes = [];
  if (standing === 'disabled')
    notes.push(`took an item that is commented out or relabelled, as ${source} has no other that fits`);
  if (hasSkippedDamage)
    notes.push(`skipped something in ${source} that looks like a damaged item; tsl inspect says more`);
  if (!alternatives || opensslLine !== undefined || isReadableByOpenssl(item)) return notes;
  const { describeChoice } = await import('./pick.ts');
  return [...notes, ...choiceNotes(describeChoice(await alternatives()), source, howToPick)];
}
