import assert from 'node:assert/strict';
import { sign, verify } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { test } from 'node:test';
import { output, refuses, text, tsl } from '../support/index.ts';

const MESSAGE = Buffer.from('a message');
const raw = (name) => ({ key: text(name), dsaEncoding: 'ieee-p1363' });

test("raw signatures agree with Node's, both ways", async () => {
  for (const name of ['dsa.pem', 'ec-prime256v1.pem', 'ec-secp521r1.pem', 'ec-secp160r1.pem']) {
    for (const line of [`dgst -sign ${name}`, `pkeyutl -sign -rawin -inkey ${name}`]) {
      const signature = Buffer.from(await output(`${line} -sigform raw`, 'a message'), 'latin1');
      assert.ok(verify('sha256', MESSAGE, raw(name), signature), line);
    }
    writeFileSync('sig', sign('sha256', MESSAGE, raw(name)));
    await output(`dgst -prverify ${name} -sigform raw -signature sig`, 'a message');
    await output(`pkeyutl -verify -rawin -inkey ${name} -sigform raw -sigfile sig`, 'a message');
  }
  await refuses(/only one form/, 'dgst -sign rsa.pem -sigform raw');
});

test('a signature in another form fails, and the hint names the form', async () => {
  const der = sign('sha256', MESSAGE, text('ec-prime256v1.pem'));
  for (const [signature, flags, hint] of [
    [sign('sha256', MESSAGE, raw('ec-prime256v1.pem')), '', /add -sigform raw/],
    [der, '-sigform raw', /is DER/],
    [`${der.toString('base64')}\n`, '', /in base64:/],
    [der.toString('hex'), '', /in hex/],
    [sign('sha256', Buffer.from('another'), text('ec-prime256v1.pem')), '', /^$/],
  ]) {
    writeFileSync('sig', signature);
    const { status, stderr } = await tsl(`dgst -prverify ec-prime256v1.pem ${flags} -signature sig`, 'a message');
    assert.equal(status, 1);
    assert.match(stderr, hint);
  }
});
