/** Choosing one of the keys or certificates in a file, by its name or its position. */
import { listed, quoted } from '../base/display.ts';
import { TslError } from '../base/errors.ts';
import type { Item } from './items.ts';

const MAX_LISTED = 20;

const isKeyItem = ({ kind }: Item): boolean => kind === 'private' || kind === 'public';

/** Returns the items that positions count. Certificates count as a source of keys only if there is no key itself. */
function counted<I extends Item>(items: readonly I[]): readonly I[] {
  return items.some(isKeyItem) ? items.filter(isKeyItem) : items;
}

/** Lists how each item can be picked: by its name, or else by its position. A chain shares one name. */
function choicesAmong(items: readonly Item[]): string[] {
  const positions = new Map(counted(items).map((item, i) => [item, String(i + 1)]));
  return [...new Set(items.flatMap((item) => (item.name ? quoted(item.name) : (positions.get(item) ?? []))))];
}

function choicesText(items: readonly Item[]): string {
  const choices = choicesAmong(items);
  const more = choices.length > MAX_LISTED ? [`${choices.length - MAX_LISTED} more`] : [];
  return listed([...choices.slice(0, MAX_LISTED), ...more], 'and');
}

/** Returns the first item with this name, or else the one at this position, from 1. Throws if there is neither. */
export function pickItem<I extends Item>(items: readonly I[], wanted: string): I {
  // Java ignores the case of an alias, whereas a kid is case-sensitive.
  const isSameAlias = ({ format, name }: Item): boolean =>
    format !== 'JWK' && name?.toLowerCase() === wanted.toLowerCase();
  const picked =
    items.find(({ name }) => name === wanted) ??
    items.find(isSameAlias) ??
    (/^[1-9]\d*$/.test(wanted) ? counted(items)[Number(wanted) - 1] : undefined);
  if (picked) return picked;
  const isSecretKey = items.some(({ secretKeys }) => secretKeys?.includes(wanted.toLowerCase()));
  const problem = isSecretKey ? 'is a secret key, which only Java reads' : 'names nothing that fits';
  throw new TslError('not-a-key', `${quoted(wanted)} ${problem}; there is only ${choicesText(items)}`);
}

/** Lists the choices among the items in words, or returns undefined if they are one key or one chain. */
export function severalChoices(items: readonly Item[]): string | undefined {
  const rivals = counted(items);
  const areSeveral = (rivals.some(isKeyItem) ? rivals : choicesAmong(rivals)).length > 1;
  return areSeveral ? choicesText(rivals) : undefined;
}
