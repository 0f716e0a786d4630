/**
 * Loads the bundle's chunks with the V8 code cache that the build left beside each.
 *
 * A cache starts with the Node that made it and the source it was made from, because V8 compares no more than the
 * source's length. One that is stale or missing is passed over, and none is ever written at run time.
 */
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Script } from 'node:vm';

type Require = (id: string) => unknown;
type Wrapper = (exports: object, require: Require, module: { exports: object }) => void;

export interface Chunk {
  readonly exports: object;
  /** The contents of its cache file, covering the functions that have run so far. */
  readonly cache: () => Buffer;
}

export const chunks = new Map<string, Chunk>();

const PLATFORM = Buffer.from(`${process.version} ${process.platform} ${process.arch}\n`);

function readCache(path: string, stamp: Buffer): Buffer | undefined {
  try {
    const cache = readFileSync(`${path}.cache`);
    return cache.subarray(0, stamp.length).equals(stamp) ? cache.subarray(stamp.length) : undefined;
  } catch {
    return undefined;
  }
}

/** `requireOutside` loads what is not a chunk. */
export function loadChunk(path: string, requireOutside: Require): object {
  const loaded = chunks.get(path);
  if (loaded) return loaded.exports;
  const source = readFileSync(path);
  const stamp = Buffer.concat([PLATFORM, source]);
  const script = new Script(`(function(exports,require,module){${source.toString()}\n})`, {
    filename: path,
    cachedData: readCache(path, stamp),
  });
  const chunk = { exports: {}, cache: () => Buffer.concat([stamp, script.createCachedData()]) };
  chunks.set(path, chunk);
  const require: Require = (id) =>
    id.startsWith('./') ? loadChunk(join(dirname(path), id), requireOutside) : requireOutside(id);
  (script.runInThisContext() as Wrapper)(chunk.exports, require, chunk);
  return chunk.exports;
}
