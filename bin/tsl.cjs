#!/usr/bin/env node
// This launcher runs dist/lib/main.cjs, and loads each chunk with the V8 code cache beside it. A cache starts
// with a stamp of the Node version and the source that it was made from. A stale or missing cache is ignored.
// An old Node must be able to parse this file, so that it reaches the version check below.
const [major, minor] = process.version.slice(1).split('.').map(Number);
if (major < 20 || (major === 20 && minor < 19) || (major === 21 && minor < 7)) {
  process.stderr.write(`tsl needs Node 20.19, or 21.7 or later; this is Node ${process.version.slice(1)}\n`);
  process.exit(1);
}

const { closeSync, openSync, readSync } = require('node:fs');
const { Script } = require('node:vm');

const head = `/* ${process.version} ${process.platform} ${process.arch} */(function(exports,require){`;
const chunks = new Map();
// Every read reuses this buffer, because allocating fresh memory costs more than the read itself. The buffer is larger
// than any chunk together with its cache.
const scratch = Buffer.allocUnsafeSlow(1 << 22);

function read(path, into, position) {
  const fd = openSync(path);
  const length = readSync(fd, into, 0, into.length, position);
  closeSync(fd);
  return into.subarray(0, length);
}

function readCache(path, length) {
  try {
    const isFresh = read(path, scratch.subarray(length, 2 * length), 0).equals(scratch.subarray(0, length));
    return isFresh ? read(path, scratch, length) : undefined;
  } catch {
    return undefined;
  }
}

function load(id) {
  if (!id.startsWith('./')) return require(id);
  if (!chunks.has(id)) {
    const path = `${__dirname}/../dist/lib/${id}`;
    const end = scratch.write(head) + read(path, scratch.subarray(head.length), 0).length;
    const stamp = scratch.toString('latin1', 0, end + scratch.write('\n})', end));
    const cachedData = readCache(`${path}.cache`, stamp.length);
    // Node's own cache, if the user has turned it on, applies only to what `require` loads.
    if (!cachedData && chunks.size === 0 && process.env.NODE_COMPILE_CACHE) return require(path);
    const script = new Script(stamp, { filename: path, cachedData });
    // V8 stores an object that has no prototype as a hash table, which is quicker to fill with the exports.
    chunks.set(id, { exports: Object.create(null), path, stamp, script });
    script.runInThisContext()(chunks.get(id).exports, load);
  }
  return chunks.get(id).exports;
}

function loadProgram() {
  try {
    return load('./main.cjs');
  } catch (error) {
    if (error.code !== 'ENOENT') throw error;
    process.stderr.write(`tsl is not built: run npm run build in ${require('node:path').dirname(__dirname)}\n`);
    return process.exit(1);
  }
}

// The build uses these exports to create the code caches.
module.exports = { chunks, load };
// Exiting at once avoids a garbage collection and the teardown of the heap.
if (!globalThis.TSL_BUILDING) loadProgram().main().then(process.exit);
