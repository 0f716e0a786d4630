/**
 * The reader for files that decide trust. It takes the same items from a file as OpenSSL does: it overrides no label,
 * and repairs no individual block. If OpenSSL would find nothing, it undoes changes that affect the whole file.
 */
import { TslError } from '../base/errors.ts';
import { enforceLimit, LIMITS } from '../base/limits.ts';
import { itemsInBinary } from './exact/binary.ts';
import { itemsInBlocks } from './exact/blocks.ts';
import { lineError, type ExactOptions, type FoundItem } from './exact/request.ts';
import { readItem, type Item } from './items.ts';
import { requireFormat } from './open.ts';
import { findPemBlocks } from './pem.ts';
import { enforceLimitFor } from './search.ts';
import { isReadable } from './strict.ts';

declare const exact: unique symbol;

/**
 * An Exact value was read without repairing a block or overriding a label. Only such values may be verified, trusted or
 * signed.
 */
export type Exact<T> = T & { readonly [exact]: true };

/** Marks bytes that are decoded just as they arrived, such as a message from a server, as exact. */
export function asReceived(bytes: Buffer): Exact<Buffer> {
  return bytes as Exact<Buffer>;
}

/** Decodes a value from an exact source and marks it as exact. `decode` must use no other input. */
export function decodeExact<T, U>(source: Exact<T>, decode: (source: T) => U): Exact<U> {
  return decode(source) as Exact<U>;
}

/** Decodes a list of values from one exact source, and marks each of them as exact. */
export function decodeExactList<T, U>(source: Exact<T>, decode: (source: T) => readonly U[]): readonly Exact<U>[] {
  return decode(source) as readonly Exact<U>[];
}

/** Reads the first item of the wanted kinds, or all of them, as OpenSSL would. Throws if there is none. */
export async function readExactly(input: Buffer, options: ExactOptions): Promise<[Exact<Item>, ...Exact<Item>[]]> {
  enforceLimitFor(options.kinds, input);
  const [first, ...rest] = (await itemsIn(input, [], options)) as Exact<Item>[];
  if (first) {
    requireFormat(first.format, first.format === 'PEM' || first.repairs.length > 0, options.format);
    return options.count === 'all' ? [first, ...rest] : [first];
  }
  // The tolerant reader throws an error with the real cause. If it finds an item instead, it had to repair that item.
  const { line } = await readItem(input, options.kinds, options);
  throw lineError(line(), 'starts an item that is disabled, quoted, mislabelled or damaged');
}

/** Returns the wanted items in `bytes`. `repairs` lists what was already undone to get those bytes. */
async function itemsIn(bytes: Buffer, repairs: readonly string[], options: ExactOptions): Promise<Item[]> {
  enforceLimit(repairs.length, LIMITS.wrappings, 'wrappings around one item');
  const withRepairs = (items: readonly FoundItem[], more: readonly string[] = []): Item[] =>
    items.map((item) => ({ ...item, repairs: [...new Set([...repairs, ...more])] }));
  const binary = await itemsInBinary(bytes, options, repairs.length > 0);
  if (binary) return withRepairs(binary);
  const blocks = findPemBlocks(bytes);
  if (blocks.some(({ body }) => body && isReadable(body, bytes)))
    return withRepairs(await itemsInBlocks(bytes, blocks, options, true));
  if (bytes.length > LIMITS.inputBytes) return [];

  const undone = (await import('./exact/whole-file.ts')).undoWholeFile(bytes.toString('latin1'));
  if ('blocks' in undone)
    return withRepairs(
      await itemsInBlocks(Buffer.from(undone.text, 'latin1'), undone.blocks, options, false),
      undone.repairs,
    );
  const outcomes: Item[][] = [];
  for (const file of undone.files)
    outcomes.push(await itemsIn(Buffer.from(file, 'latin1'), [...repairs, ...undone.repairs], options));
  const [only = [], another] = outcomes.filter((items) => items.length > 0);
  if (another) throw new TslError('damaged', 'it has several encoded values, and it is unclear which is meant');
  // The other values of the surrounding document are dropped, so the item records that there was other text.
  return undone.isEmbedded ? only.map((item) => ({ ...item, others: [...item.others, 'text'] })) : only;
}
