// tsl takes no key for another kind, and says of no bad one that it is good.
import assert from 'node:assert/strict';
import { generatePrimeSync } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { test } from 'node:test';
import fc from 'fast-check';
import { toBytes } from '../../../src/base/bigint.ts';
import { readKey, TslError, writeKey } from 'tsl-cli';
import { publicPower } from '../../../src/math/power.ts';
import * as der from '../../support/der.ts';
import {
  derOf,
  needs,
  openssl,
  output,
  pemOf,
  refuses,
  root,
  sh,
  spawn,
  text,
  tryOpenssl,
  tsl,
} from '../../support/index.ts';
import { mutate, mutations } from '../../support/mutation.ts';
import { rounds, sample } from '../../support/sample.ts';

const rsa = text('rsa.pem');
const fieldsOf = (name) => der.fieldsOf(derOf(text(name)));
const sequence = (fields) => der.sequence(...fields);
const integers = (label, ...numbers) => pemOf(label, der.integers(...numbers));
const LABELS = ['', 'RSA ', 'DSA '].flatMap((name) => [`${name}PRIVATE KEY`, `${name}PUBLIC KEY`]);

test('an RSA key that ends early is completed, under any label or none', async () => {
  for (let count = 4; count < 9; count++) {
    const bytes = sequence(fieldsOf('rsa.pem').slice(0, count));
    const pkcs8 = sequence([der.integer(0), der.algorithm('1.2.840.113549.1.1.1'), der.octetString(bytes)]);
    for (const form of [bytes.toString('latin1'), pkcs8.toString('latin1'), ...LABELS.map((l) => pemOf(l, bytes))])
      assert.equal(await output('pkey -traditional', form), rsa);
  }
  const broken = sequence(fieldsOf('bad-rsa-d.pem').slice(0, 6));
  for (const form of [broken.toString('latin1'), pemOf('RSA PRIVATE KEY', broken)])
    await refuses(/damaged/, 'pkey', form);
});

test('numbers out of their places are refused, or fail the check', async () => {
  const [version, n, e, d, p, , ...crt] = fieldsOf('rsa.pem');
  const pkcs8 = (fields) =>
    sequence([version, der.algorithm('1.2.840.113549.1.1.1'), der.octetString(sequence(fields))]);
  for (const bytes of [sequence([version, n, d, e]), pkcs8([n, e, d, p, p, ...crt, version])])
    await refuses(/damaged/, 'pkey -pubout', bytes.toString('latin1'));
  await refuses(/not ok/, 'rsa -check', pemOf('RSA PRIVATE KEY', sequence([version, n, e, d, p, p])));
  await refuses(/invalid/, 'pkey -pubcheck -in bad-ed25519-public.pem');
});

test('content overrules a label only when its arithmetic holds', async () => {
  assert.equal(await output('pkey -traditional', rsa.replaceAll('RSA', 'DSA')), rsa);
  await refuses(/damaged/, 'pkey', text('bad-rsa-d.pem').replaceAll('RSA P', 'DSA P'));
  await refuses(/damaged/, 'pkey', text('bad-dsa-y.pem').replaceAll('DSA P', 'RSA P'));
  assert.equal(await output('dsa', derOf(text('bad-dsa-y.pem')).toString('latin1')), text('bad-dsa-y.pem'));
  const { n, secret } = await readKey(rsa);
  for (const pair of [
    [n, secret.d],
    [secret.p, 5n],
    [0n, n],
  ])
    await refuses(/DH|not a key/, 'pkey -pubin', der.integers(...pair).toString('latin1'));
});

test('whatever is read from a mutated private key, no secret number of it is in public output', async () => {
  const names = [
    'rsa-512.pem',
    'rsa-1025-e3.pem',
    'rsa-3primes.pem',
    'dsa-512.pem',
    'ec-prime256v1.pem',
    'ed25519.pem',
  ];
  const secrets = [];
  const samples = new Map();
  for (const name of names) {
    const key = await readKey(text(name));
    for (const value of Object.values(key.secret))
      if (!Array.isArray(value)) secrets.push(typeof value === 'bigint' ? toBytes(value) : Buffer.from(value));
    for (const traditional of [true, false])
      samples.set(`${name} ${traditional}`, Buffer.from(await writeKey(key, { traditional })));
  }
  const holdsNoSecret = async (input) => {
    const key = await readKey(input, { public: true }).catch((error) => assert.ok(error instanceof TslError, error));
    const parameters = (await tsl('dsaparam -outform DER', input.toString('latin1'))).stdout;
    const written = Buffer.concat([
      Buffer.from(parameters, 'latin1'),
      key ? await writeKey(key, { format: 'DER' }) : Buffer.of(),
    ]);
    assert.ok(!secrets.some((secret) => written.includes(secret.subarray(2, 18))), input.toString('latin1'));
  };
  await fc.assert(
    fc.asyncProperty(mutations(samples), (mutation) => holdsNoSecret(mutate(samples, { ...mutation, inside: true }))),
    { seed: 20260101, numRuns: rounds(1000) },
  );
  // Every subset of the fields, under the key's own label, a neutral one and none.
  for (const [name, label] of [
    ['rsa-512.pem', 'RSA PRIVATE KEY'],
    ['dsa-512.pem', 'DSA PRIVATE KEY'],
  ]) {
    const fields = fieldsOf(name);
    for (const subset of sample(Array(2 ** fields.length).keys(), 32)) {
      const bytes = sequence(fields.filter((_, i) => subset & (1 << i)));
      for (const form of [bytes, pemOf(label, bytes), pemOf('PRIVATE KEY', bytes)])
        await holdsNoSecret(Buffer.from(form));
    }
  }
});

test('a negative PSS salt length stays refused', async () => {
  const key = derOf(text('rsa-pss-sha256.pem')).toString('latin1');
  await refuses(/salt length is negative/, 'rsa', key.replace('\xa2\x03\x02\x01\x20', '\xa2\x03\x02\x01\xe8'));
});

function dsaGroup(bits, qBits) {
  const q = generatePrimeSync(qBits, { bigint: true });
  const p = generatePrimeSync(bits, { bigint: true, add: 2n * q, rem: 1n });
  return [p, q, publicPower(2n, (p - 1n) / q, p)];
}

test('a check approves nothing that OpenSSL rejects', needs('openssl'), async () => {
  const versioned = (name, version) => pemOf('RSA PRIVATE KEY', sequence(fieldsOf(name).with(0, der.integer(version))));
  const { p } = (await readKey(rsa)).secret;
  const dsa = await readKey(text('dsa.pem'), { public: true });
  const publicKey = async (key) => Buffer.from(await writeKey(key)).toString();
  for (const [pattern, line, input] of sample(
    [
      [/8 primes are too many/, 'pkey -check', text('bad-rsa-8primes.pem')],
      [/version/, 'pkey -check', versioned('rsa.pem', 1)],
      [/version/, 'pkey -check', versioned('rsa-3primes.pem', 0)],
      [/not the private key's/, 'pkey -check', text('bad-ed25519-public.pem')],
      [/power/, 'pkey -pubin -pubcheck', await publicKey({ type: 'rsa', n: p, e: 3n })],
      [/power/, 'pkey -pubin -pubcheck', await publicKey({ type: 'rsa', n: p ** 3n, e: 3n })],
      [/16384 bits/, 'pkey -pubin -pubcheck', text('limit-pubcheck.pem')],
      [/y does not/, 'pkey -pubin -pubcheck', await publicKey({ ...dsa, q: 2n * dsa.q, y: dsa.p - 1n })],
      [/q has 16 bits/, 'pkeyparam -check', text('bad-dsaparam-small-q.pem')],
      [/fewer than 1024/, 'pkeyparam -check', integers('DSA PARAMETERS', ...dsaGroup(512, 160))],
      [/q has 200 bits/, 'gendsa /dev/stdin', integers('DSA PARAMETERS', ...dsaGroup(1024, 200))],
    ],
    4,
  )) {
    await refuses(pattern, line, input);
    assert.equal(tryOpenssl(line, input).status, 1, line);
  }
  await refuses(/fewer than 1024/, 'dsa -in dsa-512.pem -check');
});

test('the public key of PKCS#8 version 2 passes when it fits', async () => {
  const { publicKey } = await readKey(text('ed25519.pem'));
  const fields = [der.integer(1), ...fieldsOf('ed25519.pem').slice(1)];
  for (const field of [
    der.implicitOctetString(1, Buffer.of(0, ...publicKey)),
    der.explicit(1, der.bitString(publicKey)),
  ])
    assert.equal(
      await output('pkey -check -noout', pemOf('PRIVATE KEY', sequence([...fields, field]))),
      'Key is valid\n',
    );
});

test('a PSS signature verifies with any salt under a mask digest of its own', needs('openssl'), async () => {
  for (const [key, salt] of [
    ['rsa', '0'],
    ['rsa', 'digest'],
    ['rsa', 'max'],
    ['rsa-1025-e3', '7'],
  ]) {
    const pss = '-sigopt rsa_padding_mode:pss -sigopt rsa_mgf1_md:sha1';
    openssl(`dgst -sha256 -sign ${key}.pem ${pss} -sigopt rsa_pss_saltlen:${salt} -out signature ca.crt`);
    const verify = `dgst -sha256 -prverify ${key}.pem ${pss} -signature signature`;
    assert.equal(await output(`${verify} ca.crt`), 'Verified OK\n');
    assert.equal((await tsl(`${verify} rsa.crt`)).stdout, 'Verification failure\n');
  }
});

test('a failure keeps its status when the reader has gone', async () => {
  await output('dgst -sign rsa.pem -out signature ca.crt');
  const status = (line) => sh(`set +e; { sleep 0.3; tsl ${line}; echo $? >status; } | true; cat status`);
  assert.equal(status('dgst -prverify rsa.pem -signature signature rsa.crt'), '1\n');
  assert.equal(status('dgst -prverify rsa.pem -signature signature ca.crt'), '0\n');
  assert.equal(status('dgst ca.crt absent'), '1\n');
  assert.equal(status('no-rsa'), '1\n');
});

test('a run that ends without an outcome fails', () => {
  writeFileSync('drop.cjs', "require('node:crypto').checkPrime = () => {};");
  const { status, stderr } = spawn('node', ['-r', './drop.cjs', `${root}/bin/tsl.cjs`, 'gendsa', 'dsaparam.pem']);
  assert.deepEqual([status, /before it had a result/.test(stderr)], [1, true]);
});
