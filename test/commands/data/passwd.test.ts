import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { test } from 'node:test';
import { assertSameOutput } from '../../support/compare.ts';
import { needs, openssl, output, refuses, tsl } from '../../support/index.ts';
import { sample } from '../../support/sample.ts';

test('the vectors of "Unix crypt using SHA-256 and SHA-512"', async () => {
  // prettier-ignore
  const vectors = [
    ['-5', 'saltstring', 'Hello world!', '$5$saltstring$5B8vYYiY.CVt1RlTTf8KbXBH3hsxY/GNooZaBBGWEc5'],
    ['-5', 'rounds=5000$toolongsaltstring', 'This is just a test', '$5$rounds=5000$toolongsaltstrin$Un/5jzAHMgOGZ5.mWJpuVolil07guHPvOW8mGRcvxa5'],
    ['-5', 'rounds=10$roundstoolow', 'the minimum number is still observed', '$5$rounds=1000$roundstoolow$yfvwcWrQ8l/K0DAWyuPMDNHpIVlTQebY9l/gL972bIC'],
    ['-6', 'saltstring', 'Hello world!', '$6$saltstring$svn8UoSVapNtMuq1ukKS4tPQd8iKwSMHWjl/O817G3uBnIFNjnQJuesI68u4OTLiBFdcbYEdFCoEOfaS35inz1'],
    ['-6', 'rounds=77777$short', 'we have a short salt string but not a short password', '$6$rounds=77777$short$WuQyW2YR.hBNpjjRhpYD/ifIw05xdfeEyQoMxIXbkvr0gge1a1x3yRULJ5CCaUeOxFmtlcGZelFl5CxtgfiAc0'],
  ];
  for (const [flag, salt, password, hash] of vectors)
    assert.equal(await output(['passwd', flag, '-salt', salt, password]), `${hash}\n`);
});

test('every scheme agrees with OpenSSL at the lengths where a digest repeats', needs('openssl'), async () => {
  const lengths = [0, 1, 2, 15, 16, 17, 31, 32, 33, 63, 64, 65, 255, 256, 257, 9000];
  const lines = lengths.map((length) => ''.padEnd(length, 'p\xe4ss w\xf6rd')).join('\n');
  for (const scheme of ['', '-1', '-apr1', '-aixmd5', '-5', '-6'])
    for (const salt of sample(['a', 'a-salt-that-is-too-long', "'a$b'", "'rounds=1$x'"], 1))
      await assertSameOutput(`passwd ${scheme} -salt ${salt} -stdin`, lines);
});

test('-in, -table, -reverse and odd lines are as in OpenSSL', needs('openssl'), async () => {
  writeFileSync('passwords', 'one\r\n\ntwo words\n');
  for (const flags of ['-table', '-table -reverse', '-reverse'])
    await assertSameOutput(`passwd -salt s -in passwords ${flags}`);
  await assertSameOutput('passwd -salt s -stdin', 'cut\0here\n');
  await assertSameOutput('passwd -salt s -- -dashed');
  assert.match((await tsl('passwd -in passwords')).stderr, /carriage return/);
  assert.equal((await tsl('passwd -in passwords -quiet')).stderr, '');
  assert.match((await tsl("passwd -6 ''")).stderr, /password is empty/);
  assert.match((await tsl('passwd -stdin')).stderr, /is empty, so there is no hash/);
  assert.match((await tsl(['passwd', 'x'.repeat(257)])).stderr, /^Warning: truncating password to 256 characters/);
});

test('each password gets a fresh salt of the full length', needs('openssl'), async () => {
  for (const [flag, length] of [
    ['-apr1', 8],
    ['-6', 16],
  ]) {
    const hashes = (await output(`passwd ${flag} same same`)).trim().split('\n');
    const salts = hashes.map((hash) => hash.split('$')[2]);
    assert.notEqual(salts[0], salts[1]);
    assert.match(salts[0], new RegExp(`^[./A-Za-z0-9]{${length}}$`));
    assert.equal(openssl(`passwd ${flag} -salt ${salts[1]} same`), `${hashes[1]}\n`);
  }
});

test('the prompt asks twice, except with -salt or -noverify', async () => {
  assert.equal((await tsl('passwd', 'a\na\n')).stderr, 'Password: \nVerifying - Password: \n');
  await refuses(/two passwords differ/, 'passwd', 'a\nb\n');
  for (const flag of ['-noverify', '-salt s'])
    assert.equal((await tsl(`passwd ${flag}`, 'a\n')).stderr, 'Password: \n');
  await refuses(/no terminal to ask on\nhint: with -stdin/, 'passwd -6');
});

test('what cannot be hashed is refused, and no message shows a password', async () => {
  await refuses(/limit of 10000000 rounds/, "passwd -6 -salt 'rounds=10000001$a' a");
  await refuses(/rounds=NUMBER\$SALT\nhint: single quotes/, 'passwd -6 -salt rounds=5000 a');
  await refuses(/salt is empty/, "passwd -5 -salt '' a");
  await refuses(/-6 and -1 exclude each other/, 'passwd -1 -6 a');
  await refuses(/only one of/, 'passwd -stdin a');
  await refuses(/lone dash/, 'passwd -6 -', 'a\n');
  await refuses(/must be confirmed/, 'passwd -6', 'a\n');
  await refuses(/dropped the DES hash/, 'passwd -crypt a');
  assert.doesNotMatch(await refuses(/put -- before/, 'passwd -6 -hunter2'), /hunter2/);
});

test("a byte-order mark or UTF-16 gives OpenSSL's hash, and a warning", needs('openssl'), async () => {
  for (const [line, warning] of [
    ['\xef\xbb\xbfab\n', /byte-order mark/],
    ['\xff\xfea\0b\0', /UTF-16/],
    ['\xfe\xff\0a\0b', /UTF-16/],
    ['a\0b\0', /UTF-16/],
    ['\xff\xfe\xc6\x5b\x01\x78', /UTF-16/],
    ['p\xc3\xa4ss\n', /^$/],
  ]) {
    const hash = openssl('passwd -6 -salt abc -stdin', line);
    const { stdout, stderr } = await tsl('passwd -6 -salt abc -stdin', line);
    assert.equal(stdout, hash);
    assert.match(stderr, warning);
  }
  assert.match((await tsl(['passwd', '\ufeffab'])).stderr, /byte-order mark/);
  assert.match((await tsl('passwd -noverify', 'a\0b\0\n\0')).stderr, /UTF-16/);
});
