/**
 * The reader for whatever decides trust. It takes the items that OpenSSL takes from the same file: no label is
 * overruled, and no single block is repaired. Where OpenSSL would find nothing, what happened to the whole file is undone.
 */
import { TslError } from '../base/errors.ts';
import { enforceLimit, LIMITS } from '../base/limits.ts';
import { itemsInBinary } from './exact/binary.ts';
import { itemsInBlocks } from './exact/blocks.ts';
import { lineError, type ExactOptions, type FoundItem } from './exact/request.ts';
import { enforceLimitFor, readItem, type Item } from './items.ts';
import { requireFormat } from './open.ts';
import { findPemBlocks } from './pem.ts';
import { isReadable } from './strict.ts';

declare const exact: unique symbol;

/** What was read without repairing a block or overruling a label. Only this may be verified, trusted or signed. */
export type Exact<T> = T & { readonly [exact]: true };

/** What is decoded from an exact source, and from nothing else, is exact too. */
export function decodeExact<T, U>(source: Exact<T>, decode: (source: T) => U): Exact<U> {
  return decode(source) as Exact<U>;
}

/** The same, for a list of things in one source. */
export function decodeExactList<T, U>(source: Exact<T>, decode: (source: T) => readonly U[]): readonly Exact<U>[] {
  return decode(source) as readonly Exact<U>[];
}

export async function readExactly(input: Buffer, options: ExactOptions): Promise<[Exact<Item>, ...Exact<Item>[]]> {
  enforceLimitFor(options.kinds, input);
  const [first, ...rest] = (await itemsIn(input, [], options)) as Exact<Item>[];
  if (first) {
    requireFormat(first.format, first.format === 'PEM' || first.repairs.length > 0, options.format);
    return options.count === 'all' ? [first, ...rest] : [first];
  }
  // The tolerant reader knows the true cause. If it finds an item, that is one which it had to repair.
  const { line } = await readItem(input, options.kinds, options);
  throw lineError(line(), 'starts an item that is disabled, quoted, mislabelled or damaged');
}

/** `repairs` is what was undone to get the bytes. */
async function itemsIn(bytes: Buffer, repairs: readonly string[], options: ExactOptions): Promise<Item[]> {
  enforceLimit(repairs.length, LIMITS.wrappings, 'wrappings around one item');
  const noted = (items: readonly FoundItem[], more: readonly string[] = []): Item[] =>
    items.map((item) => ({ ...item, repairs: [...new Set([...repairs, ...more])] }));
  const binary = await itemsInBinary(bytes, options, repairs.length > 0);
  if (binary) return noted(binary);
  const blocks = findPemBlocks(bytes);
  if (blocks.some(({ body }) => body && isReadable(body, bytes)))
    return noted(await itemsInBlocks(bytes, blocks, options, true));
  if (bytes.length > LIMITS.inputBytes) return [];

  const undone = (await import('./exact/whole-file.ts')).undoWholeFile(bytes.toString('latin1'));
  if ('blocks' in undone)
    return noted(
      await itemsInBlocks(Buffer.from(undone.text, 'latin1'), undone.blocks, options, false),
      undone.repairs,
    );
  const outcomes: Item[][] = [];
  for (const file of undone.files)
    outcomes.push(await itemsIn(Buffer.from(file, 'latin1'), [...repairs, ...undone.repairs], options));
  const [only = [], another] = outcomes.filter((items) => items.length > 0);
  if (another) throw new TslError('damaged', 'it has several encoded values, and it is unclear which is meant');
  // The rest of a document is lost with its other values.
  return undone.isEmbedded ? only.map((item) => ({ ...item, others: [...item.others, 'text'] })) : only;
}
