import assert from 'node:assert/strict';
import { createPrivateKey, createPublicKey } from 'node:crypto';
import { statSync } from 'node:fs';
import { test } from 'node:test';
import { output, refuses, sh, text } from '../support/index.ts';

const CURVES = {
  ed25519: 'Ed25519',
  ed448: 'ed448',
  x25519: 'X25519',
  'ec-prime256v1': 'P-256',
  'ec-secp521r1': 'secp521r1',
};
const binary = (base64url = '') => Buffer.from(base64url, 'base64url').toString('latin1');
const hex = (bytes) => Buffer.from(bytes, 'latin1').toString('hex');

/** Returns a key's raw halves and its PEM, as Node gives them. */
function expected(name) {
  const key = createPrivateKey(text(`${name}.pem`));
  const { d, x, y } = key.export({ format: 'jwk' });
  return {
    secret: binary(d),
    point: (y ? '\x04' : '') + binary(x) + binary(y),
    privatePem: key.export({ type: 'pkcs8', format: 'pem' }),
    publicPem: createPublicKey(key).export({ type: 'spki', format: 'pem' }),
  };
}

test('a raw key is written, and is read from binary, base64 and hex', async () => {
  const forms = [
    (bytes) => bytes,
    (bytes) => `${btoa(bytes)}\r\n`,
    (bytes) => Buffer.from(bytes, 'latin1').toString('base64url'),
    (bytes) => Buffer.from(`\ufeff${btoa(bytes)}`, 'utf16le').toString('latin1'),
    (bytes) => `0x${hex(bytes)}\n`,
    (bytes) => hex(bytes).replace(/..(?!$)/g, '$&:'),
  ];
  for (const [name, curve] of Object.entries(CURVES)) {
    const { secret, point, privatePem, publicPem } = expected(name);
    assert.equal(await output(`pkey -in ${name}.pem -outform RAW`), secret);
    assert.equal(await output(`pkey -in ${name}.pem -pubout -outform RAW`), point);
    for (const form of forms) {
      assert.equal(await output(`pkey -inform RAW -algorithm ${curve}`, form(secret)), privatePem);
      assert.equal(await output(`pkey -inform RAW -algorithm ${curve} -pubin`, form(point)), publicPem);
    }
  }
  sh('tsl pkey -in x25519.pem -outform RAW -out key.raw');
  assert.equal(statSync('key.raw').mode & 0o777, 0o600);
});

test("libsodium's pair and bare coordinates are proved before they are accepted", async () => {
  const [ed, ec] = [expected('ed25519'), expected('ec-prime256v1')];
  assert.equal(await output('pkey -inform RAW -algorithm Ed25519', ed.secret + ed.point), ed.privatePem);
  await refuses(/does not belong/, 'pkey -inform RAW -algorithm Ed25519', ed.point + ed.point);
  assert.equal(await output('ec -pubin -inform RAW -algorithm P-256', ec.point.slice(1)), ec.publicPem);
  await refuses(/not on prime256v1/, 'ec -pubin -inform RAW -algorithm P-256', ec.secret + ec.secret);
});

test('raw bytes are never guessed at', async () => {
  const { secret } = expected('ed25519');
  await refuses(/raw key/, 'pkey', secret);
  await refuses(/raw key.*\n.*public key also needs -pubin/, 'pkey -pubin', secret);
  await refuses(/-algorithm/, 'pkey -inform RAW', secret);
  await refuses(/-inform RAW/, 'pkey -in rsa.pem -algorithm X25519');
  await refuses(/not 'RSA'/, 'pkey -inform RAW -algorithm RSA', secret);
  await refuses(/32 bytes, not 33/, 'pkey -inform RAW -algorithm X25519', `${secret}\n`);
  await refuses(/32 bytes, not 16/, 'pkey -inform RAW -algorithm X25519', hex(secret).slice(32));
  await refuses(/48 bytes, not 32/, 'pkey -inform RAW -algorithm P-384', hex(secret));
  await refuses(/RAW format cannot hold an RSA key/, 'rsa -in rsa.pem -outform RAW');
  await refuses(/does not take a cipher/, 'pkey -in x25519.pem -outform RAW -aes256 -passout pass:secret');
});

test('a DKIM record names the type of its key', async () => {
  const { point, publicPem } = expected('ed25519');
  const p = btoa(point);
  for (const record of [
    `v=DKIM1; k=ed25519; p=${p}`,
    `v=DKIM1;p=${p};t=s;k=ed25519\n`,
    `"v=DKIM1\\; k=ed25519\\; h=sha256\\; p=${p}"`,
    `s._domainkey IN TXT ( "v=DKIM1; k=ed25519; "\n  "p=${p.slice(0, 9)}"\n  "${p.slice(9)}" ) ; key\n`,
    `v=DKIM1; k=ed25519; p=${publicPem.split('\n')[1]}`,
  ])
    assert.equal(await output('pkey -pubin', record), publicPem, record);
  await refuses(/Could not read/, 'pkey -pubin', `v=DKIM1; k=rsa; p=${p}`);
});
