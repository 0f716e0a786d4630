import assert from 'node:assert/strict';
import * as fs from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { before, test } from 'node:test';
import { build } from 'esbuild';
import { build as rolldown } from 'rolldown';
import { root, sh, spawn, text, unprivileged } from './support/index.ts';
import { sample, unlessSampled } from './support/sample.ts';

const rsa = text('rsa.pem');
const INSTALLED = 'user/node_modules/tsl-cli';
/** This script ends the program with status 42 at the first message from a helper thread. */
const THREAD_SPY = `const threads = require('worker_threads'), os = require('os'), { Worker } = threads; os.availableParallelism = () => 2;
  threads.Worker = class extends Worker { constructor(...args) { super(...args); this.on('message', () => process.exit(42)); } };
  require('module').syncBuiltinESMExports();`;

before(() => {
  // Packed from a copy without scripts, since a rebuild would pull dist/ from under the other tests.
  const manifest = JSON.parse(text(`${root}/package.json`));
  for (const name of [...manifest.files, 'README.md', 'LICENSE'])
    fs.cpSync(join(root, name), join('source', name), { recursive: true });
  fs.writeFileSync('source/package.json', JSON.stringify({ ...manifest, scripts: {} }));
  fs.mkdirSync('user');
  fs.writeFileSync('user/package.json', '{ "type": "module" }');
  sh('cd user; npm install --offline --no-audit "./$(npm pack --silent ../source)"');
  fs.writeFileSync('threads.cjs', THREAD_SPY);
});

test('the tarball installs a working tsl, and nothing else', () => {
  assert.equal(sh('user/node_modules/.bin/tsl rsa -in rsa.p12 -passin pass:secret'), rsa);
  assert.deepEqual(
    fs.readdirSync('user/node_modules').filter((name) => !name.startsWith('.')),
    ['tsl-cli'],
  );
  assert.match(sh('! user/node_modules/.bin/tsl rsa -in pkcs11:?module-path=m 2>&1'), /npm install pkcs11js/);
});

test('the library works from the tarball, and its types need no others', unlessSampled, () => {
  const program = `
    import * as library from 'tsl-cli';
    import { checkKey, generateKey, readKey, run, TslError, writeKey, type ErrorCode, type Key } from 'tsl-cli';
    declare const console: { log(text: string): void };
    const key: Key = await generateKey({ algorithm: 'RSA', bits: 1024 });
    const pem = await writeKey(key, { passphrase: 'secret' });
    const again = await readKey(pem, { passphrase: () => 'secret' });
    const code: ErrorCode | undefined = await readKey(pem, { passphrase: 'no' }).then(() => undefined, (error: unknown) => error instanceof TslError ? error.code : undefined);
    const { status, stdout } = await run(['rsa', '-passin', 'env:P', '-check', '-noout'], { stdin: pem, env: { P: 'secret' } });
    const others = await Promise.all([generateKey({ algorithm: 'DSA', bits: 1024 }), generateKey({ algorithm: 'EC', curve: 'P-256' }), generateKey({ algorithm: 'X448' })]);
    console.log(JSON.stringify({
      names: Object.keys(library).filter((name) => !/^(default|module.exports|__esModule)$/.test(name)),
      ownMemory: pem.buffer.byteLength === pem.length && stdout.buffer.byteLength === stdout.length,
      same: key.type === 'rsa' && again.type === 'rsa' && key.secret?.d === again.secret?.d,
      failures: (await Promise.all([again, ...others].map(checkKey))).flat(),
      types: others.map(({ type }) => type),
      errorClass: TslError.name,
      code, status, stdout: String.fromCharCode(...stdout),
    }));`;
  fs.writeFileSync('user/program.ts', program);
  const result = sh(
    `cd user; node '${root}/node_modules/typescript/bin/tsc' --strict --module nodenext --lib es2022 program.ts >&2; node program.js`,
  );
  assert.deepEqual(JSON.parse(result), {
    names: [
      'TslError',
      'checkKey',
      'createCertificate',
      'createRequest',
      'generateKey',
      'inspect',
      'orderChain',
      'readCertificates',
      'readKey',
      'readPkcs12',
      'run',
      'toKeyObject',
      'verifyChain',
      'writeKey',
      'writePkcs12',
    ],
    ownMemory: true,
    same: true,
    failures: [],
    types: ['dsa', 'ec', 'okp'],
    errorClass: 'TslError',
    code: 'wrong-passphrase',
    status: 0,
    stdout: 'RSA key ok\n',
  });
});

test("the types resolve from CommonJS too, and take Node's own where those are there", unlessSampled, () => {
  const tsc = `node '${root}/node_modules/typescript/bin/tsc' --strict --noEmit --module node16 --lib es2022`;
  fs.writeFileSync(
    'user/program.cts',
    `import { readKey, toKeyObject, writeKey } from 'tsl-cli';
    export const pem: Promise<string> = readKey('').then((key) => writeKey(key, { encoding: 'utf8' }));
    export const wrong: Promise<number> = readKey('').then(toKeyObject);`,
  );
  sh(`cd user; ${tsc} program.cts >&2`);
  const errors = sh(`cd user; ! ${tsc} --typeRoots '${root}/node_modules/@types' --types node program.cts`);
  assert.deepEqual(errors.match(/^\S+\(\d+/gm), ['program.cts(3']);
  assert.match(errors, /KeyObject/);
});

test('publint and arethetypeswrong find nothing', unlessSampled, () => {
  const bin = `${root}/node_modules/.bin`;
  assert.match(sh(`'${bin}/publint' --strict --level warning ./user/*.tgz`), /All good/);
  assert.match(sh(`'${bin}/attw' --no-definitely-typed ./user/*.tgz`), /No problems found/);
});

async function withEsbuild(entry, outfile, format, minify) {
  const { warnings } = await build({ entryPoints: [entry], bundle: true, platform: 'node', format, minify, outfile });
  assert.deepEqual(warnings, []);
}

const BUNDLERS = {
  'esbuild as CommonJS': ['cjs', (entry, file, minify) => withEsbuild(entry, file, 'cjs', minify)],
  'esbuild as an ES module': ['mjs', (entry, file, minify) => withEsbuild(entry, file, 'esm', minify)],
  rolldown: [
    'mjs',
    (input, file, minify) =>
      rolldown({ input, platform: 'node', external: ['pkcs11js'], output: { file, minify, codeSplitting: false } }),
  ],
};

/** Returns the lines of a text without their indentation, which bundlers change in comments. */
const unindented = (lines) => lines.replace(/^[ \t]+/gm, '');

for (const [bundler, [extension, write]] of sample(Object.entries(BUNDLERS), 1)) {
  /** Bundles a program that has the given imports and body, and returns the name of the bundle. */
  async function bundled(imports, body, minify = true) {
    const [entry, file] = ['user/entry.mjs', `bundled.${extension}`];
    fs.writeFileSync(
      entry,
      `import { readFileSync } from 'node:fs'; import { ${imports} } from 'tsl-cli';
      const p12 = readFileSync('rsa-1.0.2.p12'), options = { passphrase: 'secret' };
      (async () => { ${body} })();`,
    );
    await write(resolve(entry), resolve(file), minify);
    return file;
  }

  test(`${bundler} leaves out what a program does not use, and keeps the licences of the rest`, async () => {
    const licences = text(`${INSTALLED}/dist/NOTICES`).split(/^(?===== )/m);
    const body = 'console.log((await readCertificates(p12, options))[0].subject);';
    for (const [minify, limit] of [
      [false, 2_150_000],
      [true, 1_170_000],
    ]) {
      const file = await bundled('readCertificates', body, minify);
      assert.equal(sh(`node ${file}`), 'CN=rsa.example,O=Example\n');
      const code = unindented(text(file));
      assert.ok(code.length < limit, `${code.length} bytes`);
      assert.doesNotMatch(code, /writing RSA key/);
      for (const licence of licences) {
        const isUsed = !/^==== (commander|@noble\/curves) /.test(licence);
        assert.equal(code.split(unindented(licence).trim()).length - 1, Number(isUsed), licence.split('\n')[0]);
      }
    }
  });

  test(`${bundler} bundles a conversion of keys without the commands`, async () => {
    const file = await bundled(
      'readKey, writeKey',
      `for (const input of [p12, readFileSync('rsa-encrypted.openssh'), readFileSync('rsa-encrypted.ppk')])
        process.stdout.write(await writeKey(await readKey(input, options), { traditional: true }));`,
    );
    assert.equal(sh(`node ${file}`), rsa.repeat(3));
    assert.ok(fs.statSync(file).size < 1_110_000, `${fs.statSync(file).size} bytes`);
  });

  test(`${bundler} bundles the commands, with every licence`, async () => {
    const file = await bundled(
      'generateKey, inspect, run, writeKey',
      `const [report] = await inspect(await writeKey(await generateKey({ algorithm: 'DSA' })));
      const { stdout } = await run(['rsa', '-passin', 'pass:secret'], { stdin: p12 });
      process.stdout.write(report.algorithm + Buffer.from(stdout));`,
    );
    assert.equal(sh(`node ${file}`), `DSA${rsa}`);
    const titles = (path) =>
      text(path)
        .match(/==== \S+ (\S+ )?====/g)
        .sort();
    assert.deepEqual(titles(file), titles(`${INSTALLED}/dist/NOTICES`));
  });

  test(`${bundler} bundles the helper threads of a search`, async () => {
    const file = await bundled('run', `await run(['dsaparam', '10000']);`);
    assert.equal(spawn(process.execPath, ['-r', './threads.cjs', file]).status, 42);
  });
}

test('a global install has the man page', unlessSampled, () => {
  sh('npm install --global --offline --no-audit --prefix global ./user/*.tgz');
  assert.match(text('global/share/man/man1/tsl.1'), /^\.TH TSL 1/m);
});

test('a plain conversion loads only what it uses', () => {
  fs.writeFileSync(
    'spy.cjs',
    `process.on('exit', () => fs.writeFileSync('loaded', process.moduleLoadList.join('\\n') + [...process.mainModule.exports.chunks.keys()].join('\\n'))); const fs = require('fs');`,
  );
  sh(`node -r ./spy.cjs ${INSTALLED}/bin/tsl.cjs rsa -in rsa.pem -pubout`);
  assert.doesNotMatch(text('loaded'), /NativeModule (crypto|child_process|worker_threads|tty)$/m);
  assert.deepEqual(
    text('loaded')
      .match(/\.\/[\w-]+\.cjs/g)
      .sort(),
    ['./keys.cjs', './main.cjs', './rolldown-runtime.cjs'],
  );
  sh(`node -r ./spy.cjs ${INSTALLED}/bin/tsl.cjs gendsa dsaparam.pem`);
  assert.doesNotMatch(text('loaded'), /NativeModule (worker_threads|tty)$/m);
  sh(`node -r ./spy.cjs ${INSTALLED}/bin/tsl.cjs x509 -in ca.crt -noout -subject`);
  assert.doesNotMatch(text('loaded'), /NativeModule (crypto|tty)$|pkijs/m);
});

test('the code cache is used, and is harmless when stale, cut or missing', () => {
  const lib = `${INSTALLED}/dist/lib`;
  const convert = () => spawn(process.execPath, [`${INSTALLED}/bin/tsl.cjs`, 'rsa', '-in', 'rsa.pem']);
  const rejected = `globalThis.TSL_BUILDING = true; const { load, chunks } = require('./${INSTALLED}/bin/tsl.cjs'); load('./keys.cjs'); [...chunks.values()].map(({ script }) => script.cachedDataRejected).join()`;
  assert.match(spawn(process.execPath, ['-p', rejected]).stdout, /^false(,false)+\n$/);

  // An edit of the same length, which V8 alone would not notice.
  fs.writeFileSync(`${lib}/keys.cjs`, text(`${lib}/keys.cjs`).replace('writing RSA key', 'WRITING RSA KEY'));
  const expected = { status: 0, stdout: rsa, stderr: 'WRITING RSA KEY\n' };
  assert.deepEqual(convert(), expected);
  fs.truncateSync(`${lib}/main.cjs.cache`, fs.statSync(`${lib}/main.cjs.cache`).size - 1000);
  assert.deepEqual(convert(), expected);
  fs.rmSync(`${lib}/main.cjs.cache`);
  assert.deepEqual(convert(), expected);

  // Without a cache of its own, tsl leaves the loading to Node, whose cache exists from version 22.
  assert.equal(sh(`NODE_COMPILE_CACHE=compiled node ${INSTALLED}/bin/tsl.cjs rsa -in rsa.pem`), rsa);
  if (Number.parseInt(process.versions.node) >= 22)
    assert.ok(fs.readdirSync('compiled', { recursive: true }).length > 3, 'the chunks are in the cache');
});

test('the single file works alone: no environment, no root, a read-only folder', () => {
  fs.mkdirSync('alone');
  fs.copyFileSync(`${INSTALLED}/dist/tsl.cjs`, 'alone/tsl.cjs');
  fs.chmodSync('alone', 0o555);
  const run = (line, input = '') =>
    spawn(process.execPath, ['tsl.cjs', ...line.split(' ')], {
      cwd: 'alone',
      env: {},
      input: Buffer.from(input, 'latin1'),
      ...unprivileged,
    }).stdout;
  try {
    for (const name of ['rsa.pem', 'rsa-1.0.2.p12', 'rsa-encrypted.openssh', 'rsa-encrypted.ppk'])
      assert.equal(run('rsa -passin pass:secret', text(name)), rsa);
    assert.equal(run('rsa -passin pass:x', run('rsa -bf -passout pass:x', rsa)), rsa);
    assert.equal(run('dsaparam -check -noout', run('dsaparam 2048')), 'DSA parameters ok\n');
  } finally {
    fs.chmodSync('alone', 0o755);
  }
  const file = text('alone/tsl.cjs');
  assert.ok(file.length < 2_000_000);
  const { bomFormat, components } = JSON.parse(text(`${INSTALLED}/dist/tsl.cdx.json`));
  const locked = JSON.parse(text(`${root}/package-lock.json`)).packages;
  assert.equal(bomFormat, 'CycloneDX');
  for (const name of ['commander', 'asn1js', 'pkijs', 'node-forge', 'bcrypt-pbkdf', 'tweetnacl', '@noble/hashes']) {
    const { version } = locked[`node_modules/${name}`];
    assert.ok(file.includes(`==== ${name} ${version} `), name);
    assert.ok(
      components.some(({ purl }) => decodeURIComponent(purl) === `pkg:npm/${name}@${version}`),
      name,
    );
  }
});

test('the helper threads of the single file take part in a search', () => {
  assert.equal(
    spawn(process.execPath, ['-r', './threads.cjs', `${INSTALLED}/dist/tsl.cjs`, 'dsaparam', '10000']).status,
    42,
  );
});

test('imports in src/ have no cycle', () => {
  const finished = new Set();
  const visit = (path, trail) => {
    assert.ok(!trail.includes(path), [...trail, path].join(' -> '));
    if (finished.has(path)) return;
    for (const [, target] of text(path).matchAll(/(?:from |import\()'(\.[^']+\.ts)'/g))
      visit(resolve(dirname(path), target), [...trail, path]);
    finished.add(path);
  };
  for (const entry of ['cli/main.ts', 'library/index.ts', 'generate/worker.ts']) visit(join(root, 'src', entry), []);
  const sources = fs.readdirSync(join(root, 'src'), { recursive: true }).filter((name) => /(?<!\.d)\.ts$/.test(name));
  assert.deepEqual(
    sources.filter((name) => !finished.has(join(root, 'src', name))),
    [],
    'unreachable files',
  );
});
