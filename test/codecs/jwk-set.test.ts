import assert from 'node:assert/strict';
import { createPrivateKey, createPublicKey } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { test } from 'node:test';
import { calculateJwkThumbprint, createLocalJWKSet, jwtVerify, SignJWT } from 'jose';
import { readKey, writeKey } from 'tsl-cli';
import { derOf, output, refuses, text, tsl } from '../support/index.ts';

const jwkOf = (name) => createPublicKey(text(name)).export({ format: 'jwk' });

test('jose verifies a token with a published set, by its thumbprint', async () => {
  for (const [name, alg] of Object.entries({
    'rsa.pem': 'RS256',
    'ec-secp384r1.pem': 'ES384',
    'ed25519.pem': 'EdDSA',
  })) {
    const set = JSON.parse(await output(`pkey -in ${name} -pubout -outform JWKS`));
    const kid = await calculateJwkThumbprint(jwkOf(name));
    assert.deepEqual(set, { keys: [{ ...jwkOf(name), kid }] });
    const token = await new SignJWT({ sub: 'a' }).setProtectedHeader({ alg, kid }).sign(createPrivateKey(text(name)));
    assert.equal((await jwtVerify(token, createLocalJWKSet(set))).payload.sub, 'a');
  }
});

test('a set keeps kid, use and alg, and a single JWK gets a kid only from -comment', async () => {
  const jwk = { ...jwkOf('rsa.pem'), kid: 'k1', use: 'sig', alg: 'PS256' };
  const convert = async (flags) => JSON.parse(await output(`rsa -pubin ${flags}`, JSON.stringify(jwk)));
  assert.deepEqual(await convert('-outform JWKS'), { keys: [jwk] });
  assert.deepEqual(await convert(`-outform JWKS -comment 'a "b"'`), { keys: [{ ...jwk, kid: 'a "b"' }] });
  assert.deepEqual(await convert('-outform JWK'), jwkOf('rsa.pem'));
  assert.deepEqual(await convert("-outform JWK -comment ''"), jwkOf('rsa.pem'));
  assert.equal((await convert("-outform JWKS -comment ''")).keys[0].kid, await calculateJwkThumbprint(jwk));
  assert.deepEqual(await convert('-outform JWK -comment k2'), { ...jwkOf('rsa.pem'), kid: 'k2' });
  const key = await readKey(jwk, { public: true });
  assert.deepEqual(JSON.parse(await writeKey(key, { format: 'JWKS', encoding: 'utf8' })), { keys: [jwk] });

  writeFileSync('key.json', JSON.stringify({ ...jwk, ext: true }));
  assert.match((await tsl('rsa -pubin -in key.json -outform JWKS -out key.json')).stderr, /the JWK's member 'ext'$/m);
  assert.match((await tsl('rsa -in rsa.pem -outform JWKS')).stderr, /holds the private key/);
  await refuses(/PEM format has no comment/, 'rsa -in rsa.pem -comment a');
});

test('a post-quantum JWK has the bytes that end its DER, and is what Node 24 makes of the key', async () => {
  for (const [alg, privateLength, publicLength] of [
    ['ML-KEM-768', 64, 1184],
    ['SLH-DSA-SHAKE-128f', 64, 32],
  ]) {
    const seedOnly = '-provparam ml-kem.output_formats=seed-only';
    const pem = await output(`genpkey -algorithm ${alg} ${seedOnly}`);
    const publicPem = await output('pkey -pubout', pem);
    const pub = derOf(publicPem).subarray(-publicLength).toString('base64url');
    const jwk = { kty: 'AKP', alg, pub, priv: derOf(pem).subarray(-privateLength).toString('base64url') };
    assert.deepEqual(JSON.parse(await output('pkey -outform JWK', pem)), jwk);
    assert.equal(await output(`pkey ${seedOnly}`, JSON.stringify(jwk)), pem);
    assert.equal(await output('pkey -pubin', JSON.stringify({ kty: 'AKP', alg, pub })), publicPem);
    if (Number.parseInt(process.versions.node) >= 24)
      assert.deepEqual(createPrivateKey(pem).export({ format: 'jwk' }), jwk);
  }
});
