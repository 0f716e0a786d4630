import assert from 'node:assert/strict';
import { test } from 'node:test';
import { derOf, output, refuses, text } from '../../support/index.ts';
import { sample } from '../../support/sample.ts';

test('every structure is detected, and a format that is given is enforced', async () => {
  for (const type of ['rsa', 'dsa']) {
    const key = text(`${type}.pem`);
    const publicKey = await output(`${type} -pubout`, key);
    for (const form of [key, await output('pkey', key)]) {
      const der = derOf(form).toString('latin1');
      assert.equal(await output(type, form), key);
      assert.equal(await output(type, der), key);
      assert.equal(await output(`${type} -inform der`, der), key);
      await refuses(/is PEM, not DER/, `${type} -inform DER`, form);
      await refuses(/is DER, not PEM/, `${type} -inform PEM`, der);
    }
    for (const form of [publicKey, derOf(publicKey).toString('latin1'), key, text(`${type}.crt`)]) {
      assert.equal(await output(`${type} -pubin`, form), publicKey);
    }
    assert.equal(await output(type, `before\n${text('ca.crt')}${text('dsaparam.pem')}${publicKey}${key}after\n`), key);
    await refuses(/public key.*\nhint: .*-pubin/, type, publicKey);
  }
  const publicKey = await output('rsa -in rsa.pem -pubout');
  assert.equal(
    await output('rsa -RSAPublicKey_in', await output('rsa -in rsa.pem -RSAPublicKey_out -outform DER')),
    publicKey,
  );
  assert.equal(await output('rsa -pubin -in rsa.csr'), publicKey);
});

test('a key of another type is refused in the words that scripts match', async () => {
  await refuses(/^Not an RSA key/m, 'rsa -in dsa.pem');
  await refuses(/^Not a DSA key/m, 'dsa -in ed25519.pem');
  await refuses(/no traditional form/, 'pkey -in ed25519.pem -traditional');
});

test('-check names each relation that fails, and writes no key', async () => {
  const expected = {
    n: /n is not the product/,
    e: /d is not the inverse of e/,
    d: /d is not the inverse of e; exponent1 .*; exponent2 /,
    p: /p is not prime/,
    q: /q is not prime/,
    dp: /ok: exponent1 is not d mod \(p - 1\)$/m,
    dq: /ok: exponent2 is not d mod \(q - 1\)$/m,
    qinv: /ok: coefficient is not the inverse of q mod p$/m,
  };
  for (const [name, pattern] of sample(Object.entries(expected), 3)) {
    assert.match(await refuses(pattern, `rsa -in bad-rsa-${name}.pem -check -out refused`), /^RSA key not ok/);
  }
  await refuses(/^RSA key not ok/, 'rsa -in odd-rsa-zero-crt.pem -check');
  await refuses(/DSA key not ok: .*y is not g\^x mod p/, 'dsa -in bad-dsa-y.pem -check');
  await refuses(/^Key is invalid/, 'pkey -in bad-rsa-d.pem -check');
  await refuses(/Only private keys/, 'rsa -pubin -in rsa.pem -check');
  assert.equal(await output('dsa -in dsa.pem -check -noout'), 'DSA key ok\n');
});

test('-check finds an EC point that belongs to another key', async () => {
  const [ours, other] = [derOf(text('ec-prime256v1.pem')), derOf(await output('ecparam -name P-256 -genkey -noout'))];
  await refuses(
    /does not belong/,
    'ec -check',
    Buffer.concat([ours.subarray(0, -65), other.subarray(-65)]).toString('latin1'),
  );
  ours[ours.length - 1] ^= 1;
  await refuses(/not on prime256v1/, 'ec', ours.toString('latin1'));
});

test('an explicit curve with another generator does not pass for the named one', async () => {
  const der = derOf(text('ec-explicit.pem'));
  der.subarray(-65).copy(der, der.indexOf(Buffer.from('046b17d1f2', 'hex')));
  await refuses(/unsupported curve with explicit parameters/, 'ec', der.toString('latin1'));
});

test('an RSA-PSS key keeps its restrictions', async () => {
  assert.equal(await output('rsa -in rsa-pss-sha256.pem -traditional'), text('rsa-pss-sha256.pem'));
  for (const format of ['JWK', 'OPENSSH', 'MSBLOB'])
    await refuses(/cannot hold an RSA-PSS key/, `rsa -in rsa-pss.pem -outform ${format}`);
});
