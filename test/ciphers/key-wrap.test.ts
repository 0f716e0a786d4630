import assert from 'node:assert/strict';
import { test } from 'node:test';
import { needs, openssl, output, refuses, text } from '../support/index.ts';
import { sample } from '../support/sample.ts';

const bytes = (hex) => Buffer.from(hex, 'hex').toString('latin1');
const PLAIN = 'enc -id-aes128-wrap -K 000102030405060708090A0B0C0D0E0F -iv A6A6A6A6A6A6A6A6';
const PADDED = 'enc -aes-192-wrap-pad -K 5840df6e29b02af1ab493b705bf16ea1ae8338f4dcc176a8 -iv A65959A6';

test('the vectors of RFC 3394 section 4.1 and RFC 5649 section 6 come out', async () => {
  for (const [line, key, wrapped] of [
    [PLAIN, '00112233445566778899AABBCCDDEEFF', '1FA68B0A8112B447AEF34BD8FB5A7B829D3E862371D2CFE5'],
    [PADDED, '466f7250617369', 'afbeb0f07dfbf5419200f2ccb50bb24f'],
  ]) {
    assert.equal(await output(line, bytes(key)), bytes(wrapped));
    assert.equal(await output(line.replace(/ -iv.*/, ''), bytes(key), { TSL_COMPAT: '3.5' }), bytes(wrapped));
    assert.equal(await output(`${line} -d`, bytes(wrapped)), bytes(key));
    await refuses(/bad decrypt/, `${line} -d -out refused`, bytes(`00${wrapped.slice(2)}`));
  }
  await refuses(/multiple of 8 bytes.*\n.*wrap-pad/, PLAIN, 'seventeen letters');
});

test('wrapped PKCS#8 agrees with OpenSSL, both ways', needs('openssl'), async () => {
  for (const cipher of sample(['id-aes128-wrap-pad', 'aes256-wrap'], 1)) {
    const line = `pkcs8 -topk8 -in ed25519.pem -v2 ${cipher} -passout pass:secret`;
    assert.equal(await output('pkey -passin pass:secret', openssl(line)), text('ed25519.pem'));
    assert.equal(openssl('pkey -passin pass:secret', await output(line)), text('ed25519.pem'));
    await refuses(/pass phrase is wrong/, 'pkey -passin pass:wrong', openssl(line));
  }
  await refuses(/key wrap mode/, 'rsa -in rsa.pem -traditional -aes256-wrap -passout pass:secret');
});
