import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { readKey, TslError, writeKey } from '../../src/library/index.ts';
import { damage, stacks } from '../support/damage.ts';
import { output, text } from '../support/index.ts';
import { corpus, exercise, mutate, mutations } from '../support/mutation.ts';

const seed = 20260101;
const canonical = async (key) => Buffer.from(await writeKey(key)).toString();

const HOLDS = {
  'rsa.pem': ['NET', 'PVK', 'MSBLOB', 'OPENSSH', 'JWK', 'XML'],
  'rsa-1025-e3.pem': ['NET', 'PVK', 'MSBLOB', 'OPENSSH', 'JWK', 'XML'],
  'rsa-short-d.pem': ['NET', 'PVK', 'MSBLOB', 'OPENSSH', 'JWK', 'XML'],
  'rsa-3primes.pem': ['NET', 'JWK'],
  'rsa-pss-sha256.pem': ['NET'],
  'dsa.pem': ['OPENSSH', 'XML'],
  'dsa-short-y.pem': ['PVK', 'MSBLOB', 'OPENSSH', 'XML'],
  'ec-prime256v1.pem': ['OPENSSH', 'JWK'],
  'ec-secp521r1.pem': ['OPENSSH', 'JWK'],
  'ec-secp256k1.pem': ['JWK'],
  'ed25519.pem': ['OPENSSH', 'JWK'],
  'ed448.pem': ['JWK'],
  'x25519.pem': ['JWK'],
};

test('every key survives every format that holds it, and is refused by the others', async () => {
  for (const [name, formats] of Object.entries(HOLDS)) {
    const key = await readKey(text(name));
    for (const format of ['PEM', 'DER', 'NET', 'PVK', 'MSBLOB', 'OPENSSH', 'JWK', 'XML']) {
      const passphrase = format === 'NET' || format === 'PVK' ? 'secret' : undefined;
      const writing = writeKey(key, { format, passphrase });
      if (!['PEM', 'DER', ...formats].includes(format)) await assert.rejects(writing, { code: 'unsupported' });
      else
        assert.equal(
          await canonical(await readKey(await writing, { format, passphrase })),
          await canonical(key),
          `${name} as ${format}`,
        );
    }
  }
});

test('any numbers survive the ASN.1 structures', async () => {
  const number = fc.bigInt({ min: 0n, max: 2n ** 600n });
  const secret = fc.record({
    d: number,
    p: number,
    q: number,
    dp: number,
    dq: number,
    qInv: number,
    others: fc.array(fc.record({ prime: number, exponent: number, coefficient: number }), { maxLength: 2 }),
  });
  const property = fc.asyncProperty(
    number,
    number,
    secret,
    fc.constantFrom('PEM', 'DER'),
    fc.boolean(),
    async (n, e, secret, format, traditional) => {
      const key = { type: 'rsa', n, e, secret };
      assert.deepEqual(
        structuredClone(await readKey(await writeKey(key, { format, traditional }))),
        structuredClone(key),
      );
    },
  );
  await fc.assert(property, { seed, numRuns: 200 });
});

test('any pass phrase opens what it encrypted, and no other does', async () => {
  const key = await readKey(text('dsa-512.pem'));
  const ciphers = fc.constantFrom('des', 'des3', 'idea', 'aes128', 'camellia256', 'rc2-40', 'aes-256-ctr', 'des-ofb');
  const property = fc.asyncProperty(ciphers, fc.uint8Array({ minLength: 1 }), async (cipher, passphrase) => {
    const pem = await writeKey(key, { cipher, passphrase, traditional: true });
    assert.deepEqual(await readKey(pem, { passphrase }), key);
    await assert.rejects(readKey(pem, { passphrase: Buffer.concat([passphrase, Buffer.of(1)]) }), {
      code: 'wrong-passphrase',
    });
  });
  await fc.assert(property, { seed, numRuns: 300 });
});

test('any stack of damage gives the same key', async () => {
  const files = ['rsa.pem', 'dsa-des3.pem', 'rsa-pbes2.pem', 'ec-prime256v1.pem', 'ed25519.pem', 'rsa.openssh'].map(
    text,
  );
  const publicFiles = [
    await output('pkey -in ed25519.pem -pubout'),
    await output('rsa -in rsa.pem -RSAPublicKey_out'),
    text('dsa.crt'),
  ];
  const property = fc.asyncProperty(fc.constantFrom(...files, ...publicFiles), stacks, async (file, stack) => {
    const options = { passphrase: 'secret', public: publicFiles.includes(file) };
    assert.deepEqual(await readKey(damage(file, stack), options), await readKey(file, options));
  });
  await fc.assert(property, { seed, numRuns: 1500 });
});

test('any mutation of any fixture gives a key or our own error', async () => {
  const samples = await corpus();
  await fc.assert(
    fc.asyncProperty(mutations(samples), (mutation) => exercise(mutate(samples, mutation))),
    { seed, numRuns: 1500 },
  );
});

test('any truncation of a fixture gives the same key or our own error', async () => {
  const samples = await corpus();
  const outcome = (bytes) =>
    readKey(bytes, { passphrase: 'secret' }).then(canonical, (error) => assert.ok(error instanceof TslError, error));
  const property = fc.asyncProperty(fc.constantFrom(...samples.values()), fc.noBias(fc.nat()), async (bytes, at) => {
    const key = await outcome(bytes.subarray(0, at % bytes.length));
    if (key) assert.equal(key, await outcome(bytes));
  });
  await fc.assert(property, { seed, numRuns: 1500 });
});
