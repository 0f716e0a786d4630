import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { OUTPUT_FORMATS, rowOf } from '../../src/codecs/registry.ts';
import { generateKey, readKey, TslError, writeKey } from 'tsl-cli';
import { damage, stacks } from '../support/damage.ts';
import { output, text } from '../support/index.ts';
import { corpus, exercise, mutate, mutations } from '../support/mutation.ts';
import { rounds } from '../support/sample.ts';

const seed = 20260101;
const canonical = async (key) => Buffer.from(await writeKey(key)).toString();

const MICROSOFT = ['PVK', 'MSBLOB'];
const PUTTY = ['PPK', 'PPK2'];
const SSH = ['OPENSSH', 'RFC4716', 'DROPBEAR', ...PUTTY];
const JOSE = ['JWK', 'JWKS'];
const EVERY_RSA_FORMAT = ['NET', 'XML', ...MICROSOFT, ...SSH, ...JOSE];

/** Each key is listed with the formats other than PEM and DER whose specifications have room for it. */
const HOLDS = {
  'rsa.pem': EVERY_RSA_FORMAT,
  'rsa-1025-e3.pem': EVERY_RSA_FORMAT,
  'rsa-short-d.pem': EVERY_RSA_FORMAT,
  'rsa-3primes.pem': ['NET', 'RFC4716', ...JOSE],
  'rsa-pss-sha256.pem': ['NET'],
  'dsa.pem': ['XML', ...SSH],
  'dsa-short-y.pem': ['XML', ...MICROSOFT, ...SSH],
  'ec-prime256v1.pem': ['RAW', ...SSH, ...JOSE],
  'ec-secp521r1.pem': ['RAW', ...SSH, ...JOSE],
  'ec-secp256k1.pem': ['RAW', ...JOSE],
  'ec-sect283k1.pem': ['RAW'],
  'ed25519.pem': ['RAW', ...SSH, ...JOSE],
  'ed448.pem': ['RAW', ...PUTTY, ...JOSE],
  'x25519.pem': ['RAW', ...JOSE],
  X448: ['RAW', ...JOSE],
  'ML-DSA-44': JOSE,
  'ML-KEM-512': JOSE,
  'SLH-DSA-SHA2-128f': JOSE,
};

/** Returns the key that comes back from a format, as the format's row says that it is to be written and read. */
async function roundTrip(key, format, isPublic) {
  const { cipher, isText, assume } = rowOf(format);
  const passphrase = cipher === 'own' ? 'secret' : undefined;
  const written = await writeKey(key, { format, passphrase, public: isPublic });
  assert.equal(/^[\n -~]*$/.test(Buffer.from(written).toString('latin1')), isText ?? false, `${format} as text`);
  return readKey(written, { format, passphrase, public: isPublic, algorithm: assume && key.curve });
}

async function assertRoundTrips(key, formats, name) {
  for (const format of OUTPUT_FORMATS) {
    const { only } = rowOf(format);
    const halves = only ? [only === 'public'] : [false, true];
    if (only) await assert.rejects(roundTrip(key, format, only === 'private'), { code: 'unsupported' });
    if (!['PEM', 'DER', ...formats].includes(format))
      await assert.rejects(
        roundTrip(key, format, halves[0]),
        { code: 'unsupported', message: /format cannot hold/ },
        `${name} as ${format}`,
      );
    else
      for (const isPublic of halves)
        assert.deepEqual(
          await writeKey(await roundTrip(key, format, isPublic)),
          await writeKey(key, { public: isPublic }),
          `${name} as ${format}`,
        );
  }
}

test('every key survives every format that holds it, and is refused by the others', async () => {
  for (const [name, formats] of Object.entries(HOLDS))
    await assertRoundTrips(
      await (name.endsWith('.pem') ? readKey(text(name)) : generateKey({ algorithm: name })),
      formats,
      name,
    );
});

test(`any secret on a curve survives every format, even with zeros at its ends (seed ${seed})`, async () => {
  const curves = { 'P-256': 'ec-prime256v1.pem', Ed25519: 'ed25519.pem', X25519: 'x25519.pem' };
  const edge = fc.constantFrom(0, 1, 0x7f, 0x80);
  const secrets = fc.tuple(edge, fc.noBias(fc.uint8Array({ minLength: 30, maxLength: 30 })), edge);
  const property = fc.asyncProperty(
    fc.constantFrom(...Object.keys(curves)),
    secrets,
    async (algorithm, [first, middle, last]) => {
      const key = await readKey(Uint8Array.of(first, ...middle, last), { format: 'RAW', algorithm });
      await assertRoundTrips(key, HOLDS[curves[algorithm]], algorithm);
    },
  );
  await fc.assert(property, { seed, numRuns: 40 });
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
  await fc.assert(property, { seed, numRuns: rounds(300) });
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
  await fc.assert(property, { seed, numRuns: rounds(1500) });
});

test('any mutation of any fixture gives a key or our own error', async () => {
  const samples = await corpus();
  await fc.assert(
    fc.asyncProperty(mutations(samples), (mutation) => exercise(mutate(samples, mutation))),
    { seed, numRuns: rounds(1500) },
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
  await fc.assert(property, { seed, numRuns: rounds(1500) });
});
