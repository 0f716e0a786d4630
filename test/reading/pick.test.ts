import assert from 'node:assert/strict';
import { createPublicKey } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { test } from 'node:test';
import { derOf, output, refuses, text, tsl } from '../support/index.ts';

const publicPem = (name) => createPublicKey(text(name)).export({ type: 'spki', format: 'pem' });
const jwk = (name, members) => ({ ...createPublicKey(text(name)).export({ format: 'jwk' }), ...members });
const x5c = ['server.crt', 'intermediate.crt'].map((name) => derOf(text(name)).toString('base64'));
const SET = JSON.stringify({
  keys: [jwk('rsa-4096.pem', { kid: '2' }), jwk('rsa.pem', { kid: 'new', x5c }), jwk('ed25519.pem')],
});

test('a key of a JWK set is picked by its kid, and only then by its position', async () => {
  for (const [name, file] of Object.entries({ new: 'rsa.pem', 2: 'rsa-4096.pem', 3: 'ed25519.pem' }))
    assert.equal(await output(`pkey -pubin -pick ${name}`, SET), publicPem(file));
  await refuses(/'NEW' names nothing.* only '2', 'new' and 3/, 'pkey -pubin -pick NEW', SET);
  assert.equal(await output('x509 -pick new', SET), text('server.crt'));
  await refuses(/a public key, not a private key/, 'pkey', SET);
});

test('without -pick the first is taken, with a note for a JWK set alone', async () => {
  const { stdout, stderr } = await tsl('pkey -pubin', SET);
  assert.equal(stdout, publicPem('rsa-4096.pem'));
  assert.match(stderr, /^note: took the first of '2', 'new' and 3 in .*-pick/);
  assert.equal((await tsl('x509', SET)).stderr, '');
  assert.equal((await tsl('x509', text('root.crt') + text('server.crt'))).stderr, '');
});

test('-pick takes a position in PEM, and a friendly name in PKCS#12', async () => {
  assert.equal(await output('x509 -pick 2', text('root.crt') + text('server.crt')), text('server.crt'));
  await refuses(/only 1$/m, 'x509 -in root.crt -pick 2');
  const p12 = await output('pkcs12 -export -nokeys -in root.crt -certfile dsa.crt -caname a -caname b -passout pass:');
  assert.equal(await output('x509 -pick b', p12), text('dsa.crt'));
  assert.match(await output('inspect', p12), /Name +b\n/);
});

test('every command that signs takes -pick', async () => {
  writeFileSync('both', text('ed25519.pem') + text('rsa.pem'));
  for (const line of [
    'dgst -sign KEY ca.crt',
    'pkeyutl -sign -rawin -inkey KEY -in ca.crt',
    'req -new -subj /CN=a -key KEY',
    'x509 -x509toreq -in rsa.crt -key KEY',
    'cms -sign -noattr -outform DER -in ca.crt -signer rsa.crt -inkey KEY',
  ])
    assert.equal(await output(line.replace('KEY', 'both -pick 2')), await output(line.replace('KEY', 'rsa.pem')), line);
});
