/** Choosing one of the keys or certificates in a file, by its name or its position. */
import { listed, quoted } from '../base/display.ts';
import { TslError } from '../base/errors.ts';
import { secretKeysIn } from '../codecs/codec.ts';
import type { OpenedItem } from './open.ts';
import { plainFirst } from './standing.ts';

export type Alternative = OpenedItem & { readonly isTaken?: boolean };

const MAX_LISTED = 20;

const isKeyItem = ({ kind }: OpenedItem): boolean => kind === 'private' || kind === 'public';

/** Returns the items that positions count. Certificates count as a source of keys only if there is no key itself. */
function counted<I extends OpenedItem>(items: readonly I[]): readonly I[] {
  const hasKey = items.some(isKeyItem);
  return hasKey ? items.filter(({ kind }) => kind !== 'certificate' && kind !== 'request') : items;
}

/**
 * Returns how each item can be picked: by its name, or else by its position. A chain shares one name, but a key whose
 * name is taken has only its position.
 */
function choicesAmong(items: readonly OpenedItem[]): string[] {
  const positions = new Map(counted(items).map((item, i) => [item, String(i + 1)]));
  const keyNames = new Set<string>();
  return items.map((item) => {
    const name = item.name ?? item.field;
    if (!name || (isKeyItem(item) && keyNames.has(name))) return positions.get(item) ?? '';
    if (isKeyItem(item)) keyNames.add(name);
    return quoted(name);
  });
}

function choicesText(all: readonly string[]): string {
  const choices = [...new Set(all)].filter(Boolean);
  const more = choices.length > MAX_LISTED ? [`${choices.length - MAX_LISTED} more`] : [];
  return listed([...choices.slice(0, MAX_LISTED), ...more], 'and');
}

/** Returns the first item with this name, or else the one at this position, from 1. Throws if there is neither. */
export function pickItem<I extends OpenedItem>(items: readonly I[], wanted: string): I {
  const preferred = plainFirst(items);
  // Java ignores the case of an alias, whereas a kid is case-sensitive.
  const isSameAlias = ({ format, name }: OpenedItem): boolean =>
    format !== 'JWK' && name?.toLowerCase() === wanted.toLowerCase();
  const picked =
    preferred.find(({ name }) => name === wanted) ??
    preferred.find(isSameAlias) ??
    (/^[1-9]\d*$/.test(wanted) ? counted(items)[Number(wanted) - 1] : undefined) ??
    preferred.find(({ field, namesInText }) => field === wanted || namesInText?.includes(wanted));
  if (picked) return picked;
  const stores = [...new Set(items.map(({ storeEntries }) => storeEntries))];
  const isSecretKey = stores.flatMap(secretKeysIn).includes(wanted.toLowerCase());
  const problem = isSecretKey ? 'is a secret key, which only Java reads' : 'names nothing that fits';
  throw new TslError('not-a-key', `${quoted(wanted)} ${problem}; there is only ${choicesText(choicesAmong(items))}`);
}

/**
 * Says which of several items was taken, as in "the first of 'a' and 'b'". Returns undefined if they are one key or one
 * chain. If no item is marked as taken, it is the first.
 */
export function describeChoice(items: readonly Alternative[]): string | undefined {
  const rivals = counted(items);
  // A document may repeat a value, as the annotations of a Kubernetes Secret do.
  if (rivals.every(({ der }) => der && rivals[0]?.der?.equals(der))) return undefined;
  const choices = choicesAmong(rivals);
  if (new Set(choices).size < 2) return undefined;
  const taken = rivals.findIndex(({ isTaken }) => isTaken);
  return `${taken > 0 ? `${choices[taken] ?? ''} out` : 'the first'} of ${choicesText(choices)}`;
}
