// JWKs whose numbers are not base64url, and the members that a conversion drops.
import assert from 'node:assert/strict';
import { createPrivateKey, createPublicKey } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { test } from 'node:test';
import { output, refuses, text, tsl } from '../support/index.ts';

const privateJwk = (name) => createPrivateKey(text(name)).export({ format: 'jwk' });
const rsa = createPublicKey(text('rsa.pem')).export({ format: 'jwk' });
const hex = (value) => Buffer.from(value, 'base64url').toString('hex');
const SPELLINGS = [
  hex,
  (value) => hex(value).toUpperCase(),
  (value) => `0x${hex(value)}`,
  (value) => hex(value).replace(/..(?!$)/g, '$&-'),
  (value) => hex(value).replace(/..(?!$)/g, '$&:'),
  (value) => String(BigInt(`0x${hex(value)}`)),
  (value) => Buffer.from(hex(value)).toString('base64url'),
];

test('a number in hex or decimal never becomes another key', async () => {
  for (const jwk of [rsa, ...['rsa.pem', 'ec-prime256v1.pem', 'ed25519.pem'].map(privateJwk)])
    for (const member of ['n', 'e', 'd', 'qi', 'x', 'y'].filter((name) => name in jwk))
      for (const spell of SPELLINGS) {
        const changed = JSON.stringify({ ...jwk, [member]: spell(jwk[member]) });
        await refuses(new RegExp(`"${member}" is a number in hex or decimal`), 'pkey -pubin', changed);
      }
  for (const e of [65537, '23', '0x25']) await refuses(/hex or decimal/, 'pkey -pubin', JSON.stringify({ ...rsa, e }));
  const xml = `<RSAKeyValue><Modulus>${hex(rsa.n)}</Modulus><Exponent>AQAB</Exponent></RSAKeyValue>`;
  await refuses(/Modulus is a number in hex/, 'pkey -pubin', xml);
});

test('base64url that happens to look like digits is read', async () => {
  const x25519 = { kty: 'OKP', crv: 'X25519', x: `${'1234567890'.repeat(4)}120` };
  for (const key of [x25519, ...['AAAD', '1231', 'abcd'].map((e) => ({ ...rsa, e }))]) {
    const expected = createPublicKey({ key, format: 'jwk' }).export({ type: 'spki', format: 'pem' });
    assert.equal(await output('pkey -pubin', JSON.stringify(key)), expected);
  }
});

test('the members that are lost when a JWK is replaced are named', async () => {
  const convert = async (members, out) => {
    writeFileSync('k', JSON.stringify({ ...privateJwk('rsa.pem'), ...members }), { mode: 0o600 });
    return (await tsl(`pkey -in k -outform JWK -out ${out}`)).stderr;
  };
  assert.match(await convert({ kid: 'a', use: 'sig', alg: 'RS256' }, 'k'), /drops.*members 'kid', 'use' and 'alg'\n/);
  assert.equal(await convert({ kid: 'a' }, 'another'), '');
  assert.equal(await convert({}, 'k'), '');
});
