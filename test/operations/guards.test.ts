// Keys and flags with which an operation would be unsafe, or its verdict meaningless.
import assert from 'node:assert/strict';
import { constants, createPrivateKey, sign } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { test } from 'node:test';
import * as der from '../support/der.ts';
import { derOf, output, pemOf, refuses, text, tsl } from '../support/index.ts';

const HASH = 'h'.repeat(32);
const RSA = createPrivateKey(text('rsa.pem'));
const RSA_FIELDS = der.fieldsOf(RSA.export({ type: 'pkcs1', format: 'der' }));

test('nothing is encrypted under the exponent 1', async () => {
  const [, n] = RSA_FIELDS;
  const algorithm = der.algorithm('1.2.840.113549.1.1.1', der.nullValue());
  writeFileSync(
    'e1.pem',
    pemOf('PUBLIC KEY', der.sequence(algorithm, der.bitString(der.sequence(n, der.integer(1n))))),
  );
  await refuses(/exponent 1/, 'pkeyutl -encrypt -pubin -inkey e1.pem', 'secret');
});

test('an RSA key whose primes are zero signs as the whole key does', async () => {
  const fields = RSA_FIELDS.map((field, i) => (i < 4 ? field : der.integer(0n)));
  writeFileSync('no-primes.pem', pemOf('RSA PRIVATE KEY', der.sequence(...fields)));
  const expected = sign('sha256', Buffer.from('message'), RSA).toString('latin1');
  assert.equal(await output('dgst -sign no-primes.pem', 'message'), expected);
});

test('a DSA key whose g and y are 1, under which r = 1 fits any hash, verifies nothing', async () => {
  const [, p, q] = der.fieldsOf(derOf(await output('dsa -traditional -in dsa.pem')));
  const algorithm = der.algorithm('1.2.840.10040.4.1', der.sequence(p, q, der.integer(1n)));
  writeFileSync('trivial.pem', pemOf('PUBLIC KEY', der.sequence(algorithm, der.bitString(der.integer(1n)))));
  writeFileSync('trivial.sig', der.integers(1n, 1n));
  await refuses(/DSA key cannot be used/, 'pkeyutl -verify -pubin -inkey trivial.pem -sigfile trivial.sig', HASH);
});

test('a PSS signature over a hash verifies only with its own salt length', async () => {
  const pss = '-inkey rsa.pem -pkeyopt rsa_padding_mode:pss -pkeyopt digest:sha256';
  const hash = await output('dgst -binary', 'message');
  for (const saltLength of [0, 20]) {
    writeFileSync(
      'pss.sig',
      sign('sha256', Buffer.from('message'), { key: RSA, padding: constants.RSA_PKCS1_PSS_PADDING, saltLength }),
    );
    for (const stated of ['auto', 0, 19, 20, 21, 999]) {
      const { status } = await tsl(`pkeyutl -verify -sigfile pss.sig ${pss} -pkeyopt rsa_pss_saltlen:${stated}`, hash);
      assert.equal(status, stated === 'auto' || stated === saltLength ? 0 : 1, `${saltLength} as ${stated}`);
    }
  }
});

test('flags that would leave something unchecked or overwritten are refused', async () => {
  await refuses(/give -signature together/, 'dgst -signature rsa.crt rsa.crt');
  await refuses(/only one file/i, 'dgst -prverify rsa.pem -signature rsa.crt rsa.crt ca.crt');
  await refuses(/-rev cannot be used/, 'pkeyutl -sign -rawin -rev -inkey rsa.pem', HASH);
  await refuses(/file of -secret is that of -out/, 'pkeyutl -encap -inkey rsa.pem -secret both -out both');
});
