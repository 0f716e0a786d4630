import assert from 'node:assert/strict';
import { createPublicKey } from 'node:crypto';
import { test } from 'node:test';
import { damage } from '../support/damage.ts';
import { derOf, needs, openssl, output, refuses, text, tsl } from '../support/index.ts';
import { sample } from '../support/sample.ts';

const KEYS =
  'rsa rsa-3primes rsa-1025-e3 rsa-pss rsa-pss-sha256 dsa dsa-512 dsa-short-y ec-prime256v1 ec-secp521r1 ec-secp160r1 ec-sect283k1 ec-explicit ed25519 x25519 ed448'.split(
    ' ',
  );
const publicPem = createPublicKey(text('rsa.pem')).export({ type: 'spki', format: 'pem' });
const { n, e } = createPublicKey(text('rsa.pem')).export({ format: 'jwk' });
const hex = Buffer.from(n, 'base64url').toString('hex').toUpperCase();

test('a key is read from what OpenSSL prints for it', needs('openssl'), async () => {
  for (const name of sample(KEYS, 4)) {
    const pkey = (flags) => openssl(`pkey -in ${name}.pem ${flags}`);
    assert.equal(await output('pkey', pkey('-text -noout')), pkey(''), name);
    assert.equal(await output('pkey -pubin', pkey('-text_pub -noout')), pkey('-pubout'), name);
  }
  for (const name of ['rsa', 'dsa', 'ec-prime256v1', 'ed25519'])
    assert.equal(
      await output('pkey -pubin', openssl(`x509 -in ${name}.crt -text -noout`)),
      openssl(`x509 -in ${name}.crt -pubkey -noout`),
    );
});

test('the numbers survive their wrappings, and the titles of older versions', needs('openssl'), async () => {
  const printed = openssl('rsa -in rsa.pem -text -noout');
  for (const name of ['indentation', 'CRLF', 'spaces', 'e-mail quoting', 'a JSON string', 'UTF-16LE', 'base64'])
    assert.equal(await output('rsa', damage(printed, [name]).toString('latin1')), text('rsa.pem'), name);
  for (const form of [`RSA ${printed}`, printed.replace(', 2 primes', ''), `$ openssl rsa -text\n${printed}$ ls\n`])
    assert.equal(await output('rsa', form), text('rsa.pem'));
  const old = openssl('pkey -in rsa.pem -text_pub -noout').replace(/^.*\nModulus/, 'Modulus (2048 bit)');
  assert.equal(await output('rsa -pubin', old), publicPem);
});

test('a lost or repeated line is an error', needs('openssl'), async () => {
  for (const name of ['rsa-512', 'dsa-512', 'ec-prime256v1'])
    for (const [flag, line] of [
      ['-text', 'pkey'],
      ['-text_pub', 'pkey -pubin'],
    ]) {
      const lines = openssl(`pkey -in ${name}.pem -noout ${flag}`).trimEnd().split('\n');
      for (const [i, lost] of lines.entries()) {
        if (i === 0 || lost.startsWith('NIST')) continue;
        await refuses(/Could not read/, line, lines.toSpliced(i, 1).join('\n'));
        if (/^ .*:$/.test(lost)) await refuses(/Could not read/, line, lines.toSpliced(i, 0, lost).join('\n'));
      }
    }
  await refuses(
    /more than one key/,
    'rsa',
    ['rsa', 'rsa-512'].map((key) => openssl(`rsa -in ${key}.pem -text -noout`)).join(''),
  );
});

test('a modulus and an exponent make a public key, unless the exponent is ambiguous', async () => {
  for (const form of [
    `Modulus=${hex}\nExponent=65537\n`,
    `Exponent=0x10001\r\nModulus=${hex.toLowerCase()}\r\n`,
    `key 1\nModulus=${hex.replace(/.{64}/g, '$&\n')}Exponent=65537`,
    `Modulus=00:${hex.replace(/..(?!$)/g, '$&:')}\nExponent=65537`,
    `Modulus=${hex}, Exponent=65537, Bits=2048`,
    `Exponent=65537\nModulus=${hex}\nSerial=0123456789\n`,
    JSON.stringify({ n, e }),
    `\n${JSON.stringify({ key: { e, n } }, null, 2)}`,
  ])
    assert.equal(await output('rsa -pubin', form), publicPem, form);
  for (const exponent of ['010001', '10001', 'AQAB', '65,537', '65 537', '65.537', '11:00:01'])
    await refuses(/not plainly decimal or hex/, 'rsa -pubin', `Modulus=${hex}\nExponent=${exponent}\n`);
  await refuses(/no exponent/, 'rsa -pubin', `Modulus=${hex}\n`);
  await refuses(/32768 bits/, 'rsa -pubin', `Modulus=${'F'.repeat(9000)}\nExponent=3\n`);
  await refuses(/16 primes/, 'rsa', 'Private-Key: (2048 bit, 99 primes)\n');
});

test('numbers beside a block are no second key, and a setting called pub is no number', async () => {
  const both = await output('rsa -in rsa.pem -text');
  for (const form of [both, both.replace(/^./gm, '  $&')]) {
    assert.equal(JSON.parse(await output('inspect -json', form)).length, 1);
    assert.doesNotMatch((await tsl('rsa', form)).stderr, /took/);
  }
  const pem = await output('pkey -in ed25519.pem -pubout');
  for (const value of [
    derOf(pem).toString('base64'),
    derOf(pem)
      .toString('hex')
      .replace(/..(?!$)/g, '$&:'),
  ])
    assert.equal(await output('pkey -pubin', `pub: ${value}\n`), pem);
});

test('a part of a modulus never passes for the whole', async () => {
  const read = (modulus, exponent = 65537) => ['rsa -pubin', `Modulus=${modulus}\nExponent=${exponent}\n`];
  for (const rest of [`O${hex.slice(257)}`, `${hex.slice(256, 300)}l${hex.slice(301)}`])
    await refuses(/modulus is not in hex/, ...read(`${hex.slice(0, 255)}1\n${rest}`));
  await refuses(/small factor/, ...read((BigInt(`0x${hex}`) * 751n).toString(16)));
  await refuses(/e is not an odd number above 1/, ...read(hex, 1));
  const textbook = 'Public-Key: (12 bit)\nModulus: 3233 (0xca1)\nExponent: 17 (0x11)\n';
  assert.equal(await output('rsa -pubin -noout -modulus', textbook), 'Modulus=CA1\n');
});

test('a lost line of PSS restrictions or of a seed is an error', needs('openssl'), async () => {
  const printed = (name) => openssl(`pkey -in ${name}.pem -text -noout`);
  await refuses(/restrictions are malformed/, 'pkey', printed('rsa-pss-sha256').replace(/.*restrictions:\n/, ''));
  await refuses(/Seed is malformed/, 'pkey', printed('ec-explicit').replace(/(?<=Seed:\n).*\n/, ''));
  const signed = openssl('req -x509 -key rsa.pem -subj /CN=a -sigopt rsa_padding_mode:pss -text -noout');
  assert.equal(await output('pkey -pubin', signed), publicPem);
});
