/** A Cache is a Map, or a WeakMap if an entry should go with its key. */
type Cache<K, V> = Pick<Map<K, V>, 'has' | 'get'> & { set(key: K, value: V): unknown };

/** Returns a function that calls `compute` once for each key, and afterwards returns the same result. */
export function memoized<K, V>(compute: (key: K) => V, cache: Cache<K, V> = new Map()): (key: K) => V {
  return (key) => {
    if (!cache.has(key)) cache.set(key, compute(key));
    return cache.get(key) as V;
  };
}

/** Groups items by their keys, and keeps their order. Node has this as Map.groupBy from version 21 on. */
export function groupBy<T, K>(items: readonly T[], keyOf: (item: T) => K): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  const groupOf = memoized((): T[] => [], groups);
  for (const item of items) groupOf(keyOf(item)).push(item);
  return groups;
}
