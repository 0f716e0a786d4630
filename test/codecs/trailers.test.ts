// Bytes that a codec does not read count as other content, which -out must not drop in silence.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { test } from 'node:test';
import { derOf, needs, openssl, pemOf, sh, text, tsl } from '../support/index.ts';

/** Converts a file in place, and returns what tsl says about replacing it. */
async function replace(contents, line = 'pkey -passin pass:secret') {
  writeFileSync('k', contents, { encoding: 'latin1', mode: 0o600 });
  const { status, stderr } = await tsl(`${line} -in k -out k`);
  const said = /replac.*/.exec(stderr)?.[0] ?? '';
  assert.ok(status === 0 || said, stderr);
  return said;
}

async function noticesTrailer(contents, line?) {
  assert.equal(await replace(contents, line), '');
  assert.equal(await replace(`${contents}\0\0\n`, line), '');
  assert.match(await replace(`${contents}\x01more`, line), /other text/);
}

test('data after a Dropbear key is noticed, and so is the loss of its private half', needs('dropbearkey'), async () => {
  for (const type of ['rsa', 'dss', 'ecdsa', 'ed25519']) {
    sh(`dropbearkey -t ${type} -f ${type}.dropbear`);
    await noticesTrailer(text(`${type}.dropbear`));
    assert.match(await replace(text(`${type}.dropbear`), 'pkey -pubin'), /drops a private key/);
  }
});

test("data after a key in one of Microsoft's or Netscape's formats is noticed", needs('openssl'), async () => {
  for (const name of ['rsa.msblob', 'rsa.pvk', 'dsa-1024-weak.pvk', 'rsa.net']) await noticesTrailer(text(name));
  await noticesTrailer(openssl('dsa -in dsa-1024.pem -outform MSBLOB'));
  await noticesTrailer(openssl('rsa -in rsa-1025-e3.pem -outform PVK -pvk-none'));
  for (const key of ['rsa -in rsa.pem', 'dsa -in dsa-1024.pem'])
    await noticesTrailer(openssl(`${key} -pubout -outform MSBLOB`), 'pkey -pubin');
  assert.match(await replace(text('rsa-iis.key')), /other text/);
});

test('data after an SSH key is noticed, and a comment is not taken for it', needs('ssh-keygen'), async () => {
  for (const [type, protection] of [
    ['rsa -b 1024', "-N ''"],
    ['ecdsa', '-N secret -a 1 -Z aes256-gcm@openssh.com'],
    ['ed25519', '-N secret -a 1 -Z chacha20-poly1305@openssh.com'],
  ]) {
    sh(`rm -f id id.pub; ssh-keygen -q -t ${type} ${protection} -C 'some words' -f id`);
    assert.equal(await replace(text('id')), '');
    const longer = Buffer.concat([derOf(text('id')), Buffer.from('more')]);
    assert.match(await replace(pemOf('OPENSSH PRIVATE KEY', longer)), /other text/);
    assert.equal(await replace(text('id.pub'), 'pkey -pubin'), '');
    await noticesTrailer(Buffer.from(text('id.pub').split(' ')[1], 'base64').toString('latin1'), 'pkey -pubin');
  }
});

test('data after a container is noticed', async () => {
  const line = 'pkcs12 -export -passin pass:secret -passout pass:secret';
  assert.match(await replace(`${text('rsa.p12')}more`, line), /other text/);
  assert.match(await replace(`${text('rsa.jks')}more`, line), /rest of the Java keystore/);
});
