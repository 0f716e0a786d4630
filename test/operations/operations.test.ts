import assert from 'node:assert/strict';
import * as crypto from 'node:crypto';
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { test } from 'node:test';
import { fromBytes, toBytes } from '../../src/base/bigint.ts';
import { digestNamed } from '../../src/digests/table.ts';
import type { RsaKey } from '../../src/keys/model.ts';
import { specifiedDomain } from '../../src/math/elliptic.ts';
import { rsaDecrypt, rsaUnwrapKey, type RsaPadding } from '../../src/operations/rsa-encryption.ts';
import { readItem } from '../../src/reading/items.ts';
import { keyIn } from '../../src/reading/keys.ts';
import { assertSameResult } from '../support/compare.ts';
import * as der from '../support/der.ts';
import { dsaNonce } from '../../src/operations/signatures/dsa.ts';
import { derOf, needs, openssl, output, pemOf, refuses, text, tryOpenssl, tsl } from '../support/index.ts';
import { sample } from '../support/sample.ts';

const OPENSSL = needs('openssl');
const [VERIFIED, FAILED] = ['Signature Verified Successfully\n', 'Signature Verification Failure\n'];
const options = (...settings: string[]): string => settings.map((setting) => `-pkeyopt ${setting}`).join(' ');
const [PSS, OAEP, NONE] = ['pss', 'oaep', 'none'].map((mode) => options(`rsa_padding_mode:${mode}`));

for (const name of ['md5', 'md5-sha1', 'ripemd160', 'sha1', 'sha256', 'sha512', 'sha512-224', 'sha3-256'])
  writeFileSync(name, crypto.hash(name, readFileSync('ca.crt'), 'buffer'));
writeFileSync('zeros', Buffer.alloc(32));
writeFileSync('empty', '');
writeFileSync('block', Buffer.alloc(256, 'a block '));

async function verdict(flags: string, signature: Buffer): Promise<boolean> {
  writeFileSync('given', signature);
  const { status, stdout, stderr } = await tsl(`pkeyutl -verify -sigfile given ${flags}`);
  assert.deepEqual([status, stdout], status === 0 ? [0, VERIFIED] : [1, FAILED], `${flags}: ${stderr}`);
  return status === 0;
}

/** Each program accepts the other's signature, and tsl no altered one. */
async function crossSign(flags: string): Promise<void> {
  const signature = Buffer.from(openssl(`pkeyutl -sign ${flags}`), 'latin1');
  assert.ok(await verdict(flags, signature), flags);
  for (const bad of [flipped(signature, signature.length - 2), concat(signature, [0]), concat()])
    assert.ok(!(await verdict(flags, bad)), flags);
  await output(`pkeyutl -sign ${flags} -out made`);
  assert.equal(openssl(`pkeyutl -verify ${flags} -sigfile made`), VERIFIED);
}

const concat = (...parts: (Buffer | number[] | string)[]): Buffer =>
  Buffer.concat(parts.map((part) => Buffer.from(part as Buffer)));
const flipped = (bytes: Buffer, at: number, bits = 1): Buffer =>
  Buffer.from(bytes.map((byte, i) => (i === at ? byte ^ bits : byte)));

const BARE = { key: text('rsa.pem'), padding: crypto.constants.RSA_NO_PADDING };
const rsaKey = async (): Promise<RsaKey> =>
  (await keyIn(await readItem(readFileSync('rsa.pem'), ['private'], {}), 'private', {})) as RsaKey;

test('signatures without randomness are the bytes that OpenSSL writes', OPENSSL, async () => {
  for (const name of ['md5', 'md5-sha1', 'ripemd160', 'sha1', 'sha256', 'sha512', 'sha512-224', 'sha3-256'])
    await assertSameResult(`pkeyutl -inkey rsa.pem -in ${name} -pkeyopt digest:${name}`);
  for (const key of sample(['rsa', 'rsa-512', 'rsa-1025-e3', 'rsa-3primes'], 1)) {
    for (const flags of ['sha1', 'sha512', 'sha256 -rev -hexdump', 'empty', 'ca.crt', 'ca.crt -rawin -digest sha1'])
      await assertSameResult(`pkeyutl -sign -inkey ${key}.pem -in ${flags}`);
    await assertSameResult(
      `pkeyutl -inkey ${key}.pem -in sha256 ${PSS} ${options('digest:sha256', 'rsa_pss_saltlen:0')}`,
    );
  }
  await assertSameResult(`pkeyutl -inkey rsa-512.pem -in zeros ${NONE}`);
  for (const key of ['rsa', 'ed25519', 'ed448'])
    await assertSameResult(`pkeyutl -sign -rawin -inkey ${key}.pem -in ca.crt`);
  for (const flags of ['sha512', 'block', 'block -raw', 'sha1 -raw', 'sha1 -oaep', 'sha1 -raw -pkcs -rev'])
    await assertSameResult(`rsautl -sign -inkey rsa.pem -in ${flags}`);
});

test('what was signed is recovered and laid out as by OpenSSL', OPENSSL, async () => {
  openssl('dgst -sha256 -sign rsa.pem -out signature ca.crt');
  const settings = ['', '-hexdump', '-asn1parse', '-rev', NONE, `${NONE} -asn1parse`, PSS];
  for (const flags of [...settings, options('digest:sha256'), options('digest:sha3-256')])
    await assertSameResult(`pkeyutl -verifyrecover -certin -inkey rsa.crt -in signature ${flags}`);
  for (const flags of ['', '-verify -raw -hexdump', '-asn1parse', '-in block'])
    await assertSameResult(`rsautl -inkey rsa.pem -in signature ${flags}`);
  assert.equal(
    (await tsl('rsautl -inkey rsa.pem -in signature')).stderr,
    tryOpenssl('rsautl -inkey rsa.pem -in signature').stderr,
  );
});

test('RSA signatures pass both ways', OPENSSL, async () => {
  const sha256 = `-in sha256 ${options('digest:sha256')}`;
  for (const flags of ['-in sha256', sha256, `-in sha1 ${PSS}`, `-in ca.crt -rawin ${PSS}`])
    await crossSign(`-inkey rsa.pem ${flags}`);
  for (const key of ['rsa', 'rsa-1025-e3']) {
    for (const setting of ['rsa_pss_saltlen:digest', 'rsa_pss_saltlen:max', 'rsa_mgf1_md:sha1'])
      await crossSign(`-inkey ${key}.pem ${sha256} ${PSS} ${options(setting)}`);
  }
  await crossSign(`-inkey rsa-pss.pem ${sha256}`);
  for (const flags of ['-in sha256', '-in ca.crt -rawin']) await crossSign(`-inkey rsa-pss-sha256.pem ${flags}`);
});

test('an RSA signature fails for a change in any part of its encoding', async () => {
  const message = readFileSync('ca.crt');
  const flags = `-inkey rsa.pem -in sha256 ${options('digest:sha256')}`;
  const pss = { key: BARE.key, padding: crypto.constants.RSA_PKCS1_PSS_PADDING, saltLength: 20 };
  for (const [key, mode, places] of [
    [BARE.key, '', [0, 1, 2, 100, 203, 204, 205, 219, 220, 223, 224, 255]],
    [pss, PSS, [0, 100, 201, 202, 203, 222, 223, 254, 255]],
  ] as const) {
    const signature = crypto.sign('sha256', message, key);
    assert.ok(await verdict(`${flags} ${mode}`, signature));
    const encoded = crypto.publicDecrypt(BARE, signature);
    for (const at of places)
      assert.ok(!(await verdict(`${flags} ${mode}`, crypto.privateEncrypt(BARE, flipped(encoded, at)))), `${at}`);
  }
  for (const length of [0, 19, 21, 223, 9999])
    assert.ok(
      !(await verdict(`${flags} ${PSS} -pkeyopt rsa_pss_saltlen:${length}`, crypto.sign('sha256', message, pss))),
    );
  assert.ok(!(await verdict(`-inkey rsa-512.pem -in sha512 ${PSS} -pkeyopt digest:sha512`, Buffer.alloc(64, 1))));
  const shortFiller = concat([0, 1], Buffer.alloc(7, 0xff), [0], Buffer.alloc(246, 1));
  for (const encoded of [shortFiller, concat([0, 1], Buffer.alloc(254, 0xff))])
    await refuses(
      /RSA operation error/,
      'rsautl -inkey rsa.pem',
      crypto.privateEncrypt(BARE, encoded).toString('latin1'),
    );
});

test('the DSA nonce is that of RFC 6979 appendix A.1, until fresh randomness is added', async () => {
  const [q, x] = [0x4000000000000000000020108a2e0cc0d99f8a5efn, 0x09a4d6792295a7f730fc3f2b49cbc0f62e862272fn];
  const digest = crypto.hash('sha256', 'sample', 'buffer');
  assert.equal(dsaNonce(q, x, digest, Buffer.alloc(0)), 0x23af4074c90a02b3fe61d286d5c87f425e6bdd81bn);
  const sign = () => output('pkeyutl -sign -inkey dsa.pem -in sha256');
  assert.notEqual(await sign(), await sign());
});

test('ECDSA and DSA take digests that are shorter or longer than the order', OPENSSL, async () => {
  const brainpool = [256, 384, 512].map((bits) => `brainpoolP${bits}r1`);
  for (const curve of brainpool) openssl(`ecparam -name ${curve} -genkey -noout -out ec-${curve}.pem`);
  for (const curve of sample(['prime256v1', 'secp384r1', 'secp521r1', 'secp256k1', ...brainpool], 2))
    for (const digest of ['sha1', 'sha512']) await crossSign(`-inkey ec-${curve}.pem -in ${digest}`);
  for (const key of ['ec-prime256v1', 'ec-explicit']) await crossSign(`-inkey ${key}.pem -in zeros`);
  for (const key of ['dsa', 'dsa-1024', 'dsa-3072'])
    for (const digest of ['md5', 'sha512', 'zeros']) await crossSign(`-inkey ${key}.pem -in ${digest}`);
});

test('messages are signed with every type of key', OPENSSL, async () => {
  for (const key of ['dsa', 'ec-prime256v1', 'ec-sect283k1', 'ed25519', 'ed448'])
    await crossSign(`-inkey ${key}.pem -rawin -in ca.crt`);
  await crossSign('-inkey ec-secp160r1.pem -rawin -digest sha384 -in ca.crt');
});

test('Ed25519 signs an empty message from a pipe (RFC 8032 section 7.1)', async () => {
  const key = '302e020100300506032b6570042204209d61b19deffd5a60ba844af492ec2cc44449c5697b326919703bac031cae7f60';
  writeFileSync('rfc8032.der', Buffer.from(key, 'hex'));
  assert.equal(
    Buffer.from(await output('pkeyutl -rawin -inkey rfc8032.der'), 'latin1').toString('hex'),
    'e5564300c360ac729086e2cc806e828a84877f1eb8e5d974d873e06522490155' +
      '5fb8821590a33bacc61e39701cf9b46bd25bf5f0595bbe24655141438e7a100b',
  );
});

test('a pair (r, s) must be DER and in range, and s may be high', async () => {
  const orders = {
    'ec-prime256v1': specifiedDomain('prime256v1').order,
    dsa: der.numberOf(der.fieldsOf(derOf(await output('dsa -in dsa.pem -traditional')))[2]),
  };
  for (const [key, order] of Object.entries(orders)) {
    const flags = `-certin -inkey ${key}.crt -in sha256`;
    const signature = crypto.sign('sha256', readFileSync('ca.crt'), text(`${key}.pem`));
    const [r, s] = der.fieldsOf(signature).map(der.numberOf);
    const pair = (...values: bigint[]): Buffer => der.integers(...values);
    assert.ok(await verdict(flags, signature));
    assert.equal(await verdict(flags, pair(r, order - s)), key !== 'dsa');
    const longForm = concat([0x30, 0x81], signature.subarray(1));
    const outOfRange = [pair(0n, s), pair(r, 0n), pair(r, s + order), pair(r + order, s), pair(r, 1n << 40_000n)];
    for (const bad of [...outOfRange, pair(r, s - order), pair(r), pair(r, s, 0n), longForm])
      assert.ok(!(await verdict(flags, bad)));
    assert.ok(!(await verdict(`${flags} -pkeyopt digest:sha1`, signature)));
  }
});

test('an empty input verifies with no signature, not even the one that anyone can make for zero', async () => {
  const order = specifiedDomain('prime256v1').order;
  const { x = '' } = crypto.createPublicKey(text('ec-prime256v1.pem')).export({ format: 'jwk' });
  const r = fromBytes(Buffer.from(x, 'base64url')) % order;
  assert.ok(await verdict('-inkey ec-prime256v1.pem -in zeros', der.integers(r, r)));
  assert.ok(!(await verdict('-inkey ec-prime256v1.pem -in empty', der.integers(r, r))));
});

test('encryption passes both ways, up to the longest message', OPENSSL, async () => {
  for (const [command, flags, longest] of sample(
    [
      ['pkeyutl', '', 245],
      ['pkeyutl', options('rsa_oaep_md:sha256'), 245],
      ['pkeyutl', options('rsa_padding_mode:oeap'), 214],
      ['pkeyutl', `${OAEP} ${options('rsa_oaep_md:sha256')}`, 190],
      ['pkeyutl', `${options('rsa_oaep_md:sha256')} ${OAEP}`, 190],
      ['pkeyutl', `${OAEP} ${options('digest:sha256')}`, 190],
      ['pkeyutl', `${OAEP} ${options('rsa_mgf1_md:sha256')}`, 214],
      ['pkeyutl', `${OAEP} ${options('rsa_oaep_md:sha512', 'rsa_mgf1_md:sha1', 'rsa_oaep_label:00fF')}`, 126],
      ['pkeyutl', NONE, 256],
      ['rsautl', '', 245],
      ['rsautl', '-oaep', 214],
      ['rsautl', '-raw', 256],
    ] as const,
    2,
  )) {
    const [encrypt, decrypt] = ['encrypt', 'decrypt'].map((way) => `${command} -${way} -inkey rsa.pem ${flags}`);
    for (const message of [''.padEnd(longest, '\0\x01\xff'), ...(longest < 256 ? [''] : [])]) {
      assert.equal(openssl(decrypt, await output(encrypt, message)), message, encrypt);
      assert.equal(await output(decrypt, openssl(encrypt, message)), message, decrypt);
    }
    await refuses(/too long/, `${encrypt} -out refused`, 'a'.repeat(longest + 1));
  }
});

/** RFC 8017 section 7.1.1 steps 2d to 2i, with SHA-1. */
function oaepEncoded(first: number, block: Buffer): Buffer {
  const mask = (data: Buffer, seed: Buffer): Buffer =>
    Buffer.from(
      data.map((byte, i) => byte ^ crypto.hash('sha1', concat(seed, [0, 0, 0, Math.floor(i / 20)]), 'buffer')[i % 20]),
    );
  const seed = Buffer.alloc(20, 7);
  return concat([first], mask(seed, mask(block, seed)), mask(block, seed));
}

const SECRET = concat([0, 1], 'a secret of 16');
const LABEL_HASH = crypto.hash('sha1', '', 'buffer');
const filler = (length: number): Buffer => Buffer.alloc(length, 0x55);
const PKCS1_BLOCK = concat([0, 2], filler(237), [0], SECRET);
const OAEP_BLOCK = concat(LABEL_HASH, Buffer.alloc(198), [1], SECRET);
const sha1 = digestNamed('sha1');

const PADDINGS: readonly [RsaPadding, flags: string, good: Buffer, bad: Record<string, Buffer>][] = [
  [
    { mode: 'pkcs1' },
    '',
    PKCS1_BLOCK,
    {
      'the first octet is not 00': flipped(PKCS1_BLOCK, 0),
      'the second octet is 00': flipped(PKCS1_BLOCK, 1, 2),
      'the second octet is 01': flipped(PKCS1_BLOCK, 1, 3),
      'the second octet is 82': flipped(PKCS1_BLOCK, 1, 0x80),
      'there is no separator': concat([0, 2], filler(254)),
      'PS is empty': flipped(PKCS1_BLOCK, 2, 0x55),
      'PS has 7 octets': flipped(PKCS1_BLOCK, 9, 0x55),
      'all is zero': Buffer.alloc(256),
    },
  ],
  [
    { mode: 'oaep', digest: sha1, maskDigest: sha1 },
    OAEP,
    oaepEncoded(0, OAEP_BLOCK),
    {
      'Y is not zero': oaepEncoded(1, OAEP_BLOCK),
      'lHash differs at its start': oaepEncoded(0, flipped(OAEP_BLOCK, 0)),
      'lHash differs at its end': oaepEncoded(0, flipped(OAEP_BLOCK, 19, 0x80)),
      'PS starts with another octet': oaepEncoded(0, flipped(OAEP_BLOCK, 20, 2)),
      'PS ends with another octet': oaepEncoded(0, flipped(OAEP_BLOCK, 217, 0xff)),
      'the separator is 03': oaepEncoded(0, flipped(OAEP_BLOCK, 218, 2)),
      'there is no separator': oaepEncoded(0, concat(LABEL_HASH, Buffer.alloc(215))),
      'the seed is altered': flipped(oaepEncoded(0, OAEP_BLOCK), 1),
    },
  ],
];

for (const [padding, flags, good, bad] of PADDINGS) {
  test(`each way in which ${padding.mode} padding can be wrong looks the same`, async () => {
    const [key, ciphertext] = [await rsaKey(), crypto.publicEncrypt(BARE, good)];
    assert.deepEqual(rsaDecrypt(key, padding, ciphertext), SECRET);
    assert.deepEqual(rsaUnwrapKey(key, padding, ciphertext, 16), SECRET);
    const cases: (readonly [string, Buffer])[] = [
      ...Object.entries(bad).map(([name, encoded]) => [name, crypto.publicEncrypt(BARE, encoded)] as const),
      ['the ciphertext is too long', concat([0], ciphertext)],
      ['the ciphertext is cut short', ciphertext.subarray(0, -1)],
      ['the ciphertext is the modulus', toBytes(key.n)],
    ];
    const [messages, standIns] = [new Set<string>(), new Set([SECRET.toString('hex')])];
    for (const [name, wrong] of cases) {
      assert.equal(rsaDecrypt(key, padding, wrong), undefined, name);
      const line = `pkeyutl -decrypt -inkey rsa.pem ${flags} -out refused`;
      messages.add(await refuses(/^Public Key operation error/, line, wrong.toString('latin1')));
      const standIn = rsaUnwrapKey(key, padding, wrong, 16);
      assert.deepEqual([standIn.length, standIn], [16, rsaUnwrapKey(key, padding, wrong, 16)], name);
      standIns.add(standIn.toString('hex'));
    }
    assert.deepEqual([messages.size, standIns.size], [1, cases.length + 1]);
    for (const length of [15, 17, 300]) {
      const standIn = rsaUnwrapKey(key, padding, ciphertext, length);
      assert.deepEqual([standIn.length, standIn.includes('secret')], [length, false]);
    }
  });
}

test('OAEP fails under another label or digest, and with a key too small for its digest', async () => {
  const [key, ciphertext] = [await rsaKey(), crypto.publicEncrypt(BARE.key, SECRET)];
  const sha256 = digestNamed('sha256');
  for (const change of [{ label: concat('x') }, { digest: sha256 }, { maskDigest: sha256 }])
    assert.equal(rsaDecrypt(key, { mode: 'oaep', digest: sha1, maskDigest: sha1, ...change }, ciphertext), undefined);
  const small = `-inkey rsa-512.pem ${OAEP} -pkeyopt rsa_oaep_md:sha256 -in sha1`;
  await refuses(/too small/, `pkeyutl -encrypt ${small}`);
  await refuses(/operation error/, `pkeyutl -decrypt ${small}`);
});

test('a ciphertext without its leading zero is the same ciphertext', async () => {
  const key = await rsaKey();
  let ciphertext: Buffer;
  do
    ciphertext = crypto.publicEncrypt(
      BARE,
      concat([0, 2], crypto.randomBytes(8).toString('hex'), PKCS1_BLOCK.subarray(18)),
    );
  while (ciphertext[0] !== 0);
  assert.deepEqual(rsaDecrypt(key, { mode: 'pkcs1' }, ciphertext.subarray(1)), SECRET);
  const [whole, short] = [0, 1].map((start) => rsaUnwrapKey(key, { mode: 'pkcs1' }, ciphertext.subarray(start), 32));
  assert.deepEqual(whole, short);
});

test('shared secrets are those of OpenSSL', OPENSSL, async () => {
  for (const curve of sample(['X25519', 'X448', 'P-256', 'P-521', 'secp160r1', 'secp112r2', 'sect283k1'], 2)) {
    const algorithm = curve.startsWith('X') ? curve : `EC -pkeyopt ec_paramgen_curve:${curve}`;
    openssl(`genpkey -algorithm ${algorithm} -out own`);
    openssl('pkey -pubout -outform DER -out peer', openssl(`genpkey -algorithm ${algorithm}`));
    for (const flags of ['', options('ecdh_cofactor_mode:1')])
      await assertSameResult(`pkeyutl -derive -inkey own -peerkey peer -peerform DER ${flags}`);
  }
});

test("a peer's point must be on the curve and in the subgroup", async () => {
  const withPoint = async (key: string, change: (point: Buffer) => Buffer): Promise<string> => {
    const [algorithm, point] = der.fieldsOf(derOf(await output(`pkey -in ${key}.pem -pubout`)));
    const info = der.sequence(algorithm, der.bitString(change(der.contentsOf(point).subarray(1))));
    writeFileSync('peer', pemOf('PUBLIC KEY', info));
    return `pkeyutl -derive -inkey ${key}.pem -peerkey peer -out refused`;
  };
  await refuses(/not on/, await withPoint('ec-prime256v1', (point) => flipped(point, 64)));
  await refuses(/point/, await withPoint('ec-prime256v1', () => concat([0])));
  // On a Koblitz curve, (0, 1) has order 2.
  await refuses(/subgroup/, await withPoint('ec-sect283k1', () => concat([4], Buffer.alloc(71), [1])));
  await refuses(/small order/, await withPoint('x25519', () => concat([1], Buffer.alloc(31))));
});

test('a decrypted or derived secret gets a private file', { skip: process.platform === 'win32' }, async () => {
  await output('pkeyutl -encrypt -certin -inkey rsa.crt -in sha1 -out sealed');
  const lines = ['pkeyutl', 'rsautl'].map((command) => `${command} -decrypt -inkey rsa.pem -in sealed -hexdump`);
  for (const [i, line] of [...lines, 'pkeyutl -derive -inkey x25519.pem -peerkey x25519.pem'].entries()) {
    await output(`${line} -out secret${i}`);
    assert.equal(statSync(`secret${i}`).mode & 0o777, 0o600, line);
  }
});

test('the output replaces no input', async () => {
  for (const [line, file] of [
    ['pkeyutl -inkey rsa.pem -in sha1', 'rsa.pem'],
    ['pkeyutl -inkey rsa.pem -in ca.crt -rawin', 'ca.crt'],
    ['pkeyutl -verify -inkey rsa.pem -in sha1 -sigfile block', 'block'],
    ['pkeyutl -derive -inkey ec-prime256v1.pem -peerkey ec-prime256v1.crt', 'ec-prime256v1.crt'],
    ['rsautl -encrypt -certin -inkey rsa.crt -in sha1', 'rsa.crt'],
  ]) {
    const before = text(file);
    await refuses(/would replace/, `${line} -out ${file}`);
    assert.equal(text(file), before);
  }
});

test('what cannot be done is refused, with the way forward', async () => {
  for (const [pattern, flags] of [
    [/-inkey/, '-in sha1'],
    [/is empty/, '-inkey dsa.pem -in empty'],
    [/DSA key cannot be used/, '-inkey bad-dsa-y.pem -in sha256'],
    [/sect283k1\nhint: .*-rawin/, '-inkey ec-sect283k1.pem -in sha256'],
    [/takes no digest/, '-inkey ed25519.pem -rawin -digest sha512'],
    [/key agreement/, '-inkey x25519.pem -rawin'],
    [/is empty/, '-inkey ec-prime256v1.pem'],
    [/20 bytes/, '-inkey ec-prime256v1.pem -in sha1 -pkeyopt digest:sha256'],
    [/named by -digest/, '-inkey rsa.pem -rawin -pkeyopt digest:sha1'],
    [/cannot sign with SM3/, '-inkey rsa.pem -in sha256 -pkeyopt digest:sm3'],
    [/Unsupported -pkeyopt/, '-inkey rsa.pem -in sha256 -pkeyopt rsa_pss_saltlen:1'],
    [/too small/, `-inkey rsa-512.pem -in sha512 ${PSS} -pkeyopt digest:sha512`],
    [/restricted/, '-inkey rsa-pss-sha256.pem -in sha1 -pkeyopt digest:sha1'],
    [/told the digest/, '-inkey rsa-pss.pem -in sha1'],
    [/for signatures/, '-encrypt -inkey rsa-pss.pem'],
    [/only an RSA key/, '-encrypt -inkey dsa.pem'],
    [/cannot serve/, `-encrypt -inkey rsa.pem ${OAEP} -pkeyopt rsa_oaep_md:md4`],
    [/hex digits/, `-encrypt -inkey rsa.pem ${OAEP} -pkeyopt rsa_oaep_label:xyz`],
    [/hint: .*-certin/, '-encrypt -inkey rsa.crt'],
    [/private key is needed/, '-decrypt -certin -inkey rsa.crt'],
    [/-sigfile/, '-verify -inkey rsa.pem'],
    [/-peerkey/, '-derive -inkey x25519.pem'],
    [/must be on prime256v1/, '-derive -inkey ec-prime256v1.pem -peerkey ec-secp256k1.pem'],
    [/cannot derive/, '-derive -inkey ed25519.pem -peerkey ed25519.pem'],
    [/standard input/, '-rawin -inkey /dev/stdin'],
    [/does not have pkeyutl -kdf/, '-kdf HKDF'],
  ] as const)
    await refuses(pattern, `pkeyutl ${flags} -out refused`);
  await refuses(/PSS signatures alone/, 'rsautl -sign -inkey rsa-pss.pem -in sha1');
  await refuses(/Not an RSA key/, 'rsautl -sign -inkey dsa.pem -in sha1');
  await refuses(/below the modulus/, 'rsautl -encrypt -raw -inkey rsa.pem', '\xff'.repeat(256));
});
