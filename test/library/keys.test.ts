import assert from 'node:assert/strict';
import * as crypto from 'node:crypto';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { format } from 'node:util';
import {
  checkKey,
  generateKey,
  inspect,
  readCertificates,
  readKey,
  readPkcs12,
  run,
  toKeyObject,
  TslError,
  writeKey,
} from 'tsl-cli';
import { needs, openssl, text } from '../support/index.ts';
import { sample } from '../support/sample.ts';

const PKCS8 = { type: 'pkcs8', format: 'pem' };
const pem = text('rsa.pem');
const [key, keyObject] = [await readKey(pem), crypto.createPrivateKey(pem)];

test('keys of every type go to node:crypto and back', async () => {
  const kinds = [
    ['rsa', { modulusLength: 1024 }],
    ['rsa-pss', { modulusLength: 1024, hashAlgorithm: 'sha256' }],
    ['dsa', { modulusLength: 1024 }],
    ['ec', { namedCurve: 'secp256k1' }],
    ['ed448'],
    ['x25519'],
  ];
  for (const [type, options] of sample(kinds, 3)) {
    const { privateKey, publicKey } = crypto.generateKeyPairSync(type, options);
    assert.equal(await writeKey(await readKey(privateKey), { encoding: 'utf8' }), privateKey.export(PKCS8), type);
    assert.equal(toKeyObject(structuredClone(await readKey(privateKey))).export(PKCS8), privateKey.export(PKCS8));
    for (const either of [privateKey, publicKey])
      assert.ok(toKeyObject(await readKey(either, { public: true })).equals(publicKey), type);
    await assert.rejects(readKey(publicKey), { code: 'is-public-key' });
  }
  const putty = await readKey(readFileSync('rsa-encrypted.ppk'), { passphrase: 'secret' });
  assert.equal(toKeyObject(putty).export(PKCS8), keyObject.export(PKCS8));
});

test('a JWK, a CryptoKey and any view of bytes are read', async () => {
  const jwk = keyObject.export({ format: 'jwk' });
  const cryptoKey = (isExtractable) =>
    crypto.subtle.importKey('jwk', jwk, { name: 'RSA-PSS', hash: 'SHA-256' }, isExtractable, ['sign']);
  const der = new Uint8Array([0, ...keyObject.export({ type: 'pkcs1', format: 'der' })]);
  for (const input of [jwk, await cryptoKey(true), der.buffer.slice(1), new DataView(der.buffer, 1)])
    assert.equal(await writeKey(await readKey(input), { traditional: true, encoding: 'utf8' }), pem);
  await assert.rejects(readKey(await cryptoKey(false)), { code: 'usage', message: /not extractable/ });
  await assert.rejects(readKey(crypto.createSecretKey('secret')), { code: 'not-a-key' });
});

test('inspect reports on each item, and opens what it has the pass phrase for', async () => {
  const spki = crypto.createPublicKey(keyObject).export({ type: 'spki', format: 'der' });
  const locked = await writeKey(key, { passphrase: 'secret' });
  assert.deepEqual(
    (await inspect(locked)).map(({ kind, locked }) => [kind, locked]),
    [['private-key', true]],
  );
  for (const reports of [await inspect(locked, { passphrase: () => 'secret' }), await inspect(keyObject)])
    assert.equal(reports[0].spkiSha256, crypto.hash('sha256', spki, 'base64'));
  await assert.rejects(inspect(locked, { passphrase: 'wrong' }), { code: 'wrong-passphrase' });
});

test('every wrong argument is a usage error that shows no value', async () => {
  const notKeys = [undefined, null, 'key.pem', Promise.resolve(key), { type: 'rsa' }, { ...key, n: -1n }];
  const calls = [
    ...[...notKeys, { ...key, secret: { d: 1n } }, { ...key, secret: null }].flatMap((value) =>
      [writeKey, checkKey, toKeyObject].map((call) => () => call(value)),
    ),
    ...[undefined, null, 1, {}, key, { kty: 'RSA', n: 1n }].flatMap((value) => [
      () => readKey(value),
      () => inspect(value),
    ]),
    ...[
      'hunter2',
      Buffer.from('hunter2'),
      null,
      { password: 'hunter2' },
      { passphrase: null },
      { passphrase: 1234 },
      { passphrase: () => undefined },
      { public: 'false' },
      { format: 1 },
      { format: 'DER', encoding: 'utf8' },
      { encoding: 'hex' },
    ].map((options) => () => writeKey(key, options)),
    ...[undefined, 'RSA', {}, { algorithm: 'RSA', bits: '2048' }, { algorithm: 'RSA', modulusLength: 4096 }].map(
      (options) => () => generateKey(options),
    ),
    () => generateKey({ algorithm: 'EC' }),
    () => generateKey({ algorithm: 'Ed25519', bits: 256 }),
    () => readKey(pem, { pass: 'hunter2' }),
    () => readKey(pem, { format: '' }),
    () => run('rsa -passin pass:hunter2'),
    () => run(['genrsa', 2048]),
    () => run(['rsa'], { input: pem }),
    () => run(['rsa'], { env: { PASS: 1 } }),
  ];
  for (const call of calls)
    await assert.rejects(
      async () => call(),
      ({ code, message, hint }) => code === 'usage' && !/hunter2|BEGIN/.test(message + hint),
      String(call),
    );
  await assert.rejects(writeKey(key, { password: 'x' }), { hint: 'did you mean passphrase?' });
});

test("an algorithm in node:crypto's spelling is the fault that is named", async () => {
  await assert.rejects(generateKey({ algorithm: 'rsa', bits: 2048 }), {
    code: 'unsupported',
    hint: 'did you mean RSA?',
  });
  await assert.rejects(generateKey({ algorithm: 'ec', curve: 'P-256' }), { hint: 'did you mean EC?' });
});

test('writeKey sets the iteration count and writes RSAPublicKey, or says why it cannot', async () => {
  const encrypted = await writeKey(key, { passphrase: 'x', iterations: 0x1234, format: 'DER' });
  assert.ok(
    Buffer.from(encrypted)
      .subarray(0, 64)
      .includes(Buffer.of(2, 2, 0x12, 0x34)),
  );
  assert.ok(
    crypto.createPrivateKey({ key: encrypted, format: 'der', type: 'pkcs8', passphrase: 'x' }).equals(keyObject),
  );
  const expected = crypto.createPublicKey(keyObject).export({ type: 'pkcs1', format: 'pem' });
  assert.equal(await writeKey(key, { rsaPublicKey: true, encoding: 'utf8' }), expected);
  for (const options of [
    { iterations: 1 },
    { iterations: 1, passphrase: 'x', traditional: true },
    { rsaPublicKey: true, format: 'JWK' },
  ])
    await assert.rejects(writeKey(key, options), { code: 'usage' });
  await assert.rejects(writeKey(key, { iterations: 1e9, passphrase: 'x' }), { code: 'limit' });
  await assert.rejects(writeKey(await readKey(text('dsa.pem')), { rsaPublicKey: true }), { code: 'wrong-type' });
});

test("a file's name in place of its contents gets a hint", async () => {
  for (const name of ['key.pem', '/home/me/.ssh/id_rsa', 'C:\\keys\\server.key', 'id_ed25519'])
    await assert.rejects(readKey(name), { hint: /contents and not its name/ }, name);
  await assert.rejects(readKey(pem.slice(0, 300)), (error) => !/its name/.test(error.hint));
});

test('logging a key shows no secret, and the key stays plain data', async () => {
  const { key: stored } = await readPkcs12(readFileSync('rsa.p12'), { passphrase: 'secret' });
  for (const logged of [key, stored, await generateKey({ algorithm: 'EC', curve: 'P-256' })]) {
    for (const form of [logged, { ...logged }, logged.secret])
      assert.ok(!format(form).includes(String(logged.secret.d).slice(0, 20)));
    assert.deepEqual(structuredClone(logged), logged);
  }
});

test('readKey picks a key, and tells what it repaired or passed over', async () => {
  const env = `OLD=${btoa(text('rsa-512.pem'))}\nNEW=${btoa(pem)}\n`;
  const notesOn = async (input, options) => {
    const notes = [];
    await readKey(input, { ...options, onNote: (note) => notes.push(note) });
    return notes.join('\n');
  };
  for (const pick of ['NEW', 2]) assert.deepEqual(await readKey(env, { pick }), key);
  await assert.rejects(readKey(env, { pick: 'OTHER' }), { message: /only 'OLD' and 'NEW'/ });
  assert.match(await notesOn(env), /^took the first of 'OLD' and 'NEW' .* pick .*\nrepaired an extra layer of base64 /);
  assert.doesNotMatch(await notesOn(env, { pick: 'NEW' }), /took/);
  assert.equal(await notesOn(pem + pem), '');
});

test('a pass phrase function that gives nothing never writes a plain key', async () => {
  for (const traditional of [false, true])
    await assert.rejects(writeKey(key, { passphrase: () => undefined, traditional }), TslError);
});

test('a hint names options, and not the flags of a command', async () => {
  const raw = Buffer.alloc(32, 0x9a);
  const { point } = await readKey(text('ec-prime256v1.pem'));
  for (const [call, option] of [
    [() => readKey(raw), "readKey with { format: 'RAW', algorithm: 'X25519' }"],
    [() => readKey(point, { public: true }), "{ public: true, format: 'RAW', algorithm: 'P-256' }"],
    [() => readKey(raw, { algorithm: 'X25519' }), "add { format: 'RAW' }"],
    [() => readKey(raw, { format: 'RAW' }), "{ algorithm: 'X25519' }"],
    [() => writeKey(key, { format: 'RFC4716' }), '{ public: true }'],
    [() => writeKey(key, { format: 'RFC4716', public: true, comment: 'a'.repeat(2000) }), 'the option comment'],
    [() => writeKey(key, { format: 'PPK', passphrase: 'x', cipher: 'des3' }), "{ cipher: 'aes256' }"],
  ])
    await assert.rejects(call, ({ hint }) => hint.includes(option) && !/(?:^| )-[a-z]|pkey/.test(hint), option);
  const read = await readKey(raw, { format: 'RAW', algorithm: 'X25519' });
  assert.equal(toKeyObject(read).export({ format: 'jwk' }).d, raw.toString('base64url'));
});

test('a key is encrypted with AES-256 and 600,000 iterations, or the given cipher', needs('openssl'), async () => {
  const fieldsOf = async (options) =>
    openssl('asn1parse', await writeKey(key, { passphrase: 'x', encoding: 'utf8', ...options }));
  assert.match(await fieldsOf({}), /:PBKDF2\n[^]*INTEGER +:0927C0\n[^]*:aes-256-cbc\n/);
  assert.match(await fieldsOf({ cipher: 'aes128', iterations: 1 }), /:aes-128-cbc\n/);
});

test('a pass phrase function is called only if it is needed', async () => {
  const passphrase = () => assert.fail('asked');
  const expected = crypto.createPublicKey(keyObject).export({ type: 'spki', format: 'pem' });
  const read = await readKey(pem, { passphrase });
  assert.equal(await writeKey(read, { public: true, passphrase, encoding: 'utf8' }), expected);
  assert.equal((await readCertificates(text('rsa.crt'), { passphrase })).length, 1);
  assert.equal('file' in (await inspect(pem, { passphrase }))[0], false);
});

test("a key's own pass phrase opens it in a PKCS#12 file", needs('openssl'), async () => {
  openssl('pkcs12 -export -inkey rsa.pem -nocerts -nomac -passout pass:inner -out inner.p12');
  const [file, options] = [readFileSync('inner.p12'), { passphrase: 'outer', keyPassphrase: 'inner' }];
  for (const found of [await readKey(file, options), (await readPkcs12(file, options)).key])
    assert.ok(toKeyObject(found).equals(keyObject));
});

test('each kind of input that is no private key has its code', async () => {
  const [certificate] = await readCertificates(text('rsa.crt'));
  for (const [code, input, options] of [
    ['empty', ''],
    ['not-a-key', text('ca.crl')],
    ['is-certificate', certificate],
    ['is-parameters', text('dsaparam.pem')],
    ['wrong-format', pem, { format: 'JWK' }],
    ['truncated', pem.slice(0, 300)],
    ['no-passphrase', text('rsa-pbes2.pem')],
    ['limit', text('limit-iterations.pem'), { passphrase: 'secret' }],
  ])
    await assert.rejects(readKey(input, options), { name: 'TslError', code });
});

test('a flaw of the file stays with the key, and checkKey reports it', async () => {
  const flawed = await readKey(text('bad-ed25519-public.pem'));
  assert.match(flawed.secret.flaw, /public key/);
  assert.deepEqual(await checkKey(flawed), [flawed.secret.flaw]);
});

test('a new RSA key has 2048 bits by default', async () => {
  assert.equal(toKeyObject(await generateKey({ algorithm: 'RSA' })).asymmetricKeyDetails.modulusLength, 2048);
});

test("run has the process's environment unless it is given one, and no other function obeys TSL_COMPAT", async (t) => {
  Object.assign(process.env, { OWN_PASS: 'secret', TSL_COMPAT: '3' });
  t.after(() => ['OWN_PASS', 'TSL_COMPAT'].forEach((name) => delete process.env[name]));
  const args = ['rsa', '-in', 'rsa-pbes2.pem', '-noout', '-passin', 'env:OWN_PASS'];
  assert.deepEqual([(await run(args)).status, (await run(args, { env: {} })).status], [0, 1]);
  assert.equal(Buffer.from((await run(['rsa'], { stdin: pem })).stdout).toString(), keyObject.export(PKCS8));
  const encrypted = Buffer.from(await writeKey(key, { passphrase: 'x', format: 'DER' }));
  assert.ok(encrypted.includes(Buffer.of(2, 3, 0x09, 0x27, 0xc0)), '600,000 iterations');
});
