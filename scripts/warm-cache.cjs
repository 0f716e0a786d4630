// This script runs some everyday commands, so that V8 compiles what they use, and saves a code cache beside every
// chunk. A cache is saved after the first group of commands that loads its chunk, because a larger cache would slow
// down a plain conversion.
const { generateKeyPairSync } = require('node:crypto');
const { existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const { setFlagsFromString } = require('node:v8');

globalThis.TSL_BUILDING = true;
const { chunks, load } = require('../bin/tsl.cjs');

function run(args) {
  process.argv = [process.execPath, 'tsl', ...args];
  return load('./main.cjs').main();
}

async function runAndSaveCaches(...commands) {
  // With Sparkplug on, V8 would record which functions became hot here, and compile them to machine code at every
  // start.
  setFlagsFromString('--no-sparkplug');
  for (const args of commands) if ((await run(args)) !== 0) throw new Error(`tsl ${args[0]} failed`);
  setFlagsFromString('--sparkplug');
  for (const { path, stamp, script } of chunks.values()) {
    if (!existsSync(`${path}.cache`))
      writeFileSync(`${path}.cache`, Buffer.concat([Buffer.from(stamp), script.createCachedData()]));
  }
}

async function warm(folder) {
  const [rsa, dsa, crt, p12] = ['rsa', 'dsa', 'crt', 'p12'].map((name) => join(folder, name));
  for (const [type, path] of Object.entries({ rsa, dsa })) {
    const key = generateKeyPairSync(type, { modulusLength: 1024 }).privateKey;
    writeFileSync(path, key.export({ type: 'pkcs8', format: 'pem' }));
  }
  await runAndSaveCaches(
    ['rsa', '-in', rsa, '-out', rsa],
    ['rsa', '-in', rsa, '-pubout'],
    ['dsa', '-in', dsa, '-out', dsa],
    ['dsa', '-in', dsa, '-pubout'],
    ['pkey', '-in', rsa],
  );
  await runAndSaveCaches(
    ['dsaparam', '-genkey', '-out', dsa, '1024'],
    ['gendsa', dsa],
    ['genrsa', '512'],
    ['dgst', rsa],
    ['base64', '-in', rsa],
  );
  await runAndSaveCaches(
    ['req', '-x509', '-config', '', '-key', rsa, '-subj', '/CN=a', '-out', crt],
    ['x509', '-in', crt, '-noout', '-subject', '-dates'],
    ['verify', '-check_ss_sig', '-no-CApath', '-CAfile', crt, crt],
    ['pkcs12', '-export', '-inkey', rsa, '-in', crt, '-passout', 'pass:warm', '-out', p12],
    ['pkcs12', '-in', p12, '-passin', 'pass:warm', '-nodes'],
  );
  for (const name of readdirSync(join(__dirname, '../dist/lib'))) if (name.endsWith('.cjs')) load(`./${name}`);
  await runAndSaveCaches();
}

const folder = mkdtempSync(join(tmpdir(), 'tsl-build-'));
warm(folder).finally(() => rmSync(folder, { recursive: true }));
