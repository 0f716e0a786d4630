import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { appendFileSync, writeFileSync } from 'node:fs';
import { test } from 'node:test';
import fc from 'fast-check';
import { decodeStream, encodeStream } from '../../../src/base/base64.ts';
import { needs, openssl, output, refuses, text, tsl } from '../../support/index.ts';
import { sample } from '../../support/sample.ts';

test('base64 does not depend on how its input is cut up', async () => {
  async function through(transform, bytes, size) {
    async function* pieces() {
      for (let i = 0; i < bytes.length; i += size) yield bytes.subarray(i, i + size);
    }
    const parts = [];
    for await (const part of transform(pieces())) parts.push(Buffer.from(part));
    return Buffer.concat(parts);
  }
  const check = async (bytes, size) => {
    const expected = Buffer.from(bytes.toString('base64').replace(/.{1,64}/g, '$&\n'));
    assert.deepEqual(await through(encodeStream, bytes, size), expected);
    assert.deepEqual(await through(decodeStream, expected, size), bytes);
  };
  await fc.assert(
    fc.asyncProperty(fc.uint8Array({ maxLength: 300 }).map(Buffer.from), fc.integer({ min: 1, max: 100 }), check),
    { seed: 1 },
  );
  await check(randomBytes(200_000), 4097);
});

test('base64 -d takes any layout, and refuses what is not base64', async () => {
  for (const input of ['aGVsbG8=', 'aGVs\r\nbG8=\r\n', 'aGVsbG8'])
    assert.equal(await output('base64 -d', input), 'hello');
  for (const input of ['aGV*bG8=', 'aGVsbG8=aGVs', 'aGVsb']) await refuses(/base64/, 'base64 -d -out refused', input);
});

test('rand gives as many fresh bytes as asked for', async () => {
  assert.match(await output('rand -hex 32'), /^[0-9a-f]{64}\n$/);
  assert.match(await output('rand -base64 51'), /^\S{64}\n\S{4}\n$/);
  const bytes = await output('rand 100K');
  assert.equal(bytes.length, 102_400);
  assert.equal(bytes.lastIndexOf(bytes.slice(0, 16)), 0);
  await refuses(/whole number/, 'rand lots');
});

test('signatures agree with OpenSSL, both ways', needs('openssl'), async () => {
  const pss = '-sigopt rsa_padding_mode:pss';
  for (const [key, flags] of sample(
    [
      ['rsa', '-sha512'],
      ['rsa', pss],
      ['rsa', `${pss} -sigopt rsa_pss_saltlen:-1`],
      ['rsa', `${pss} -sigopt rsa_pss_saltlen:max`],
      ['rsa', `${pss} -sigopt rsa_pss_saltlen:11 -sigopt rsa_mgf1_md:sha1`],
      ['rsa', `${pss} -sigopt rsa_mgf1_md:sha384`],
      ['rsa-pss', ''],
      ['rsa-pss-sha256', ''],
      ['dsa', '-sha256'],
      ['dsa-1024', '-sha1'],
      ['ec-secp384r1', '-sha384'],
    ],
    2,
  )) {
    writeFileSync('public', openssl(`pkey -in ${key}.pem -pubout`));
    const [sign, verify] = [
      `dgst ${flags} -sign ${key}.pem -out sig ca.crt`,
      `dgst ${flags} -verify public -signature sig`,
    ];
    await output(sign);
    assert.equal(openssl(`${verify} ca.crt`), 'Verified OK\n', sign);
    openssl(sign);
    if (key.startsWith('rsa')) appendFileSync('sig', '\n');
    assert.equal(await output(`${verify} ca.crt`), 'Verified OK\n', sign);
    assert.deepEqual(await tsl(`${verify} rsa.crt`), { status: 1, stdout: 'Verification failure\n', stderr: '' });
  }
});

test('dgst takes -dss1, a certificate and an encrypted key', async () => {
  await output('dgst -dss1 -sign dsa-des3.pem -passin pass:secret -out sig', text('ca.crt'));
  for (const key of ['-verify dsa.crt', '-prverify dsa.pem'])
    assert.equal(await output(`sha1 ${key} -signature sig ca.crt`), 'Verified OK\n');
  await refuses(/restricted to SHA2-256/, 'dgst -sha1 -sign rsa-pss-sha256.pem ca.crt');
  await refuses(/Ed25519 key cannot/, 'dgst -sign ed25519.pem ca.crt');
  await refuses(/cannot be used with SHA2-512/, 'dgst -sha512 -sign rsa-512.pem ca.crt');
});

test('an unreadable file does not stop the others', async () => {
  const { status, stdout, stderr } = await tsl('md5 missing ca.crt');
  assert.deepEqual([status, stdout], [1, await output('md5 ca.crt')]);
  assert.match(stderr, /'missing'/);
});
