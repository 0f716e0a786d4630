// ML-DSA, ML-KEM and SLH-DSA, judged by OpenSSL 3.5.
import assert from 'node:assert/strict';
import { statSync, writeFileSync } from 'node:fs';
import { test } from 'node:test';
import { checkKey, createCertificate, generateKey, readKey, verifyChain, writeKey } from 'tsl-cli';
import { derOf, needs, openssl, output, pemOf, refuses, text, tsl } from '../support/index.ts';
import { assertSameAs35, openssl35, withOpenssl35 } from '../support/openssl35.ts';
import { sample } from '../support/sample.ts';

const LATTICES = {
  'ML-DSA-44': 32,
  'ML-DSA-65': 32,
  'ML-DSA-87': 32,
  'ML-KEM-512': 64,
  'ML-KEM-768': 64,
  'ML-KEM-1024': 64,
};
const HASH_BASED = ['SHA2', 'SHAKE'].flatMap((hash) =>
  [128, 192, 256].flatMap((bits) => ['s', 'f'].map((speed) => [`SLH-DSA-${hash}-${bits}${speed}`, (3 * bits) / 8])),
);
const FORMS = ['seed-priv', 'seed-only', 'priv-only', 'oqskeypair', 'bare-seed', 'bare-priv'];
const fromSeed = (name, length) => `genpkey -algorithm ${name} -pkeyopt hexseed:${'5a'.repeat(length)}`;
const asForm = (name, form) => `-provparam ${name.slice(0, 6).toLowerCase()}.output_formats=${form}`;
const put = (name, contents) => writeFileSync(name, contents, { encoding: 'latin1', mode: 0o600 });

test('every parameter set gives the key of OpenSSL from one seed, and prints it alike', withOpenssl35, async () => {
  for (const [name, length] of sample([...Object.entries(LATTICES), ...HASH_BASED], 3)) {
    const key = await assertSameAs35(fromSeed(name, length));
    await assertSameAs35('pkey -text', key);
    await assertSameAs35('pkey -pubin -pubcheck -text', await assertSameAs35('pkey -pubout', key));
  }
});

test('every form of a private key is written, read and checked', withOpenssl35, async () => {
  for (const name of sample(['ML-DSA-44', 'ML-KEM-1024'], 1)) {
    const key = openssl35(`genpkey -algorithm ${name}`);
    for (const form of FORMS)
      await assertSameAs35('pkey -check -text', await assertSameAs35(`pkey ${asForm(name, form)}`, key));
    const seedless = openssl35(`pkey ${asForm(name, 'priv-only')}`, key);
    await assertSameAs35(`pkcs8 -topk8 -nocrypt ${asForm(name, 'seed-only,oqskeypair')}`, seedless);
    await refuses(/has no seed/, `pkey ${asForm(name, 'seed-only')} -out refused`, seedless);
    const encrypted = await output('pkcs8 -topk8 -iter 1 -passout pass:x', key);
    assert.equal(openssl35('pkey -passin pass:x', encrypted), key);
    assert.equal(await output('pkey -passin pass:x', openssl35('pkey -aes256 -passout pass:x', key)), key);
  }
});

test('a key whose parts disagree is refused, or fails its check', async () => {
  const spoiled = (pem, offset) => {
    const der = derOf(pem);
    der[offset < 0 ? der.length + offset : offset] ^= 1;
    return pemOf('PRIVATE KEY', der);
  };
  for (const name of ['ML-DSA-44', 'ML-KEM-512']) {
    const key = await output(`genpkey -algorithm ${name}`);
    for (const offset of [40, 200, -1]) await refuses(/do not match/, 'pkey', spoiled(key, offset));
    const seedless = await output(`pkey ${asForm(name, 'priv-only')}`, key);
    await refuses(/do not match/, 'pkey', spoiled(seedless, name === 'ML-DSA-44' ? 30 : -40));
  }
  // The last 13 bytes of an expanded ML-DSA key are eight coefficients of t0, and this changes one of them by 1.
  for (const name of ['ML-DSA-44', 'ML-DSA-65', 'ML-DSA-87']) {
    const key = await output(`genpkey -algorithm ${name} ${asForm(name, 'priv-only')}`);
    assert.equal(await output('pkey -check -noout', key), 'Key is valid\n');
    await refuses(/do not match/, 'pkey -check -noout', spoiled(key, -13));
  }
  const expanded = (name) => output(`genpkey -algorithm ${name} ${asForm(name, 'priv-only')}`).then(derOf);
  await refuses(/do not match/, 'pkey', pemOf('PRIVATE KEY', (await expanded('ML-KEM-768')).fill(0, 200, 216)));
  await refuses(/damaged/, 'pkey', pemOf('PRIVATE KEY', (await expanded('ML-DSA-44')).fill(0, 1000)));
  await refuses(/does not belong/, 'pkey -check', spoiled(await output('genpkey -algorithm SLH-DSA-SHA2-128f'), -1));
  await refuses(/has 32 bytes/, 'genpkey -algorithm ML-DSA-44 -pkeyopt hexseed:00');
  await refuses(/output_formats/, 'pkey -in rsa.pem -provparam ml-dsa.output_formats=seed');
});

test('signatures go both ways, with a context too', withOpenssl35, async () => {
  for (const name of sample(['ML-DSA-87', 'SLH-DSA-SHAKE-128f'], 1)) {
    put('key', openssl35(`genpkey -algorithm ${name}`));
    for (const flags of ['', '-pkeyopt context-string:tsl']) {
      const [sign, verify] = ['-sign', '-verify -sigfile signature'].map(
        (operation) => `pkeyutl ${operation} -inkey key -in ca.crt`,
      );
      put('signature', await output(`${sign} ${flags}`));
      openssl35(`${verify} ${flags}`);
      put('signature', await assertSameAs35(`${sign} ${flags} -pkeyopt deterministic:1`));
      await assertSameAs35(`${verify} ${flags}`);
      assert.equal((await tsl(`${verify} -pkeyopt context-string:other`)).status, 1);
    }
    put('signature', 'short');
    assert.equal((await tsl('pkeyutl -verify -sigfile signature -inkey key -in ca.crt')).status, 1);
  }
});

test('a CA with such a key issues, revokes and signs messages', withOpenssl35, async () => {
  for (const name of sample(['ML-DSA-44', 'SLH-DSA-SHA2-128f'], 1)) {
    await output(`req -x509 -newkey ${name} -nodes -keyout pq.key -subj /CN=pq -out pq.crt`);
    put(
      'pq.cnf',
      '[ca]\ndefault_ca=c\n[c]\ndatabase=pq.txt\nrand_serial=1\nnew_certs_dir=.\npolicy=p\n[p]\nCN=supplied\n',
    );
    put('pq.txt', '');
    const ca = 'ca -config pq.cnf -cert pq.crt -keyfile pq.key';
    await output(`${ca} -batch -days 1 -out leaf.crt -in -`, openssl35('req -new -key pq.key -subj /CN=leaf'));
    const verify = 'verify -check_ss_sig -auth_level 3 -trusted pq.crt -crl_check -CRLfile pq.crl leaf.crt';
    await output(`${ca} -gencrl -crldays 1 -out pq.crl`);
    assert.equal(await assertSameAs35(verify), 'leaf.crt: OK\n');
    await output('crl -in pq.crl -CAfile pq.crt -noout');
    await assertSameAs35('verify -trusted pq.crt', await output('x509 -in leaf.crt -badsig'));
    await output(`${ca} -revoke leaf.crt`);
    await output(`${ca} -gencrl -crldays 1 -out pq.crl`);
    assert.equal(await assertSameAs35(verify), '');
    await assertSameAs35('x509 -in leaf.crt -text', '', { TSL_COMPAT: '3.5' });

    const sign = 'cms -sign -signer pq.crt -inkey pq.key';
    assert.equal(openssl35('cms -verify -CAfile pq.crt', await output(sign, 'hello')), 'hello');
    const message = openssl35(`${sign} -md sha512`, 'hello');
    assert.equal(await output('cms -verify -CAfile pq.crt', message), 'hello');
    assert.equal((await tsl('cms -verify -CAfile pq.crt', message.replace('hello', 'jello'))).status, 4);
  }
});

test('messages are signed over SHAKE, and Ed448 follows RFC 8419', withOpenssl35, async () => {
  put('ed448.crt', openssl35('req -x509 -key ed448.pem -subj /CN=a'));
  const [sign, verify] = ['cms -sign -signer ed448.crt -inkey ed448.pem', 'cms -verify -CAfile ed448.crt'];
  for (const digest of ['shake128', 'shake256']) {
    assert.equal(openssl35(verify, await output(`${sign} -md ${digest}`, 'hello')), 'hello');
    const message = openssl35(`${sign} -md ${digest}`, 'hello');
    assert.equal(await output(verify, message), 'hello');
    assert.equal((await tsl(verify, message.replace('hello', 'jello'))).status, 4);
  }
  const [withLength, bare] = ['300f060960864801650304021202020200', '300b060960864801650304020c'];
  for (const [flag, identifier] of [
    ['', withLength],
    ['-noattr', bare],
  ]) {
    const message = await output(`${sign} -nodetach -outform DER ${flag}`, 'hello');
    const hex = Buffer.from(message, 'latin1').toString('hex');
    assert.equal(hex.split(identifier).length, 3);
    assert.equal(await output(`${verify} -inform DER`, message), 'hello');
    const shortened = Buffer.from(hex.replaceAll(withLength, withLength.replace(/0200$/, '0100')), 'hex');
    if (!flag) assert.match((await tsl(`${verify} -inform DER`, shortened.toString('latin1'))).stderr, /512 bits/);
  }
});

test('a secret is encapsulated both ways, into a private file', withOpenssl35, async () => {
  put('kem', openssl35('genpkey -algorithm ML-KEM-512'));
  put('kem.pub', openssl35('pkey -pubout -in kem'));
  const ciphertext = await output('pkeyutl -encap -pubin -inkey kem.pub -secret shared');
  assert.equal(await assertSameAs35('pkeyutl -decap -inkey kem', ciphertext), text('shared'));
  assert.equal(statSync('shared').mode & 0o777, 0o600);
  const theirs = openssl35('pkeyutl -encap -inkey kem -secret shared');
  assert.equal(await output('pkeyutl -decap -inkey kem', theirs), text('shared'));
  await refuses(/768 bytes/, 'pkeyutl -decap -inkey kem', theirs.slice(1));
  await refuses(/needs -secret/, 'pkeyutl -encap -inkey kem');
  await refuses(/would replace/, 'pkeyutl -encap -inkey kem -secret kem');
  await refuses(/encapsulation, and cannot sign/, 'pkeyutl -sign -inkey kem');
  await refuses(/ML-KEM/, 'pkeyutl -encap -inkey rsa.pem -secret refused');
});

test('ML-DSA is a JWK, whose priv is the seed', async () => {
  const key = await output(fromSeed('ML-DSA-44', 32));
  const jwk = JSON.parse(await output('pkey -outform JWK', key));
  const pub = derOf(await output('pkey -pubout', key)).subarray(-1312);
  assert.deepEqual(jwk, {
    kty: 'AKP',
    alg: 'ML-DSA-44',
    pub: pub.toString('base64url'),
    priv: Buffer.alloc(32, 0x5a).toString('base64url'),
  });
  assert.equal(await output('pkey', JSON.stringify({ keys: [jwk] })), key);
  await refuses(/does not belong/, 'pkey', JSON.stringify({ ...jwk, priv: Buffer.alloc(32).toString('base64url') }));
  await refuses(/without its seed/, 'pkey -outform JWK', await output(`pkey ${asForm('ML-DSA', 'priv-only')}`, key));
  await refuses(/cannot hold an ML-DSA-44 key/, 'pkey -outform OPENSSH', key);
});

test('the library makes, writes and certifies such keys', async () => {
  const [caKey, key] = [await generateKey({ algorithm: 'ML-DSA-65' }), await generateKey({ algorithm: 'ML-KEM-768' })];
  const seedOnly = await writeKey(key, { form: 'seed-only', format: 'DER' });
  assert.equal(seedOnly.length, 86);
  assert.deepEqual(await readKey(seedOnly), key);
  assert.deepEqual(await checkKey(caKey), []);
  await assert.rejects(checkKey({ ...key, publicKey: new Uint8Array(3) }), { code: 'usage' });
  const ca = await createCertificate({ key: caKey, subject: { CN: 'CA' }, ca: true });
  const leaf = await createCertificate({ key, subject: { CN: 'KEM' }, issuer: { certificate: ca, key: caKey } });
  assert.equal((await verifyChain(leaf, { roots: ca, securityLevel: 4 })).length, 2);
  assert.match(await output('x509 -noout -ext keyUsage', leaf.pem), /Key Encipherment\n$/);
});

test('a chain with an algorithm that tsl lacks says so', needs('openssl'), async () => {
  openssl('req -x509 -newkey sm2 -nodes -keyout sm2.key -subj /CN=sm2 -out sm2.crt');
  const leaf = openssl('x509 -req -in rsa.csr -CA sm2.crt -CAkey sm2.key');
  const { status, stderr } = await tsl('verify -trusted sm2.crt', leaf);
  assert.equal(status, 2);
  assert.match(stderr, /hint: tsl cannot check this certificate: unsupported signature algorithm SM2/);
});
