import assert from 'node:assert/strict';
import { test } from 'node:test';
import { decrypt } from '../../src/ciphers/crypt.ts';
import { md5 } from '../../src/ciphers/forge.ts';
import { idea } from '../../src/ciphers/idea.ts';
import { PBES1_ALGORITHMS } from '../../src/ciphers/password/pbes1.ts';
import { rc4 } from '../../src/ciphers/rc4.ts';
import { keyCiphers, cipherNamed } from '../../src/ciphers/table.ts';
import { derOf, needs, openssl, output, refuses, spawn, text } from '../support/index.ts';
import { sample } from '../support/sample.ts';

const hex = (digits) => Buffer.from(digits, 'hex');
const dsa = text('dsa.pem');
const [IN, OUT] = ['-passin pass:secret', '-passout pass:secret'];
/** Debian's OpenSSL is built without IDEA. */
const inOpenssl = keyCiphers().filter(({ implementation }) => implementation !== 'idea');

test("IDEA gives the vectors of Lai's thesis, Ascom and NESSIE", () => {
  for (const [key, plaintext, ciphertext] of [
    ['00010002000300040005000600070008', '0000000100020003', '11fbed2b01986de5'],
    ['00010002000300040005000600070008', '0102030405060708', '540e5fea18c2f8b1'],
    ['00010002000300040005000600070008', 'f5202d5b9c671b08', 'cf18fd7355e2c5c5'],
    ['000102030405060708090a0b0c0d0e0f', 'db2d4a92aa68273f', '0011223344556677'],
    ['2bd6459f82c5b300952c49104881ff48', 'f129a6601ef62a47', 'ea024714ad5c4d84'],
    ['00000000000000000000000000000000', '0000000000000000', '0001000100000000'],
  ]) {
    assert.deepEqual(idea(hex(key)).encrypt(hex(plaintext)), hex(ciphertext));
    assert.deepEqual(idea(hex(key)).decrypt(hex(ciphertext)), hex(plaintext));
  }
});

test('RC4 gives the key streams of RFC 6229', () => {
  assert.deepEqual(rc4(hex('0102030405'), Buffer.alloc(16)), hex('b2396305f03dc027ccc3524a0a1118a8'));
  assert.deepEqual(
    rc4(hex('0102030405060708090a0b0c0d0e0f10'), Buffer.alloc(16)),
    hex('9ac7cc9a609d1ef7b2932899cde41b97'),
  );
});

test('keys that OpenSSL encrypted open', async () => {
  for (const name of ['dsa-idea', 'dsa-des3']) assert.equal(await output(`dsa -in ${name}.pem ${IN}`), dsa);
  for (const name of ['rsa-idea', 'rsa-pkcs8-idea', 'rsa-pbes2'])
    assert.equal(await output(`rsa -in ${name}.pem ${IN}`), text('rsa.pem'));
});

test('IDEA in every mode opens in the OpenSSL inside Node', async () => {
  const open = `const key = crypto.createPrivateKey({ key: fs.readFileSync(0), passphrase: 'secret' }); key.export({ type: 'pkcs1', format: 'pem' })`;
  for (const line of ['rsa -idea', 'rsa -idea-cfb', 'rsa -idea-ofb', 'pkey -idea']) {
    const input = await output(`${line} -in rsa.pem ${OUT}`, '', { TSL_COMPAT: '1' });
    assert.equal(
      spawn(process.execPath, ['--openssl-legacy-provider', '-p', open], { input }).stdout,
      `${text('rsa.pem')}\n`,
      line,
    );
  }
});

test('every cipher of a PEM key works with OpenSSL, both ways', needs('openssl'), async () => {
  for (const { name } of sample(
    inOpenssl.filter(({ ivLength }) => ivLength > 0),
    10,
  )) {
    const [ours, theirs] = [await output(`dsa -${name} ${OUT}`, dsa), openssl(`dsa -${name} ${OUT}`, dsa)];
    assert.equal(ours.split(',')[1], theirs.split(',')[1]);
    assert.equal(openssl(`dsa ${IN}`, ours), dsa, name);
    assert.equal(await output(`dsa ${IN}`, theirs), dsa, name);
  }
});

test('every password-based scheme works with OpenSSL, both ways', needs('openssl'), async () => {
  const prfs = ['MD5', 'SHA1', 'SHA224', 'SHA256', 'SHA384', 'SHA512', 'SHA512-224', 'SHA512-256'];
  const schemes = [
    ...PBES1_ALGORITHMS.map(({ name }) => `-v1 ${name}`),
    ...inOpenssl.filter(({ oid }) => oid).map(({ name }) => `-v2 ${name}`),
    ...prfs.map((prf) => `-v2 aes128 -v2prf hmacWith${prf}`),
    '-scrypt -scrypt_N 1024 -scrypt_r 4 -scrypt_p 2',
    '-noiter',
  ];
  const layout = (pem) => openssl('asn1parse', pem).replace(/(OCTET STRING)[^]*?(?=^ +\d+:d=|$(?![^]))/gm, '$1\n');
  for (const scheme of sample(schemes, 8)) {
    const line = `pkcs8 -topk8 ${scheme} -passout pass:sécret`;
    const [ours, theirs] = [await output(line, dsa, { TSL_COMPAT: '3' }), openssl(line, dsa)];
    assert.equal(layout(ours), layout(theirs), scheme);
    assert.equal(openssl('dsa -passin pass:sécret', ours), dsa, scheme);
    assert.equal(await output('dsa -passin pass:sécret', theirs), dsa, scheme);
  }
});

test('a wrong pass phrase is reported as one when the padding happens to fit', async () => {
  const pem = text('dsa-des3.pem');
  const iv = hex(/DEK-Info: .*,(.*)/.exec(pem)[1]);
  const [cipher, tail] = [cipherNamed('des3'), derOf(pem).subarray(-16)];
  for (let guess = 0, found = 0; found < 5; guess++) {
    const first = md5(Buffer.from(`guess${guess}`), iv);
    const key = Buffer.concat([first, md5(first, Buffer.from(`guess${guess}`), iv)], 24);
    if (!(await decrypt(cipher, { key, iv }, tail))) continue;
    await refuses(/pass phrase is wrong/, `dsa -passin pass:guess${guess}`, pem);
    found++;
  }
});

test('a wrong pass phrase, a cut file and an unknown algorithm are told apart', async () => {
  const der = derOf(text('rsa-pbes2.pem'));
  await refuses(/pass phrase is wrong/, 'rsa -passin pass:wrong', der.toString('latin1'));
  await refuses(/truncated/, `rsa ${IN}`, der.toString('latin1', 0, 900));
  der[der.indexOf(hex('60864801650304012a')) + 8] = 46;
  await refuses(
    /unsupported cipher AES-GCM \(OID 2\.16\.840\.1\.101\.3\.4\.1\.46\)/,
    `rsa ${IN}`,
    der.toString('latin1'),
  );
  await refuses(/unsupported cipher 'ROT13'/, `dsa ${IN}`, text('dsa-des3.pem').replace('DES-EDE3-CBC', 'ROT13'));
});

test('a cipher that cannot protect the key is refused by name', async () => {
  for (const [flag, reason] of [
    ['aes-128-gcm', /AEAD/],
    ['aes-128-ecb', /ECB/],
    ['des-ede3', /ECB/],
    ['id-aes128-wrap', /wrap/],
    ['rc4', /RC4 has no IV/],
  ]) {
    await refuses(reason, `dsa -${flag} ${OUT} -out refused`, dsa);
  }
  await refuses(/AES-256-CTR has no OID/, `pkey -aes-256-ctr ${OUT}`, dsa);
  await refuses(/only in PEM/, `dsa -des3 -outform DER ${OUT}`, dsa);
  for (const format of ['JWK', 'MSBLOB', 'NET', 'PVK'])
    await refuses(/does not take a cipher/, `rsa -in rsa.pem -des3 -outform ${format} ${OUT}`);
  await refuses(/empty/, 'dsa -des3 -passout pass:', dsa);
});

test('a new PKCS#8 file has 600,000 iterations, and never more than tsl would read', async () => {
  const has = async (count, variables) =>
    derOf(await output(`pkcs8 -topk8 ${OUT}`, dsa, variables)).includes(hex(count));
  assert.ok(await has('02030927c0', {}));
  assert.ok(await has('02020800', { TSL_COMPAT: '3' }));
  await refuses(/limit of 10000000/, `pkcs8 -topk8 -iter 10000001 ${OUT}`, dsa);
  await refuses(/limit of 256 MiB/, `pkcs8 -topk8 -scrypt_N 1048576 ${OUT}`, dsa);
  await refuses(/limit of 10000000/, `pkcs12 -export -inkey rsa.pem -in rsa.crt -iter 4000000 ${OUT}`);
});
