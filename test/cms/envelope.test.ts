// AES-GCM and recipients with EC keys, judged by OpenSSL.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { needs, openssl, output, tsl } from '../support/index.ts';

const withOpenssl = needs('openssl');
const LETTER = 'for your eyes only';
const EC = 'ec-prime256v1';
const outline = (message) =>
  openssl('asn1parse -inform DER', message).replace(/\[HEX DUMP.*|(?<=OCTET STRING) .*/g, '');

test('messages have the structure of those of OpenSSL, and open both ways', withOpenssl, async () => {
  openssl('req -x509 -key ec-sect283k1.pem -subj /CN=a -addext subjectKeyIdentifier=hash -out ec-sect283k1.crt');
  for (const [name, flags] of [
    ['rsa', '-aes-128-gcm'],
    [EC, '-aes-256-gcm'],
    [EC, ''],
    [EC, '-aes192 -keyopt ecdh_kdf_md:sha256'],
    ['ec-sect283k1', '-aes256 -keyid -keyopt ecdh_cofactor_mode:1'],
  ]) {
    const line = `cms -encrypt -binary -outform DER -recip ${name}.crt ${flags}`;
    const ours = await output(line, LETTER);
    const theirs = openssl(line, LETTER);
    assert.equal(outline(ours), outline(theirs), line);
    const decrypt = `cms -decrypt -inform DER -inkey ${name}.pem`;
    assert.equal(openssl(`${decrypt} -recip ${name}.crt`, ours), LETTER, line);
    for (const recip of ['', `-recip ${name}.crt`]) assert.equal(await output(`${decrypt} ${recip}`, theirs), LETTER);
  }
});

test('each of several recipients opens a streamed message without -recip', withOpenssl, async () => {
  openssl('req -x509 -key ec-secp384r1.pem -subj /CN=b -out p384.crt');
  const line = `cms -encrypt -aes-128-gcm -stream rsa.crt server.crt p384.crt ${EC}.crt`;
  for (const key of ['rsa', 'ec-secp384r1', EC]) {
    assert.equal(await output(`cms -decrypt -inkey ${key}.pem`, openssl(line, LETTER)), LETTER);
    assert.equal(await output(`cms -decrypt -inkey ${key}.pem`, await output(line, LETTER)), LETTER);
  }
});

test('nothing is written unless the tag is right', async () => {
  const message = await output(`cms -encrypt -aes-128-gcm -outform DER ${EC}.crt`, LETTER);
  for (const fromEnd of [1, 20]) {
    const changed = Buffer.from(message, 'latin1');
    changed[changed.length - fromEnd] ^= 1;
    const { status, stdout, stderr } = await tsl(`cms -decrypt -inkey ${EC}.pem`, changed.toString('latin1'));
    assert.deepEqual([status, stdout], [4, '']);
    assert.match(stderr, /bad decrypt/i);
  }
});
