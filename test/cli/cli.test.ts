import assert from 'node:assert/strict';
import { copyFileSync, writeFileSync } from 'node:fs';
import { test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { CATALOG } from '../../src/cli/catalog.ts';
import { needs, openssl, output, refuses, root, sh, text, tryOpenssl, tsl } from '../support/index.ts';

const rsa = text('rsa.pem');
const firstLine = async (...args) => (await output(...args)).split('\n')[0];

test("flags follow OpenSSL's grammar", async () => {
  copyFileSync('rsa.pem', '-text');
  copyFileSync('rsa.pem', 'a b=c');
  for (const line of [
    'rsa --in rsa.pem',
    'rsa -in=rsa.pem --outform=pEm',
    'rsa -in -text',
    'rsa "-in=a b=c" -out -',
    'rsa -in dsa.pem -in rsa.pem -outform d -outform p --',
    'rsa -in rsa.pem -provider default -provider legacy -propquery x -legacy',
    `rsa -in ${pathToFileURL('a b=c')}`,
  ]) {
    assert.equal(await output(line), rsa, line);
  }
  assert.equal(await output('rsa -in -', rsa), rsa);
  assert.equal(await firstLine('rsa -in rsa.pem -pubout -RSAPublicKey_out'), '-----BEGIN RSA PUBLIC KEY-----');
  assert.equal(await firstLine('rsa -in rsa.pem -RSAPublicKey_out -pubout'), '-----BEGIN PUBLIC KEY-----');
  assert.match(
    await output('gendsa dsaparam.pem -traditional -des3 -AES128 -passout pass:x'),
    /DEK-Info: AES-128-CBC,/,
  );
});

test('a mistake in the command line is named, with a suggestion', async () => {
  await refuses(/'-puboot'.*\nhint: did you mean -pubout\?/, 'rsa -puboot');
  assert.doesNotMatch(await refuses(/Unknown flag/, 'dhparam -z'), /did you mean/);
  await refuses(/did you mean -aes256/, 'rsa -aes265');
  await refuses(/^Invalid command 'rsaa'\nhint: did you mean rsa\?/, 'rsaa');
  await refuses(/^Invalid command 'speed'.*tsl does not have it/, 'speed');
  await refuses(/-in needs a value/, 'rsa -in');
  await refuses(/-pubout does not take a value/, 'rsa -pubout=1');
  await refuses(/needs <paramfile>/, 'gendsa');
  await refuses(/JPEG/, 'rsa -in rsa.pem -outform JPEG');
  await refuses(/provider 'fips'/, 'rsa -provider fips');
  await refuses(/pkcs12 -twopass/, 'pkcs12 -export -twopass');
  await refuses(/unknown flag '-constructor'/i, 'rsa -constructor');
  await refuses(/'missing': No such file/, 'rsa -in missing');
  await refuses(/directory/, 'rsa -in .');
});

test('a message repeats no secret and no control character', async () => {
  for (const args of [
    ['-passin', 'hunter2'],
    ['-passinpass:hunter2'],
    ['-pasin=pass:hunter2'],
    ['-passin', 'pass:a', 'hunter2'],
    ['-passin', 'env:hunter2'],
    ['-in', 'pass:hunter2'],
  ]) {
    assert.doesNotMatch(await refuses(/./, ['rsa', ...args]), /hunter2/);
  }
  assert.doesNotMatch(await refuses(/Invalid command/, ['rsa -passin pass:hunter2']), /hunter2/);
  const body = rsa.split('\n').slice(1, -2);
  for (const args of [[rsa], rsa.split(/\s/), [body.join('')], [Buffer.from(rsa).toString('base64')]]) {
    const message = await refuses(/text of a key was given/, ['rsa', '-in', ...args]);
    assert.ok(message.length < 200 && !message.includes(body[0].slice(20, 40)));
  }
  assert.match(await refuses(/No such file/, ['rsa', '-in', 'a\x1b[2J\u202eb']), /'a\\x1b\[2J\\u\{202e\}b'/);
});

test('TSL_COMPAT and the name openssl choose the container', async () => {
  const labels = (value) =>
    Promise.all(
      ['rsa -in rsa.pem', 'dsa -in dsa.pem', 'genrsa 512', 'gendsa dsaparam.pem'].map(
        async (line) => /BEGIN (.*)PRIVATE/.exec(await output(line, '', { TSL_COMPAT: value }))[1],
      ),
    );
  assert.deepEqual(await labels(undefined), ['RSA ', 'DSA ', '', '']);
  assert.deepEqual(await labels('1'), ['RSA ', 'DSA ', 'RSA ', 'DSA ']);
  assert.deepEqual(await labels('3'), ['', 'DSA ', '', '']);
  await refuses(/TSL_COMPAT/, 'rsa -in rsa.pem', '', { TSL_COMPAT: '2' });
  assert.match(sh(`ln -s '${root}/bin/tsl.cjs' openssl; ./openssl rsa -in rsa.pem`), /^-----BEGIN PRIVATE KEY/);
});

test("the routine lines are OpenSSL's, and -quiet hides them", async () => {
  assert.equal((await tsl('dsa -in dsa.pem')).stderr, 'read DSA key\nwriting DSA key\n');
  assert.equal((await tsl('rsa -in rsa.pem')).stderr, 'writing RSA key\n');
  assert.equal((await tsl('dsa -in dsa.pem -quiet')).stderr, '');
});

test('help and version', async () => {
  const overview = await output('help');
  for (const name of CATALOG.keys()) {
    assert.match(overview, new RegExp(`^  ${name} `, 'm'));
    const help = await output(`help ${name}`);
    assert.equal(await output(`${name} -help`), help);
    assert.match(help, /Examples:\n {2}tsl /);
    assert.doesNotMatch(help, / --\w/);
  }
  assert.match(await output('version'), /^tsl \d+\.\d+\.\d+ .*OpenSSL 3\.0/);
});

test('bash completes commands, flags and values', needs('bash'), async () => {
  writeFileSync('tsl.bash', await output('completion bash'));
  const complete = (...words) =>
    sh(
      `source tsl.bash; COMP_WORDS=(tsl ${words.join(' ')}); COMP_CWORD=${words.length}; set +e; _tsl; echo "\${COMPREPLY[*]}"`,
    ).trim();
  assert.equal(complete('gend'), 'gendsa');
  assert.equal(complete('rsa', '-RSA'), '-RSAPublicKey_in -RSAPublicKey_out');
  assert.equal(complete('rsa', '-outform', 'J').replace(/\s+/g, ' '), 'JWK JWKS');
  assert.equal(complete('sha256', '-prv'), '-prverify');
});

test('fish completes, and zsh loads its script', needs('fish', 'zsh'), async () => {
  for (const shell of ['fish', 'zsh']) writeFileSync(`tsl.${shell}`, await output(`completion ${shell}`));
  assert.match(sh(`HOME=$PWD fish -c 'source tsl.fish; complete -C "tsl rsa -modu"'`), /^-modulus\t/);
  const stubs = 'compdef() { :; }; _arguments() { print -l -- "$@"; }';
  assert.match(sh(`zsh -fc '${stubs}; source ./tsl.zsh; words=(tsl dsa -); CURRENT=3; _tsl'`), /^-pubout\[/m);
});

test('the man page renders without a warning', needs('man'), () => {
  assert.match(sh(`man --warnings -l '${root}/dist/tsl.1' 2>warnings; test ! -s warnings`), /-RSAPublicKey_out/);
});

test('the words that other programs match are those of OpenSSL', needs('openssl'), async () => {
  assert.match(
    sh('mkdir named; ln -s ../bin/tsl named/openssl; named/openssl version'),
    /^OpenSSL 3\.0\.0 \(tsl [\d.]+\)\n$/,
  );
  await output('pkcs12 -export -inkey rsa.pem -in rsa.crt -passout pass: -out made.p12');
  for (const line of [
    'no-rsa',
    'no-sha256',
    'no-such',
    'dgst -sha256WithRSAEncryption rsa.crt',
    'dgst -RSA-SHA512 rsa.crt',
    'pkeyparam -in dsaparam.pem -check -text',
    'gendsa -verbose -out made dsaparam.pem',
    'genrsa -verbose -3 -out made 512',
    'dsaparam -verbose -noout 1024',
    'pkcs12 -in made.p12 -passin pass: -noout -maciter -no-CApath',
    'pkcs12 -export -inkey rsa.pem -in rsa.crt -CAfile ca.crt -CApath . -no-CAstore -passout pass: -out made.p12',
  ]) {
    const theirs = tryOpenssl(line);
    assert.deepEqual(await tsl(line), { ...theirs, stderr: theirs.stderr.replace(/^[.+*]+\n/gm, '') }, line);
  }
});

test('a new PKCS#8 file has 16 bytes of salt, but for TSL_COMPAT and the old schemes', needs('openssl'), async () => {
  for (const [line, variables, length] of [
    ['pkey -aes128', {}, 16],
    ['pkcs8 -topk8 -scrypt', {}, 16],
    ['pkcs8 -topk8 -v1 PBE-MD5-DES', {}, 8],
    ['pkcs8 -topk8', { TSL_COMPAT: '3' }, 8],
  ]) {
    const structure = openssl('asn1parse', await output(`${line} -passout pass:x`, rsa, variables));
    assert.equal(Number(/l= *(\d+) prim: OCTET STRING/.exec(structure)[1]), length, line);
  }
});
