// cms and smime on large messages and many recipients, judged by OpenSSL.
import assert from 'node:assert/strict';
import { readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { test } from 'node:test';
import { needs, openssl, output, text, tsl } from '../support/index.ts';
import { sample, unlessSampled } from '../support/sample.ts';

const withOpenssl = needs('openssl');
const RSA = '-signer rsa.crt -inkey rsa.pem';

async function fails(expected, pattern, line, stdin?) {
  const { status, stdout, stderr } = await tsl(line, stdin);
  assert.deepEqual([status, stdout], [expected, ''], stderr);
  assert.match(stderr, pattern);
}

test('among many recipients, the right one is found without -recip', withOpenssl, async () => {
  // With 200 wrong keys, most messages have one that happens to give a padding.
  openssl('req -x509 -newkey rsa:512 -nodes -keyout other.pem -subj /CN=other -out other.crt');
  openssl('req -x509 -key rsa-512.pem -subj /CN=own -out own.crt');
  for (let i = 0; i < 3; i++) {
    const message = openssl(`cms -encrypt -aes128 -binary -in pki.cnf own.crt ${'other.crt '.repeat(200)}`);
    assert.equal(await output('cms -decrypt -inkey rsa-512.pem', message), text('pki.cnf'));
  }
  await fails(
    4,
    /-recip/,
    'cms -decrypt -inkey rsa-512.pem',
    openssl('cms -encrypt -aes-128-ofb -binary -in pki.cnf own.crt other.crt'),
  );
});

test(
  'a message may be larger than other input, up to its own limit',
  withOpenssl.skip ? withOpenssl : unlessSampled,
  async () => {
    const large = Buffer.alloc(17 * 2 ** 20 + 1, 'large\n\0');
    writeFileSync('large', large);
    const comesBack = () => assert.ok(readFileSync('back').equals(large));
    for (const format of sample(['DER', 'PEM', 'SMIME'], 1)) {
      openssl(`cms -sign -binary -nodetach -stream -in large -out message -outform ${format} ${RSA}`);
      await output('cms -verify -noverify -in message -out back');
      comesBack();
    }
    await output('smime -encrypt -binary -aes128 -in large -out message rsa.crt');
    openssl('smime -decrypt -inkey rsa.pem -in message -out back');
    comesBack();
    truncateSync('large', 256 * 2 ** 20 + 1);
    await fails(2, /limit of 256 MiB/, `cms -sign -binary -in large ${RSA}`);
  },
);
