/** Extracts a key or parameters from an item of a file. */
import type { Kind, WantedKind } from '../codecs/codec.ts';
import { TslError } from '../base/errors.ts';
import { publicPart, type Key, type Parameters } from '../keys/model.ts';
import { describeKey, isKey, parametersOf } from '../keys/types.ts';
import type { Item } from './items.ts';
import { wrongKindError, type ReadOptions } from './open.ts';

/** Each row lists the kinds of item that can supply what is wanted, best first. */
export const ACCEPTED_KINDS: Readonly<Record<WantedKind, readonly Kind[]>> = {
  private: ['private'],
  public: ['public', 'private', 'certificate', 'request'],
  parameters: ['parameters', 'private', 'public', 'certificate', 'request'],
};

/** Returns the private or the public key of an item, and throws if the item has no such key. */
export async function keyIn(item: Item, want: 'private' | 'public', options: ReadOptions): Promise<Key> {
  const key = await item.decode({ ...options, want });
  if (isKey(key) && want === 'public') return publicPart(key);
  if (isKey(key) && key.secret) return key;
  throw wrongKindError({ kind: isKey(key) ? 'public' : 'parameters' }, ACCEPTED_KINDS[want]);
}

/** Returns the parameters that an item holds, or the parameters of its key. */
export async function parametersIn(item: Item, options: ReadOptions): Promise<Parameters> {
  const found = await item.decode({ ...options, want: 'parameters' });
  const parameters = parametersOf(found);
  if (parameters) return parameters;
  throw new TslError('wrong-type', `the input is ${describeKey(found)}, which has no parameters`);
}
