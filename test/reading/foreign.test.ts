// Files that are not what they were meant to be are named for what they are.
import assert from 'node:assert/strict';
import { createPrivateKey } from 'node:crypto';
import { test } from 'node:test';
import { inspect } from 'node:util';
import { derOf, needs, refuses, spawn, text } from '../support/index.ts';
import { sample } from '../support/sample.ts';

test('binary that went through a code page is named', needs('iconv'), async () => {
  const files = ['rsa.pem', 'ec-prime256v1.pem', 'ec-secp521r1.pem', 'ed25519.pem', 'server.crt'].map((name) =>
    derOf(text(name)),
  );
  for (const input of [...files, ...['rsa.p12', 'rsa.pvk', 'rsa.jks'].map((name) => Buffer.from(text(name), 'latin1'))])
    for (const page of sample(['cp437', 'cp850', 'cp866', 'cp1252'], 1)) {
      const decoded = spawn('iconv', ['-c', '-f', page, '-t', 'utf8'], { input, encoding: 'utf8' }).stdout;
      for (const [mark, encoding] of [
        ['\ufeff', 'utf16le'],
        ['\ufeff', 'utf8'],
        ['', 'utf8'],
      ])
        await refuses(
          /as text\n.*PowerShell/,
          'pkey -pubin',
          Buffer.from(`${mark}${decoded}\r\n`, encoding).toString('latin1'),
        );
    }
  await refuses(/as text/, 'pkey', files[0].toString('latin1').replace(/[\x80-\xff]/g, '?'));
});

test('a variable that was not expanded is named, and not shown', async () => {
  const forms = ['$X', '${X}', '${X:-}', '%X%', '${{ secrets.X }}', '$(X)', '$env:X', '"$X"', '{{ X }}', 'KEY=$X'];
  for (const form of forms)
    for (const command of ['pkey', 'x509']) {
      const stderr = await refuses(/name of a variable/, command, `${form.replace('X', 'CA_HUNTER2')}\r\n`);
      assert.doesNotMatch(stderr, /HUNTER/);
    }
});

test('the mistake in the JSON of a JWK is named', async () => {
  for (const name of ['rsa.pem', 'ec-prime256v1.pem', 'ed25519.pem']) {
    const jwk = createPrivateKey(text(name)).export({ format: 'jwk' });
    for (const json of [JSON.stringify(jwk), JSON.stringify({ keys: [jwk] }, null, 2)]) {
      await refuses(/trailing comma/, 'pkey', json.replace(/\s*\}/, ',$&'));
      await refuses(/single quotes/, 'pkey', json.replaceAll('"', "'"));
      await refuses(/without the double quotes/, 'pkey', json.replaceAll('"', ''));
    }
    await refuses(/without the double quotes/, 'pkey', inspect(jwk));
  }
});

test("Bouncy Castle's keystores and adb's public keys are named", async () => {
  const filler = derOf(text('rsa.pem')).subarray(16, 532).toString('latin1');
  await refuses(/BKS/, 'pkey', `\0\0\0\x02\0\0\0\x14${filler.slice(0, 20)}\0\0\x04\x80\x01\0\x01a${filler}`);

  // The encrypted store has the same structure as an encrypted PKCS#8 key, and is followed by its MAC.
  const store = Buffer.concat([derOf(text('rsa-pbes2.pem')), Buffer.from('300730003000040100', 'hex')]);
  const header = Buffer.of(0x30, 0x82, store.length >> 8, store.length & 0xff);
  for (const command of ['pkey', 'x509', 'pkcs12'])
    await refuses(/BCFKS/, command, Buffer.concat([header, store]).toString('latin1'));

  await refuses(/adb public key/, 'pkey -pubin', `${btoa(`@\0\0\0${filler}\x01\0\x01\0`)} user@host\n`);
});
