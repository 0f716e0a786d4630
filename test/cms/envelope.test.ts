// AES-GCM and recipients with EC keys, judged by OpenSSL.
import assert from 'node:assert/strict';
import { createCipheriv, publicEncrypt } from 'node:crypto';
import { test } from 'node:test';
import * as der from '../support/der.ts';
import { needs, openssl, output, text, tsl } from '../support/index.ts';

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

const pkcs = (arcs) => der.oid(`1.2.840.113549.1.${arcs}`);
const contentType = (arcs) => der.sequence(pkcs('9.3'), der.setOf([pkcs(arcs)]));

/** Builds an AuthEnvelopedData for rsa.pem (RFC 5083 and 5084). Each option changes what the message states. */
function authEnveloped({ tagLength = 16, statedLength = tagLength, nonce = Buffer.alloc(12), type = '7.1' }) {
  const key = Buffer.alloc(16, 'key');
  const cipher = createCipheriv('aes-128-gcm', key, Buffer.alloc(12)).setAAD(der.setOf([contentType('7.1')]));
  const ciphertext = Buffer.concat([cipher.update(LETTER), cipher.final()]);
  const recipient = der.sequence(
    der.integer(2n),
    der.implicitOctetString(0, Buffer.from('id')),
    der.sequence(pkcs('1.7'), der.sequence()),
    der.octetString(publicEncrypt(text('rsa.pem'), key)),
  );
  const parameters = der.sequence(der.octetString(nonce), der.integer(BigInt(statedLength)));
  const body = der.sequence(
    der.integer(0n),
    der.setOf([recipient]),
    der.sequence(
      pkcs('7.1'),
      der.algorithm('2.16.840.1.101.3.4.1.6', parameters),
      der.implicitOctetString(0, ciphertext),
    ),
    der.implicitSetOf(1, [contentType(type)]),
    der.octetString(cipher.getAuthTag().subarray(0, tagLength)),
  );
  return der.sequence(pkcs('9.16.1.23'), der.explicit(0, body)).toString('latin1');
}

test('a tag has 12 to 16 bytes, and covers the authenticated attributes', async () => {
  const line = 'cms -decrypt -inkey rsa.pem';
  for (const tagLength of [12, 16]) assert.equal(await output(line, authEnveloped({ tagLength })), LETTER);
  for (const [pattern, change] of [
    [/tag has the wrong length/, { tagLength: 8 }],
    [/tag has the wrong length/, { tagLength: 12, statedLength: 16 }],
    [/nonce has the wrong length/, { nonce: Buffer.alloc(0) }],
    [/bad decrypt/, { type: '7.2' }],
  ]) {
    const { status, stdout, stderr } = await tsl(line, authEnveloped(change));
    assert.deepEqual([status, stdout], [4, '']);
    assert.match(stderr, pattern);
  }
});

test('an EC key that is no recipient opens nothing', async () => {
  const message = await output('cms -encrypt -aes128 rsa.crt', LETTER);
  for (const [pattern, recip] of [
    [/bad decrypt/, ''],
    [/no recipient matches certificate/, `-recip ${EC}.crt`],
  ]) {
    const { status, stdout, stderr } = await tsl(`cms -decrypt -inkey ${EC}.pem ${recip}`, message);
    assert.deepEqual([status, stdout], [4, '']);
    assert.match(stderr, pattern);
  }
});
