// Flags that decide what is trusted or signed, and the combinations of them that are refused.
import assert from 'node:assert/strict';
import { copyFileSync, mkdirSync } from 'node:fs';
import { test } from 'node:test';
import { assertSameOutput, assertSameResult } from '../../support/compare.ts';
import { needs, openssl, refuses, tryOpenssl } from '../../support/index.ts';

test('a request does not verify under another key than its own', needs('openssl'), async () => {
  const request = openssl('req -new -key rsa.pem -subj /CN=a');
  const line = 'req -verify -noout -key rsa-4096.pem';
  assert.match(tryOpenssl(line, request).stderr, /verify failure/);
  await refuses(/verify failure\nhint: the request is for another key/, line, request);
});

test('nothing is signed without a key, or under flags that contradict each other', needs('openssl'), async () => {
  openssl('req -new -key rsa.pem -subj /CN=a -out a.csr');
  for (const [pattern, line] of [
    [/no private key to sign with/, 'req -x509 -in a.csr'],
    [/no private key to sign with/, 'x509 -req -in a.csr'],
    [/give -subj/, 'x509 -new -key rsa.pem'],
    [/neither -key nor/, 'x509 -req -in a.csr -CA root.crt -CAkey rsa-4096.pem -key rsa.pem'],
    [/no input for -in/, 'x509 -new -subj /CN=a -key rsa.pem -in rsa.crt'],
    [/-preserve_dates/, 'x509 -in rsa.crt -key rsa.pem -preserve_dates -days 1'],
    [/only one of -clrext/, 'x509 -req -in a.csr -key rsa.pem -clrext -copy_extensions copy'],
  ]) {
    assert.equal(tryOpenssl(line).status, 1, line);
    await refuses(pattern, line);
  }
});

test('trust settings are changed as OpenSSL changes them', needs('openssl'), async () => {
  const marked = openssl('x509 -in root.crt -addtrust serverAuth -addreject clientAuth');
  for (const flags of ['-clrreject -trustout', '-setalias root']) await assertSameOutput(`x509 ${flags}`, marked);
  await assertSameOutput('x509 -in root.crt -trustout');
  await assertSameResult('x509 -in root.crt -addtrust nosuch');
});

test('-CAstore takes a folder, and a check that cannot be made fails', needs('openssl'), async () => {
  mkdirSync('store');
  copyFileSync('root.crt', 'store/root.crt');
  openssl('rehash store');
  await assertSameOutput('verify -CAstore store intermediate.crt');
  for (const [pattern, flags] of [
    [/with -trusted, none of/i, '-trusted root.crt -CAfile root.crt'],
    [/must be an IP address/, '-CAfile root.crt -verify_ip a.test'],
  ]) {
    const line = `verify ${flags} intermediate.crt`;
    assert.equal(tryOpenssl(line).status, 1, line);
    await refuses(pattern, line);
  }
});
