// A key is never written with less protection than was asked for, or under a pass phrase that was not meant.
import assert from 'node:assert/strict';
import { createPrivateKey } from 'node:crypto';
import { existsSync, writeFileSync } from 'node:fs';
import { test } from 'node:test';
import { output, refuses, sh, text, tsl, unless } from '../../support/index.ts';

test('encryption that cannot be done as asked is refused', async () => {
  const encrypted = '-aes256 -pass pass:secret -out refused';
  await refuses(/only in PEM/, `genpkey -algorithm Ed25519 -outform DER ${encrypted}`);
  await refuses(/no key for a cipher/, `genpkey -genparam -algorithm EC -pkeyopt group:P-256 ${encrypted}`);
  await refuses(/neither -scrypt/, 'pkcs8 -topk8 -in rsa.pem -v1 PBE-MD5-DES -scrypt -passout pass:a -out refused');
  assert.ok(!existsSync('refused'));
});

test('a cipher without -topk8 gets a warning', async () => {
  const { stdout, stderr } = await tsl('pkcs8 -in rsa.pem -v2 aes256');
  assert.match(stdout, /^-----BEGIN PRIVATE KEY/);
  assert.match(stderr, /written in the clear/);
});

test('an output pass phrase that is empty by accident is refused', async () => {
  const line = 'pkey -in rsa.pem -aes256 -out refused';
  writeFileSync('zero', '\0secret\n');
  writeFileSync('nothing', '');
  await refuses(/pass phrase is empty/, line, '\n\n');
  await refuses(/pass phrase is empty: it holds a zero byte/, `${line} -passout file:zero`);
  await refuses(/no line left/, `${line} -passout file:nothing`);
  assert.ok(!existsSync('refused'));
});

test('a pass phrase whose bytes are in doubt is refused', unless(process.platform === 'linux', 'Linux'), () => {
  // Node decodes both variables to the same text.
  const line = `A=$'caf\\xe9' B=$'caf\\xe8' tsl pkey -in rsa.pem -aes256 -passout env:A -out refused`;
  assert.match(sh(`! ${line} 2>&1`), /its bytes are lost/);
  assert.ok(!existsSync('refused'));
});

test('req encrypts a new key with the pass phrase of its configuration', async () => {
  writeFileSync('secret.cnf', '[req]\noutput_password = secret\ndistinguished_name = name\n[name]\n');
  await output('req -new -newkey ed25519 -config secret.cnf -subj /CN=a -keyout new.pem', '', { TSL_COMPAT: '3' });
  assert.match(text('new.pem'), /^-----BEGIN ENCRYPTED/);
  assert.equal(createPrivateKey({ key: text('new.pem'), passphrase: 'secret' }).asymmetricKeyType, 'ed25519');
});
