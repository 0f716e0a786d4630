// Runs some everyday commands, so that V8 compiles what they use, and saves a code cache beside every chunk.
// A chunk is saved after the first command that loads it: a larger cache would slow the plain conversion.
const { generateKeyPairSync } = require('node:crypto');
const { existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');

globalThis.TSL_BUILDING = true;
const { chunks, load } = require('../bin/tsl.cjs');

function saveCaches() {
  for (const { path, stamp, script } of chunks.values()) {
    if (!existsSync(`${path}.cache`)) writeFileSync(`${path}.cache`, Buffer.concat([stamp, script.createCachedData()]));
  }
}

async function runAll(...commands) {
  for (const args of commands) {
    const { status, stderr } = await load('./index.cjs').run(args, { env: {} });
    if (status !== 0) throw new Error(`tsl ${args[0]} failed: ${stderr}`);
  }
  saveCaches();
}

async function warm(folder) {
  const [rsa, dsa, out] = ['rsa', 'dsa', 'out'].map((name) => join(folder, name));
  writeFileSync(
    rsa,
    generateKeyPairSync('rsa', { modulusLength: 1024 }).privateKey.export({ type: 'pkcs8', format: 'pem' }),
  );
  await runAll(['rsa', '-in', rsa, '-out', rsa], ['rsa', '-in', rsa, '-pubout'], ['pkey', '-in', rsa]);
  await runAll(['dsaparam', '-genkey', '-out', dsa, '1024'], ['genrsa', '512'], ['dsa', '-in', dsa, '-pubout']);
  await runAll(['dgst', '-sha256', rsa], ['base64', '-in', rsa], ['pkey', '-in', rsa, '-check']);
  // The entry point runs a command line as it loads, and then exits.
  process.argv = [process.execPath, 'tsl', 'rsa', '-quiet', '-in', rsa, '-out', out];
  process.on('exit', saveCaches);
  for (const name of readdirSync(join(__dirname, '../dist/lib'))) if (name.endsWith('.cjs')) load(`./${name}`);
}

const folder = mkdtempSync(join(tmpdir(), 'tsl-build-'));
process.on('exit', () => rmSync(folder, { recursive: true }));
warm(folder);
