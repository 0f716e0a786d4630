// The other names that OpenSSL takes for formats and settings.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { needs, openssl, output, refuses } from '../support/index.ts';

test('a format is known by its first letter where OpenSSL reads no more', needs('openssl'), async () => {
  for (const name of ['"MS PUBLICKEYBLOB"', 'ms', 'DEM', 'dsa', 'p']) {
    const line = `rsa -in rsa.pem -pubout -outform ${name}`;
    assert.equal(await output(line), openssl(line), name);
  }
  for (const name of ['SSH', 'pe']) await refuses(new RegExp(`not '${name}'`), `rsa -in rsa.pem -outform ${name}`);
});

test("settings go by OpenSSL 3's parameter names too", needs('openssl'), async () => {
  for (const label of ['oaep-label:ab', 'hexoaep-label:6162']) {
    const flags = `-inkey rsa.pem -pkeyopt pad-mode:oaep -pkeyopt digest:sha256 -pkeyopt mgf1-digest:sha1 -pkeyopt ${label}`;
    assert.equal(openssl(`pkeyutl -decrypt ${flags}`, await output(`pkeyutl -encrypt ${flags}`, 'a key')), 'a key');
  }
  const signing = 'dgst -sign rsa.pem -sigopt pad-mode:pss -sigopt saltlen:0 -sigopt mgf1-digest:sha384 ca.crt';
  assert.equal(await output(signing), openssl(signing));
  const key = await output(
    'genpkey -algorithm RSA-PSS -pkeyopt bits:1024 -pkeyopt digest:sha384 -pkeyopt mgf1-digest:sha256',
  );
  assert.match(openssl('pkey -text', key), /Hash Algorithm: SHA2-384\n.*MGF1 with SHA2-256/);
});
