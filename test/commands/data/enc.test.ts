import assert from 'node:assert/strict';
import { createCipheriv, createHash } from 'node:crypto';
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { test } from 'node:test';
import { gzipSync } from 'node:zlib';
import { TslError } from '../../../src/base/errors.ts';
import { streamCipher } from '../../../src/ciphers/stream.ts';
import { dataCipherNamed, dataCiphers } from '../../../src/ciphers/table.ts';
import { dispatch } from '../../../src/cli/dispatch.ts';
import { memorySink, memorySource } from '../../../src/io/memory.ts';
import { assertSameResult, withoutErrorStack } from '../../support/compare.ts';
import { needs, openssl, output, refuses, spawn, text, tsl } from '../../support/index.ts';
import { sample } from '../../support/sample.ts';

const hex = (digits) => Buffer.from(digits, 'hex');
const noise = (length) => createHash('shake128', { outputLength: length }).digest().toString('latin1');
const KEY = '000102030405060708090a0b0c0d0e0f';
const RAW = `-K ${KEY} -iv ${KEY}`;
const FIXED = '-S 0102030405060708 -k secret';
const hintOf = (stderr) => /^hint: (.*)/m.exec(stderr)?.[1];

/** Status and output are OpenSSL's, and so is standard error up to where either explains a failure. */
async function assertSameMessages(line, stdin = '') {
  const { ours, theirs } = await assertSameResult(line, stdin);
  const routine = withoutErrorStack(theirs.stderr);
  assert.equal(theirs.status === 0 ? ours.stderr : ours.stderr.slice(0, routine.length), routine, line);
}

test('AES in ECB mode gives the vector of FIPS 197', async () => {
  const plaintext = hex('00112233445566778899aabbccddeeff').toString('latin1');
  assert.equal(
    await output(`aes-128-ecb -nopad -K ${KEY}`, plaintext),
    hex('69c4e0d86a7b0430d8cdb78070b4c55a').toString('latin1'),
  );
});

test("every cipher gives OpenSSL's bytes, for short data and in bulk", needs('openssl'), async () => {
  for (const { name, implementation } of sample(
    dataCiphers().filter((cipher) => cipher.implementation !== 'idea'),
    20,
  )) {
    const lengths = { native: [5003], legacy: [70_003] }[implementation] ?? [21, name.endsWith('1') ? 5003 : 70_003];
    for (const plaintext of lengths.map(noise)) {
      const ciphertext = openssl(`enc -${name} ${FIXED}`, plaintext);
      assert.ok((await output(`${name} ${FIXED}`, plaintext)) === ciphertext, name);
      assert.ok((await output(`enc -d -${name} ${FIXED}`, ciphertext)) === plaintext, name);
    }
  }
});

test("IDEA gives the bytes of the OpenSSL inside Node, which Debian's lacks", async () => {
  for (const name of sample(['idea-ecb', 'idea-cbc'], 1)) {
    const program = `const cipher = crypto.createCipheriv('${name}', Buffer.from('${KEY}', 'hex'), Buffer.alloc(${name === 'idea-ecb' ? 0 : 8}));
      process.stdout.write(Buffer.concat([cipher.update(fs.readFileSync(0)), cipher.final()]))`;
    for (const plaintext of [noise(21), noise(70_003)]) {
      const input = Buffer.from(plaintext, 'latin1');
      const { stdout } = spawn(process.execPath, ['--openssl-legacy-provider', '-e', program], { input });
      assert.ok((await output(`${name} -K ${KEY} -iv 0`, plaintext)) === stdout, name);
      assert.ok((await output(`${name} -K ${KEY} -iv 0 -d`, stdout)) === plaintext, name);
    }
  }
});

test('without a child process, bulk data runs in JavaScript or is refused', needs('openssl'), async (t) => {
  const { execPath } = process;
  t.after(() => (process.execPath = execPath));
  process.execPath = 'no-such-node';
  await assertSameMessages(`desx ${FIXED}`, noise(70_003));
  await refuses(/could not run BF-CBC/, `bf ${FIXED} -out refused`, 'hello');
});

test('the result does not depend on how the input is cut up', async () => {
  const [cipher, keyAndIv] = [dataCipherNamed('aes128'), { key: hex(KEY), iv: hex(KEY) }];
  const run = async (direction, data, size) => {
    const sink = memorySink();
    const chunks = async function* () {
      const reused = Buffer.alloc(size);
      for (let at = 0; at < data.length; at += size) yield reused.subarray(0, data.copy(reused, 0, at));
    };
    for await (const chunk of streamCipher(cipher, direction, keyAndIv, chunks(), { padded: true })) sink.write(chunk);
    return sink.contents();
  };
  for (const length of [0, 15, 16, 4079, 4080, 4095, 4096, 4097, 8192, 20_000]) {
    const [plaintext, reference] = [Buffer.from(noise(length), 'latin1'), createCipheriv('aes128', hex(KEY), hex(KEY))];
    const ciphertext = Buffer.concat([reference.update(plaintext), reference.final()]);
    for (const size of [7, 16, 4096, 5001]) {
      assert.deepEqual(await run('encrypt', plaintext, size), ciphertext);
      assert.deepEqual(await run('decrypt', ciphertext, size), plaintext);
    }
  }
});

test('salted files pass both ways, with a fresh salt each', needs('openssl'), async () => {
  const plaintext = noise(100_000);
  for (const flags of ['', '-md md5 -a', '-pbkdf2 -a -A', '-iter 3 -md sha512', '-nosalt -salt']) {
    const line = `enc -aes256 ${flags} -pass pass:sécret`;
    assert.ok(openssl(`${line} -d`, await output(line, plaintext)) === plaintext, flags);
    assert.ok((await output(`${line} -d`, openssl(line, plaintext))) === plaintext, flags);
  }
  assert.notEqual(await output('aes-256-cbc -k a'), await output('aes-256-cbc -k a'));
  await assertSameMessages('enc -aes256 -d -k a -P', openssl('enc -aes256 -k a'));
  assert.match(await output('aes256 -k a -p'), /^Salted__[^]{8}salt=\w{16}\nkey=\w{64}\niv =\w{32}\n[^]{16}$/);
});

test('flags work as in OpenSSL', needs('openssl'), async () => {
  writeFileSync('crlf', 'secret\r\nmore\n');
  writeFileSync('long', `${'x'.repeat(200)}\n`);
  for (const flags of [
    ...['-P', '-p', '-P -p -a', '-a -A', '-v -a', '-v -bufsize 4k', '-none', '-d -e', '-nopad', '-nosalt -P'],
    ...['-pbkdf2 -P', '-iter 2 -pbkdf2 -P', '-md sha1 -P', '-md shake128 -P', '-md md4 -P', '-md whirlpool -iter 2 -P'],
    ...['-S 1 -P', '-S 010203040506070809 -P', '-S xx', '-iv 123 -P', '-K abc -P', `-K ${KEY}0x -P`, '-K 0x1', '-iv g'],
    ...['-kfile crlf -P', '-kfile long -P', '-pass pass:other -P', "-k '' -P", '-rc4 -iv 00 -P', '-des-ede3 -P'],
  ])
    await assertSameMessages(`enc -aes128 ${FIXED} ${flags}`, noise(40));
  for (const line of [
    `aes-128-cbc -K ${KEY}`,
    `aes-128-ecb -K ${KEY} -nosalt -P`,
    `base64 -aes128 ${RAW}`,
    'enc -none',
  ])
    await assertSameMessages(line, 'hello');
  for (const input of ['', 'Salted__', noise(40)]) await assertSameMessages('enc -aes128 -d -k a', input);
  for (const length of [0, 31, 32, 70_000, 70_001])
    for (const flags of ['', '-nopad']) await assertSameMessages(`enc -aes128 -d ${RAW} ${flags}`, noise(length));
});

test('without a terminal, the prompts read standard input', needs('openssl'), async () => {
  await assertSameMessages('enc -des3 -pbkdf2 -nosalt', 'secret\nsecret\nhello');
  await assertSameMessages('enc -des3 -pbkdf2 -d', `secret\n${openssl('enc -des3 -pbkdf2 -k secret', 'hello')}`);
  await refuses(/differ/, 'des3 -out refused', 'secret\nother\nhello');
  await refuses(/empty/, 'des3 -d -out refused', '\n');
  await refuses(/-pass env:NAME/, 'des3 -in rsa.pem -out refused');
  assert.doesNotMatch(await refuses(/cannot open 'missing'/i, 'des3 -in missing', 'a\na\n'), /password/);
});

test('the hint names the flags that would have opened the file', needs('openssl'), async () => {
  const cases = [
    ['-md md5', '', 'with -md md5; md5 was the default until OpenSSL 1.1.0'],
    ['-md md5 -a', '-pbkdf2 -a', 'with -md md5 and without -pbkdf2 or -iter; md5 was the default until OpenSSL 1.1.0'],
    ['-pbkdf2', '', 'with -pbkdf2'],
    ['', '-iter 5', 'without -pbkdf2 or -iter'],
    ['-pbkdf2', '-iter 5', 'with -pbkdf2 in place of -iter'],
    ['', '-md md5', 'with -md sha256'],
  ];
  // The last three leave one byte of padding, so their contents must tell.
  const gzip = gzipSync(text('rsa.pem')).toString('latin1', 0, 1023);
  for (const plaintext of sample(['', noise(200_000), 'fifteen letters', gzip, '\0'.repeat(1023)], 2)) {
    for (const [made, tried, hint] of cases) {
      const ciphertext = openssl(`enc -aes256 ${FIXED} ${made}`, plaintext);
      const stderr = await refuses(/^bad decrypt$/m, `aes256 -d ${FIXED} ${tried} -out refused`, ciphertext);
      assert.equal(hintOf(stderr), `it decrypts ${hint}`);
    }
  }
  const old = (cipher, length) => openssl(`enc -${cipher} ${FIXED} -md md5`, noise(length));
  await refuses(/may decrypt with -md md5/, `aes256 -d ${FIXED} -out refused`, old('aes256', 1023));
  await refuses(/it decrypts with -md md5/, `bf-ecb -d ${FIXED} -out refused`, old('bf-ecb', 9000));
});

test('other mistakes have their hints', needs('openssl'), async () => {
  const salted = openssl('enc -aes256 -k secret', 'more than one block');
  await refuses(/add -a/, 'aes256 -d -k secret', btoa(salted));
  await refuses(/add -a/, `aes128 -d ${RAW} -out refused`, openssl(`enc -aes128 ${RAW} -a`, 'hello'));
  await refuses(/has a Salted__ header/, 'aes256 -d -k secret -nosalt -out refused', `Salted__${noise(24)}`);
  await refuses(/cut short/, 'aes256 -d -k secret -out refused', salted.slice(0, -1));
  writeFileSync('windows', 'secret\r\n');
  const line = 'aes256 -d -S 0102030405060708 -pass file:windows';
  await refuses(/carriage return/, line, openssl(`enc -aes256 ${FIXED}`, 'hello'));
  const salt = Buffer.from(salted, 'latin1').toString('hex', 8, 16);
  assert.match((await tsl(`aes256 -d -k secret -S ${salt}`, salted)).stderr, /leave out -S/);
  assert.match((await tsl('enc -k secret', 'hello')).stderr, /nothing is encrypted/);
});

test('a wrong pass phrase seldom gets a false hint', async () => {
  const hints = [];
  for (let guess = 0; guess < 60; guess++)
    hints.push(hintOf((await tsl(`aes128 -d -nosalt -k guess${guess}`, noise(64))).stderr) ?? '');
  assert.equal(hints.filter((hint) => hint.startsWith('it decrypts')).length, 0);
  assert.ok(hints.filter((hint) => hint.startsWith('it may')).length <= 2);
});

test('-out changes only on success, may be -in, and is private when decrypted', async () => {
  const plaintext = noise(200_000);
  writeFileSync('file', plaintext, 'latin1');
  await output(`aes128 ${RAW} -in file -out file`);
  const ciphertext = readFileSync('file');
  assert.equal((await tsl(`aes128 -d -K 1 -iv 1 -in file -out file`)).status, 1);
  await output(`aes128 ${RAW} -P -out file`);
  assert.deepEqual(readFileSync('file'), ciphertext);
  await output(`aes128 -d ${RAW} -in file -out opened`);
  assert.equal(statSync('opened').mode & 0o777, 0o600);
  await output(`aes128 -d ${RAW} -in file -out file`);
  assert.ok(text('file') === plaintext && text('opened') === plaintext);

  writeFileSync('phrase', 'secret\n');
  for (const flag of ['-kfile phrase', '-pass file:phrase'])
    await refuses(/holds the pass phrase/, `aes128 ${flag} -in file -out phrase`);
});

test('a closed pipe does not hide a bad decrypt', async () => {
  const write = () => {
    throw new TslError('closed-pipe', 'closed');
  };
  const ciphertext = Buffer.from(await output(`aes128 ${RAW}`, noise(200_000)), 'latin1');
  const status = (line) =>
    dispatch(line.split(' '), {
      program: 'tsl',
      env: {},
      stdin: memorySource(ciphertext),
      stdout: { write, isTerminal: () => false },
      stderr: memorySink(),
      bytesOf: (argument) => Buffer.from(argument),
    });
  assert.equal(await status(`aes128 -d ${RAW}`), 0);
  assert.equal(await status('aes128 -d -K 1 -iv 1'), 1);
  assert.equal(await status('aes128 -d -K 1 -iv 1 -p'), 1);
});

test('what a file cannot carry is refused by name, and ECB stays away from keys', async () => {
  for (const [name, reason] of Object.entries({ 'aes-256-gcm': /AEAD/, 'aes-128-xts': /XTS/, 'des3-wrap': /wrap/ }))
    for (const call of [`enc -${name}`, name]) await refuses(reason, `${call} -k a -in rsa.pem -out refused`);
  await refuses(/limit of 10000000/, 'aes128 -k a -iter 10000001');
  await refuses(/cannot serve in PBKDF2/, 'aes128 -k a -pbkdf2 -md shake128');
  await refuses(/Zero length password/, 'aes128 -kfile /dev/null');
  for (const line of ['rsa -aes-128-ecb', 'pkey -des-ede', 'pkcs8 -topk8 -v2 aes-128-ecb'])
    await refuses(/ECB/, `${line} -in rsa.pem -passout pass:secret`);
  await refuses(/ECB/, 'dsa -passin pass:secret', text('dsa-des3.pem').replace('DES-EDE3-CBC', 'DES-EDE3-ECB'));
});

test('list names only what runs', async () => {
  const names = (await output('list -1 -commands -digest-commands -cipher-commands')).trim().split('\n');
  for (const name of ['gendsa', 'list', 'sha256', 'rmd160', 'aes-256-cbc', 'des-ede3']) assert.ok(names.includes(name));
  for (const name of names) assert.equal((await tsl([`no-${name}`])).status, 1, name);
  assert.doesNotMatch(await output('list -cipher-algorithms'), /GCM|XTS|DESwrap/i);
  await refuses(/needs a flag/, 'list');
  await refuses(/does not have list -providers/, 'list -providers');
});

test("list has OpenSSL's layouts", needs('openssl'), async () => {
  for (const flag of ['-commands', '-standard-commands', '-cipher-commands', '-digest-commands']) {
    const layout = /^(?:(?:[\w -]{18}){4}\n)*(?:[\w -]{18}){1,4}\n\n$/;
    for (const listing of [openssl(`list ${flag}`), await output(`list ${flag}`)]) assert.match(listing, layout);
  }
  for (const [line, count] of [
    ['enc -list', 8],
    ['list -digest-commands -1', 2],
    ['list -public-key-algorithms', 5],
  ])
    assert.deepEqual((await output(line)).split('\n', count), openssl(line).split('\n', count));
  for (const [flag, shared] of Object.entries({
    cipher: /^\w+:|AES-256-CBC(?!-)|DES-EDE3-CBC|ChaCha20(?!-)/,
    digest: /^\w+:|^ {2}(?:SHA256|BLAKE2b512|rmd160 .*)$|SHA2-256,|MD5-SHA1/,
    'public-key': /^ ?[\w ]+:$|ED25519|EC\b/,
  })) {
    const [ours, theirs] = [await output(`list -${flag}-algorithms`), openssl(`list -${flag}-algorithms`)];
    for (const line of theirs.split('\n').filter((candidate) => shared.test(candidate)))
      assert.ok(ours.split('\n').includes(line), line);
  }
});
