import assert from 'node:assert/strict';
import { createPrivateKey, createPublicKey } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { test } from 'node:test';
import { derOf, needs, openssl, output, pemOf, refuses, sh, text } from '../support/index.ts';
import { sample } from '../support/sample.ts';

const [rsa, dsa] = [text('rsa.pem'), text('dsa-1024.pem')];
const [IN, OUT] = ['-passin pass:secret', '-passout pass:secret'];

test('files that other programs wrote are detected and read', async () => {
  for (const name of sample(
    ['rsa.net', 'rsa-sgc.net', 'rsa-iis.key', 'rsa.pvk', 'rsa.msblob', 'rsa.openssh', 'rsa-encrypted.openssh'],
    3,
  )) {
    assert.equal(await output(`rsa -in ${name} ${IN}`), rsa, name);
  }
  for (const name of ['dsa-1024-weak.pvk', 'dsa-1024.openssh', 'dsa-1024-encrypted.openssh'])
    assert.equal(await output(`dsa -in ${name} ${IN}`), dsa, name);
  for (const name of ['rsa.net', 'rsa.pvk', 'rsa-encrypted.openssh']) {
    await refuses(/pass phrase is wrong/, `rsa -in ${name} -passin pass:wrong`);
    await refuses(/truncated/, `rsa ${IN}`, text(name).slice(0, 700));
  }
});

test('NET is written as OpenSSL 1.0.2 wrote it, and read whatever its outer length', async () => {
  assert.equal(await output(`rsa -outform NET ${OUT}`, rsa), text('rsa.net'));
  assert.equal(await output(`rsa -outform n -sgckey ${OUT}`, rsa), text('rsa-sgc.net'));
  assert.equal(await output(`rsa -inform NET -sgckey ${IN}`, `\x30\x82\x00\x10${text('rsa.net').slice(4)}`), rsa);
});

test('OpenSSL reads encrypted PVK', needs('openssl'), async () => {
  for (const level of ['weak', 'strong'])
    assert.equal(openssl(`dsa -inform PVK ${IN}`, await output(`dsa -outform PVK -pvk-${level} ${OUT}`, dsa)), dsa);
});

test('a key that a format cannot hold is refused with the reason', async () => {
  await refuses(/q has 224 bits, not 160/, 'dsa -in dsa.pem -outform PVK -pvk-none');
  await refuses(/more than two primes/, 'rsa -in rsa-3primes.pem -outform MSBLOB');
  await refuses(/more than two primes/, 'rsa -in rsa-3primes.pem -outform OPENSSH');
  await refuses(/PVK format cannot hold a public key/, 'rsa -in rsa.pem -outform PVK -pubout');
  await refuses(/NET format cannot hold a DSA key/, `dsa -in dsa.pem -outform NET ${OUT}`);
  await refuses(/JWK format cannot hold a DSA key/, 'dsa -in dsa.pem -outform JWK');
  await refuses(/cannot hold a key on secp256k1/, 'ec -in ec-secp256k1.pem -outform OPENSSH');
  await refuses(/cannot hold an X25519 key/, 'pkey -in x25519.pem -outform OPENSSH');
});

test("JWKs agree with Node's", async () => {
  for (const name of ['rsa', 'ec-prime256v1', 'ec-secp256k1', 'ec-secp521r1', 'ed25519', 'ed448', 'x25519']) {
    const key = createPrivateKey(text(`${name}.pem`));
    const [jwk, publicJwk] = [key, createPublicKey(key)].map((part) => part.export({ format: 'jwk' }));
    assert.deepEqual(JSON.parse(await output(`pkey -in ${name}.pem -outform JWK`)), jwk);
    assert.deepEqual(JSON.parse(await output(`pkey -in ${name}.pem -outform JWK -pubout`)), publicJwk);
    for (const form of [
      JSON.stringify(jwk),
      JSON.stringify({ keys: [publicJwk, jwk] }, null, 2),
      JSON.stringify({ key: JSON.stringify(jwk) }),
    ]) {
      assert.equal(await output('pkey', form), key.export({ type: 'pkcs8', format: 'pem' }));
    }
  }
  const { kty, n, e, d } = createPrivateKey(rsa).export({ format: 'jwk' });
  assert.equal(await output('rsa', JSON.stringify({ kty, n, e, d })), rsa);
  await refuses(/member "n" is not base64url/, 'rsa', JSON.stringify({ kty, n: `*${n}`, e, d }));
  await refuses(/key type 'oct'/, 'pkey -pubin', '{"kty":"oct","k":"AAAA"}');
});

test('OpenSSH keys agree with ssh-keygen', needs('ssh-keygen'), async () => {
  const ciphers = ['aes256-ctr', 'aes128-cbc', '3des-cbc', 'aes256-gcm@openssh.com', 'chacha20-poly1305@openssh.com'];
  for (const [i, type] of sample(
    ['rsa -b 1024', 'ecdsa -b 256', 'ecdsa -b 384', 'ecdsa -b 521', 'ed25519'].entries(),
    1,
  )) {
    sh(`ssh-keygen -q -t ${type} -a 2 -Z ${ciphers[i]} -N secret -C me -f id${i}`);
    const line = text(`id${i}.pub`).replace(' me\n', '\n');
    const key = await output(`pkey -in id${i} ${IN}`);
    assert.equal(await output('pkey -pubout -outform OPENSSH', key), line);
    for (const form of [
      text(`id${i}.pub`),
      `# keys\nno-pty,from="a" ${line}`,
      sh(`ssh-keygen -e -f id${i}.pub`),
      text(`id${i}`),
    ]) {
      assert.equal(await output('pkey -pubin -outform OPENSSH', form), line);
    }
    // Signing proves that ssh-keygen got the private half as well.
    await output(`pkey -outform OPENSSH ${i % 2 ? `-aes-256-ctr ${OUT}` : ''} -out ours${i}`, key);
    writeFileSync('signers', `me ${line}`);
    sh(
      `ssh-keygen -p -P '${i % 2 ? 'secret' : ''}' -N '' -f ours${i}; ssh-keygen -Y sign -f ours${i} -n t <ca.crt >sig; ssh-keygen -Y verify -f signers -I me -n t -s sig <ca.crt`,
    );
  }
});

test("bcrypt's rounds have a limit", async () => {
  const bytes = derOf(text('rsa-encrypted.openssh'));
  bytes.writeUInt32BE(2001, bytes.indexOf('bcrypt') + 6 + 4 + 4 + 16);
  await refuses(/limit of 2000 bcrypt rounds/, `rsa ${IN}`, pemOf('OPENSSH PRIVATE KEY', bytes));
});

test('a JWK or an OpenSSH key whose numbers do not fit is neither read nor written', async () => {
  for (const [name, member] of [
    ['rsa', 'p'],
    ['ec-prime256v1', 'd'],
    ['ed25519', 'd'],
  ]) {
    const jwk = createPrivateKey(text(`${name}.pem`)).export({ format: 'jwk' });
    await refuses(/key is damaged/, 'pkey', JSON.stringify({ ...jwk, [member]: `AAAA${jwk[member].slice(4)}` }));
  }
  const lines = text('rsa.openssh').split('\n');
  await refuses(/key is damaged/, 'rsa', lines.with(19, `AAAA${lines[19].slice(4)}`).join('\n'));
  for (const format of ['JWK', 'OPENSSH'])
    await refuses(/key is damaged/, `rsa -in bad-rsa-qinv.pem -outform ${format}`);
});

test('a key set may hold other types, null members and no-break spaces', async () => {
  const jwk = createPublicKey(rsa).export({ format: 'jwk' });
  const set = JSON.stringify(
    {
      keys: [
        { kty: 'oct', k: 'AAAA' },
        { ...jwk, d: null },
      ],
    },
    null,
    '\xa0',
  );
  assert.equal(await output('rsa -pubin', set), await output('rsa -pubout', rsa));
});

test('an RSA JWK may lack any private member but d', async () => {
  const jwk = createPrivateKey(rsa).export({ format: 'jwk' });
  for (const member of ['q', 'dp', 'dq', 'qi'])
    assert.deepEqual(
      JSON.parse(await output('pkey -outform JWK', JSON.stringify({ ...jwk, [member]: undefined }))),
      jwk,
    );
});
