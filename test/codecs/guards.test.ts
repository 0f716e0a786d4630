// Each file here is a sound one with a single fault, or has a rare part that a standard allows.
import assert from 'node:assert/strict';
import { createPrivateKey } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { test } from 'node:test';
import * as der from '../support/der.ts';
import { derOf, needs, output, pemOf, refuses, sh, text, tryOpenssl, tsl } from '../support/index.ts';

const IN = '-passin pass:secret';
const latin1 = (bytes) => bytes.toString('latin1');
const jwkOf = (name) => createPrivateKey(text(name)).export({ format: 'jwk' });
const pkcs8 = (algorithm, octets, ...rest) =>
  pemOf('PRIVATE KEY', der.sequence(der.integer(rest.length), algorithm, der.octetString(octets), ...rest));
const spki = (algorithm, bits) => pemOf('PUBLIC KEY', der.sequence(algorithm, der.bitString(bits)));

/** Returns an OpenSSH private key after `change` has edited its bytes. */
function editedSshKey(name, change) {
  const bytes = derOf(text(name));
  change(bytes);
  return pemOf('OPENSSH PRIVATE KEY', bytes);
}

test('the header of an OpenSSH key is checked', async () => {
  // PROTOCOL.key puts the key count after the magic, two names and the options, which are empty here.
  const count = 'openssh-key-v1\0'.length + 8 + 8 + 4;
  const checkWord = (bytes) => count + 8 + bytes.readUInt32BE(count + 4) + 4;
  const kdf = (bytes) => bytes.indexOf('bcrypt');
  for (const [expected, name, change] of [
    [/exactly one key/, 'rsa.openssh', (bytes) => bytes.writeUInt32BE(2, count)],
    [/check words differ/, 'rsa.openssh', (bytes) => (bytes[checkWord(bytes)] ^= 1)],
    [/unsupported OpenSSH key derivation 'scrypt'/, 'rsa-encrypted.openssh', (bytes) => bytes.write('s', kdf(bytes))],
    [/unsupported OpenSSH cipher 'xes/, 'rsa-encrypted.openssh', (bytes) => bytes.write('x', bytes.indexOf('aes'))],
    [/bcrypt options are empty/, 'rsa-encrypted.openssh', (bytes) => bytes.writeUInt32BE(0, kdf(bytes) + 30)],
  ])
    await refuses(expected, `rsa ${IN}`, editedSshKey(name, change));
  await refuses(/a pass phrase is needed/, 'rsa -in rsa-encrypted.openssh -passin pass:');
  await refuses(
    /OpenSSH does not have the cipher/,
    'rsa -in rsa.pem -outform OPENSSH -camellia128 -passout pass:secret',
  );
});

test('an OpenSSH key with a changed tag is refused', needs('ssh-keygen'), async () => {
  for (const cipher of ['aes128-gcm', 'chacha20-poly1305']) {
    sh(`ssh-keygen -q -t ed25519 -a 1 -Z ${cipher}@openssh.com -N secret -C me -f ${cipher}`);
    const line = await output('pkey -pubout -outform OPENSSH -comment me', await output(`pkey -in ${cipher} ${IN}`));
    assert.equal(line, text(`${cipher}.pub`));
    const changed = editedSshKey(cipher, (bytes) => (bytes[bytes.length - 1] ^= 1));
    await refuses(/pass phrase is wrong, or the encrypted data is damaged/, `pkey ${IN}`, changed);
  }
});

test('a post-quantum key of the wrong shape is refused', async () => {
  const oid = '2.16.840.1.101.3.4.3.17';
  const mlDsa44 = der.algorithm(oid);
  const seed = (length) => der.implicitOctetString(0, Buffer.alloc(length, 7));
  await refuses(/has parameters/, 'pkey', pkcs8(der.algorithm(oid, der.nullValue()), seed(32)));
  // The lengths are those of FIPS 204 table 2.
  await refuses(/seed has 32 bytes, not 31/, 'pkey', pkcs8(mlDsa44, seed(31)));
  await refuses(/private key has 2560 bytes, not 99/, 'pkey', pkcs8(mlDsa44, der.octetString(Buffer.alloc(99))));
  await refuses(/public key has 1312 bytes, not 99/, 'pkey -pubin', spki(mlDsa44, Buffer.alloc(99)));
  const pair = derOf(await output('pkey -provparam ml-dsa.output_formats=oqskeypair', pkcs8(mlDsa44, seed(32))));
  pair[pair.length - 1] ^= 1;
  await refuses(/not the private key's/, 'pkey', pemOf('PRIVATE KEY', pair));
});

test('the public key beside an EC key in PKCS#8 is compared in any form', async () => {
  const info = createPrivateKey(text('ec-prime256v1.pem')).export({ format: 'der', type: 'pkcs8' });
  const [, algorithm, octets] = der.fieldsOf(info);
  const [x, y] = ['x', 'y'].map((name) => Buffer.from(jwkOf('ec-prime256v1.pem')[name], 'base64url'));
  const withPoint = (form) => pkcs8(algorithm, der.contentsOf(octets), der.tlv(0x81, Buffer.of(0, form), x));
  assert.equal((await tsl('pkey -check -noout', withPoint(2 + (y[31] & 1)))).status, 0);
  assert.equal((await tsl('pkey -check -noout', withPoint(3 - (y[31] & 1)))).status, 1);
  const nameless = der.sequence(der.integer(1), der.octetString(x));
  await refuses(/does not name a curve/, 'pkey', pemOf('EC PRIVATE KEY', nameless));
});

test('a traditional DSA key in place of x is read only if it has a DSA group', async () => {
  const dsa = der.algorithm('1.2.840.10040.4.1');
  const key = createPrivateKey(text('dsa.pem'));
  const [, algorithm, x] = der.fieldsOf(key.export({ format: 'der', type: 'pkcs8' }));
  assert.equal(await output('dsa', pkcs8(algorithm, derOf(text('dsa.pem')))), text('dsa.pem'));
  await refuses(/not those of a DSA key/, 'dsa', pkcs8(dsa, der.integers(0, 23, 11, 2, 4, 2)));
  const evenModulus = der.algorithm('1.2.840.10040.4.1', der.integers(24, 11, 2));
  await refuses(/not an odd prime/, 'dsa', pkcs8(evenModulus, der.contentsOf(x)));
});

test('impossible restrictions of an RSA-PSS key are refused', async () => {
  const key = (field, value) =>
    pkcs8(
      der.algorithm('1.2.840.113549.1.1.10', der.sequence(der.explicit(field, der.integer(value)))),
      createPrivateKey(text('rsa.pem')).export({ format: 'der', type: 'pkcs1' }),
    );
  await refuses(/trailer field is not 1/, 'pkey', key(3, 2));
  await refuses(/longer than any modulus/, 'pkey', key(2, 2 ** 20));
});

test('a JWK is completed from its primes, and refused if it lacks a member', async () => {
  const [, n, e, d, p, q, , , , others] = der.fieldsOf(
    createPrivateKey(text('rsa-3primes.pem')).export({ format: 'der', type: 'pkcs1' }),
  );
  const member = (integer) => der.contentsOf(integer).toString('base64url');
  const [r, exponent, t] = der.fieldsOf(der.fieldsOf(others)[0]).map(member);
  const numbers = Object.fromEntries(Object.entries({ n, e, d, p, q }).map(([name, value]) => [name, member(value)]));
  const jwk = { kty: 'RSA', ...numbers, oth: [{ r, d: exponent, t }] };
  assert.equal(await output('rsa', JSON.stringify(jwk)), await output('rsa -in rsa-3primes.pem'));
  for (const [expected, broken] of [
    [/lacks the member "e"/, { ...jwk, e: undefined }],
    [/not distinct primes/, { ...jwk, q: 'AQ' }],
    [/unsupported JWK curve 'P-255'/, { ...jwkOf('ec-prime256v1.pem'), crv: 'P-255' }],
    [/unsupported JWK algorithm 'ML-DSA-45'/, { kty: 'AKP', alg: 'ML-DSA-45', priv: 'AQ' }],
  ])
    await refuses(expected, 'pkey', JSON.stringify(broken));
});

test("a number that does not fit its place in Microsoft's formats is refused", async () => {
  const [, n, e, d, p, q, dp, dq, qInv] = der.fieldsOf(
    createPrivateKey(text('rsa.pem')).export({ format: 'der', type: 'pkcs1' }),
  );
  // Adding a multiple of (p - 1)(q - 1) to d gives the same key.
  const larger = der.integer(der.numberOf(d) + 256n * (der.numberOf(p) - 1n) * (der.numberOf(q) - 1n));
  const key = pemOf('RSA PRIVATE KEY', der.sequence(der.integer(0), n, e, larger, p, q, dp, dq, qInv));
  for (const format of ['MSBLOB', 'XML']) await refuses(/a number above the modulus/, `rsa -outform ${format}`, key);
  const largeExponent = pemOf('RSA PUBLIC KEY', der.sequence(n, der.integer(2n ** 32n + 1n)));
  await refuses(/more than 32 bits/, 'rsa -pubin -outform MSBLOB', largeExponent);
});

test('a keystore of an unknown version is refused', async () => {
  const bytes = readFileSync('rsa.jks');
  bytes.writeUInt32BE(3, 4);
  await refuses(/unsupported keystore version 3/, `rsa ${IN}`, latin1(bytes));
});

test('a keystore without a key says so', async () => {
  await output('pkcs12 -export -outform JKS -nokeys -in ca.crt -out trust.jks -passout pass:secret');
  await refuses(/keystore holds no private key/, `rsa -in trust.jks ${IN}`);
});

test('nested and unknown bags of PKCS#12 are listed as OpenSSL lists them', needs('openssl'), async () => {
  const typed = (oid, content) => der.sequence(der.oid(oid), der.explicit(0, content));
  const data = (content) => typed('1.2.840.113549.1.7.1', der.octetString(content));
  const bag = (type, content) => typed(`1.2.840.113549.1.12.10.1.${type}`, content);
  const key = bag(1, createPrivateKey(text('rsa.pem')).export({ format: 'der', type: 'pkcs8' }));
  const sdsiCertificate = bag(3, typed('1.2.840.113549.1.9.22.2', der.tlv(0x16, Buffer.from('AAAA'))));
  const crl = bag(4, typed('1.2.840.113549.1.9.23.1', der.octetString(derOf(text('ca.crl')))));
  const bags = der.sequence(bag(6, der.sequence(key, sdsiCertificate)), crl);
  writeFileSync('bags.p12', der.sequence(der.integer(3), data(der.sequence(data(bags)))));
  const line = 'pkcs12 -in bags.p12 -info -nodes -nomacver -passin pass:';
  assert.deepEqual(await tsl(line), tryOpenssl(line));
  assert.equal(await output('rsa -in bags.p12'), text('rsa.pem'));
});
