/** Reads one item of a file, or all of them. */
import type { Kind } from '../codecs/codec.ts';
import { kindByLabel, lineNumber, type Candidate } from './candidate.ts';
import type { OpenedItem, ReadOptions } from './open.ts';
import { isOpensslLabel } from './pem.ts';
import type { Alternative } from './pick.ts';
import { inFileOrder, Search } from './search.ts';
import { standingOf } from './standing.ts';

/** An Item is something that was read from a file, such as a key or a certificate. */
export interface Item extends OpenedItem {
  /** The list names what else the input holds. It is empty if the items that were read make up the whole file. */
  readonly others: readonly (Kind | 'text')[];
  /** True if something that looks like an item, but has no label to say of which kind, was skipped as damaged. */
  readonly hasSkippedDamage?: boolean;
  /** If the item is a repaired block that OpenSSL would skip, the block that it would take starts on this line. */
  readonly opensslLine?: number;
  /** An item that was read alone lists all those that could have been taken in its place, and itself. */
  readonly alternatives?: () => Promise<Alternative[]>;
}

/** If the input has no item of a wanted kind, the error describes the first of these kinds that it does have. */
const FALLBACK_KINDS: readonly (Kind | undefined)[] = [
  'private',
  'public',
  'certificate',
  'request',
  'parameters',
  undefined,
];
/** Each candidate without a wanted label costs a parse, so at most this many are tried. */
const MAX_MISSES = 256;

/**
 * Returns the candidates in the order in which they are tried. The content decides an item's kind, and labels only set
 * this order.
 */
function byPreference(candidates: readonly Candidate[], kinds: readonly Kind[]): Candidate[] {
  const order = [...kinds, ...FALLBACK_KINDS];
  const ranked = candidates.map((candidate) => {
    const { label, fault } = candidate;
    const kind = kindByLabel(candidate);
    return {
      candidate,
      isAside: Number(standingOf(candidate) === 'aside'),
      kind: [...order, kind].indexOf(kind),
      // OpenSSL skips labels that it does not know, such as OpenSSH's. A document around the items is no item itself.
      isForeign: Number(label === undefined ? fault?.code === 'not-a-key' : !isOpensslLabel(label)),
    };
  });
  return ranked
    .sort((a, b) => a.isAside - b.isAside || a.kind - b.kind || a.isForeign - b.isForeign)
    .map(({ candidate }) => candidate);
}

/** Reads one item, preferring the kinds that come earlier in `kinds`. */
export async function readItem(input: Buffer, kinds: readonly Kind[], options: ReadOptions): Promise<Item> {
  const search = new Search(input, kinds, options);
  for await (const candidates of search.rounds()) {
    let misses = 0;
    for (const candidate of byPreference(candidates, kinds)) {
      const labelled = kindByLabel(candidate);
      if (!(labelled && kinds.includes(labelled)) && ++misses > MAX_MISSES) break;
      const taken = (await search.open(candidate, 'first')) ?? [];
      const [opened] = taken;
      if (!opened) continue;
      const sound = opened.standing === 'damaged' ? search.soundBlockOf(opened.kind) : undefined;
      return {
        ...opened,
        others: [...opened.others, ...search.othersThan(new Set([candidate]))],
        hasSkippedDamage: search.hasSkippedDamage,
        opensslLine: sound && lineNumber(sound.fragment, 0),
        alternatives: () => search.alternativesTo(candidate, taken),
      };
    }
  }
  throw await search.failure();
}

/** Reads every item of the given kinds, in file order. */
export async function readItems(
  input: Buffer,
  kinds: readonly Kind[],
  options: ReadOptions,
): Promise<[Item, ...Item[]]> {
  const search = new Search(input, kinds, options);
  const taken = new Map<Candidate, OpenedItem[]>();
  for await (const candidates of search.rounds(() => taken.size > 0)) {
    for (const candidate of candidates) {
      const labelled = kindByLabel(candidate);
      if (labelled && !kinds.includes(labelled) && search.firstError) continue;
      const items = await search.open(candidate, 'all');
      if (items) taken.set(candidate, items);
    }
  }
  const others = search.othersThan(new Set(taken.keys()));
  const fields = await search.fields();
  const [first, ...rest] = inFileOrder([...taken.keys()]).flatMap((candidate) =>
    (taken.get(candidate) ?? []).map((item) => ({
      ...item,
      field: item.field ?? fields.get(candidate),
      hasSkippedDamage: search.hasSkippedDamage,
      others: item.others.length > 0 ? [...item.others, ...others] : others,
    })),
  );
  if (!first) throw await search.failure();
  return [first, ...rest];
}

/** Reads the item that `pick` names, or else the first. */
export async function readPickedItem(
  input: Buffer,
  kinds: readonly Kind[],
  pick: string | undefined,
  options: ReadOptions,
): Promise<Item> {
  if (pick === undefined) return readItem(input, kinds, options);
  return (await import('./pick.ts')).pickItem(await readItems(input, kinds, options), pick);
}
