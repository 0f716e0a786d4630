// Runs some everyday commands, so that V8 compiles what they use, and saves a code cache beside every chunk.
const { mkdtempSync, readdirSync, rmSync, writeFileSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const { chunks, loadChunk } = require('../dist/code-cache.cjs');

const lib = join(__dirname, '../dist/lib');

async function warm(folder) {
  const [rsa, dsa, out] = ['rsa', 'dsa', 'out'].map((name) => join(folder, name));
  const { run } = loadChunk(join(lib, 'index.cjs'), require);
  for (const args of [
    ['genrsa', '-traditional', '-out', rsa, '512'],
    ['dsaparam', '-genkey', '-out', dsa, '1024'],
    ['rsa', '-in', rsa, '-text', '-modulus', '-check', '-out', out],
    ['rsa', '-in', rsa, '-pubout', '-out', out],
    ['rsa', '-in', out, '-pubin', '-outform', 'DER'],
    ['dsa', '-in', dsa, '-out', dsa],
    ['dsa', '-in', dsa, '-pubout'],
    ['pkey', '-in', rsa, '-out', out],
    ['pkey', '-in', out, '-pubout'],
    ['dgst', '-sha256', out],
  ]) {
    const { status, stderr } = await run(args, { env: {} });
    if (status !== 0) throw new Error(`tsl ${args[0]} failed: ${stderr}`);
  }
  // The entry point runs a command line as it loads.
  process.argv = [process.execPath, 'tsl', 'rsa', '-quiet', '-in', rsa, '-out', out];
  for (const name of readdirSync(lib)) loadChunk(join(lib, name), require);
}

const folder = mkdtempSync(join(tmpdir(), 'tsl-build-'));
process.on('exit', () => {
  rmSync(folder, { recursive: true });
  for (const [path, chunk] of chunks) writeFileSync(`${path}.cache`, chunk.cache());
});
warm(folder);
