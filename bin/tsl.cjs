#!/usr/bin/env node
// Runs dist/lib/main.cjs, and loads each chunk with the V8 code cache that the build left beside it. A cache starts
// with a stamp of the Node and the source that it was made from; one that is stale or missing is passed over.
const { readFileSync } = require('node:fs');
const { Script } = require('node:vm');

const chunks = new Map();
const head = Buffer.from(`/* ${process.version} ${process.platform} ${process.arch} */(function(exports,require){`);

function readCache(path, stamp) {
  try {
    const cache = readFileSync(`${path}.cache`);
    return stamp.equals(cache.subarray(0, stamp.length)) ? cache.subarray(stamp.length) : undefined;
  } catch {
    return undefined;
  }
}

function load(id) {
  if (!id.startsWith('./')) return require(id);
  if (!chunks.has(id)) {
    const path = `${__dirname}/../dist/lib/${id}`;
    const stamp = Buffer.concat([head, readFileSync(path), Buffer.from('\n})')]);
    const script = new Script(stamp.toString('latin1'), { filename: path, cachedData: readCache(path, stamp) });
    chunks.set(id, { exports: {}, path, stamp, script });
    script.runInThisContext()(chunks.get(id).exports, load);
  }
  return chunks.get(id).exports;
}

// The build fills the caches through these.
module.exports = { chunks, load };
if (!globalThis.TSL_BUILDING) load('./main.cjs');
