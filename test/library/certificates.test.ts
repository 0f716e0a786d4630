// The library's certificates, requests and PKCS#12 files, judged by OpenSSL and by Node's own TLS.
import assert from 'node:assert/strict';
import { X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import * as https from 'node:https';
import { test } from 'node:test';
import { rootCertificates } from 'node:tls';
import { encodePkcs12 } from '../../src/codecs/pkcs12/write.ts';
import {
  createCertificate,
  createRequest,
  generateKey,
  inspect,
  orderChain,
  readCertificates,
  readKey,
  readPkcs12,
  verifyChain,
  writeKey,
  writePkcs12,
} from 'tsl-cli';
import { needs, openssl, sh, text } from '../support/index.ts';
import { sample } from '../support/sample.ts';

const withOpenssl = needs('openssl');
const newKey = () => generateKey({ algorithm: 'EC', curve: 'P-256' });
const pemOfKey = (key) => writeKey(key, { encoding: 'utf8' });
const subjects = (certificates) => certificates.map(({ subject }) => subject);

const [rootKey, middleKey, key] = [await newKey(), await newKey(), await newKey()];
const root = await createCertificate({ key: rootKey, subject: { O: 'Exämple', CN: 'Root' }, ca: true });
const byRoot = { certificate: root, key: rootKey };
const middle = await createCertificate({
  key: middleKey,
  subject: { CN: 'Middle' },
  ca: true,
  pathLength: 0,
  issuer: byRoot,
});
const issuer = { certificate: middle, key: middleKey };
const leaf = await createCertificate({ key, altNames: ['localhost', '127.0.0.1', '::1', '*.bücher.example'], issuer });
writeFileSync('own-root.crt', root.pem);
writeFileSync('own-middle.crt', middle.pem);

/** Starts a server on loopback, and returns what it answers to a client with these options. */
async function fetchFrom(serverOptions, clientOptions) {
  const server = https.createServer(serverOptions, (_, response) => response.end('hello')).listen(0, '127.0.0.1');
  await once(server, 'listening');
  try {
    const request = https.get({ host: '127.0.0.1', port: server.address().port, agent: false, ...clientOptions });
    const [response] = await once(request, 'response');
    return (await response.toArray()).join('');
  } finally {
    server.close();
  }
}

test('an https server runs on a certificate that the library made', async () => {
  const server = { key: await pemOfKey(key), cert: leaf.pem + middle.pem };
  assert.equal(await fetchFrom(server, { ca: root.pem }), 'hello');
  await assert.rejects(fetchFrom(server, { ca: root.pem, servername: 'example.org' }), {
    code: 'ERR_TLS_CERT_ALTNAME_INVALID',
  });
  const pfx = Buffer.from(await writePkcs12({ key, certificates: [middle, leaf], passphrase: 'sécret' }));
  const mutual = { pfx, passphrase: 'sécret', ca: root.pem };
  assert.equal(await fetchFrom({ ...mutual, requestCert: true }, mutual), 'hello');
  for (const name of ['rsa.pem', 'rsa-pss.pem', 'ed25519.pem']) {
    const { pem } = await createCertificate({ key: await readKey(text(name)), altNames: ['127.0.0.1'] });
    assert.equal(await fetchFrom({ key: text(name), cert: pem }, { ca: pem }), 'hello', name);
  }
});

test('certificates and requests for every type of key pass the strict checks of OpenSSL', withOpenssl, async () => {
  const verify = 'verify -x509_strict -purpose sslserver -verify_hostname example.org -trusted own-ca.crt';
  for (const name of sample(['rsa', 'rsa-pss', 'rsa-pss-sha256', 'dsa', 'ec-secp521r1', 'ed25519', 'ed448'], 2)) {
    const own = await readKey(text(`${name}.pem`));
    const request = await createRequest({ key: own, altNames: ['example.org'] });
    assert.match(openssl('req -verify -noout -text', request), /DNS:example.org/);
    const ca = await createCertificate({ key: own, subject: { CN: name }, ca: true });
    writeFileSync('own-ca.crt', ca.pem);
    const issued = await createCertificate({ key, altNames: ['example.org'], issuer: { certificate: ca, key: own } });
    assert.equal(openssl(verify, issued.pem), 'stdin: OK\n', name);
    writeFileSync('own-ca.crt', root.pem);
    assert.equal(openssl(verify, (await createCertificate({ request, issuer: byRoot })).pem), 'stdin: OK\n', name);
  }
  const agreement = await readKey(text('x25519.pem'), { public: true });
  const { pem } = await createCertificate({ key: agreement, subject: { CN: 'X' }, issuer });
  assert.match(openssl('x509 -noout -ext keyUsage', pem), /critical\s+Key Agreement\n$/);
});

test('a new certificate has safe defaults, and its fields are those that Node reads', () => {
  const peer = new X509Certificate(leaf.der);
  assert.equal(peer.subjectAltName, leaf.altNames.join(', '));
  assert.equal(leaf.altNames.at(-1), 'DNS:*.xn--bcher-kva.example');
  assert.deepEqual([leaf.subject, leaf.issuer, root.subject], ['CN=localhost', 'CN=Middle', 'CN=Root,O=Exämple']);
  assert.deepEqual([leaf.ca, peer.ca, root.ca], [false, false, true]);
  assert.deepEqual(peer.keyUsage, ['1.3.6.1.5.5.7.3.1', '1.3.6.1.5.5.7.3.2']);
  assert.equal(JSON.parse(JSON.stringify(leaf)).serial, peer.serialNumber);
  assert.deepEqual([leaf.notBefore, leaf.notAfter], [new Date(peer.validFrom), new Date(peer.validTo)]);
  assert.equal(leaf.notAfter - leaf.notBefore, 365 * 86_400_000);
});

test('a request gives its names, and no other extension', withOpenssl, async () => {
  const request = openssl(
    'req -new -key rsa.pem -subj /CN=asked -addext basicConstraints=CA:TRUE -addext subjectAltName=DNS:asked.test',
  );
  const copied = await createCertificate({ request, issuer });
  assert.deepEqual([copied.subject, copied.altNames, copied.ca], ['CN=asked', ['DNS:asked.test'], false]);
  const named = await createCertificate({ request, issuer, subject: { CN: 'given' } });
  assert.deepEqual([named.subject, named.altNames], ['CN=given', []]);
  const upn = openssl("req -new -key rsa.pem -subj /CN=a -addext 'subjectAltName=otherName:msUPN;UTF8:admin@x'");
  await assert.rejects(createCertificate({ request: upn, issuer }), { message: /alternative name/ });
  const changed = Buffer.from(openssl('req -outform DER', request).replace('asked', 'other'), 'latin1');
  await assert.rejects(createCertificate({ request: changed, issuer }), { code: 'invalid-key' });
});

test('mistakes in the options of a certificate are named', async () => {
  const subject = { CN: 'x' };
  for (const [options, code, message] of [
    [{ key }, 'usage', /subject would be empty/],
    [{ subject }, 'usage', /either a key or a request/],
    [{ key, subject: '/CN=x' }, 'usage', /option subject/],
    [{ key, subject: { commonname: 'x' } }, 'usage', /unknown field/],
    [{ key, altNames: ['a.test, DNS:b.test'] }, 'usage', /alternative name/],
    [{ key, altNames: ['https://a.test'] }, 'usage', /alternative name/],
    ...['mailto:a@b.test', '999.1.1.1', '010.0.0.1'].map((name) => [
      { key, altNames: [name] },
      'usage',
      /alternative name/,
    ]),
    [{ key, subject, purposes: [] }, 'usage', /one or more/],
    [{ key, subject, ca: true, issuer }, 'usage', /path length/],
    [{ key: await readKey(text('bad-dsa-y.pem')), subject }, 'invalid-key', /damaged/],
    [{ key, subject, days: 0 }, 'usage', /days/],
    [{ key, subject, pathLength: 1 }, 'usage', /for a CA/],
    [{ key, subject, isCa: true }, 'usage', /unknown option/],
    [{ key, subject, issuer: { certificate: leaf, key } }, 'usage', /not that of a CA/],
    [{ key, subject, issuer: { certificate: root, key } }, 'invalid-key', /do not match/],
    [{ key: await readKey(leaf.pem, { public: true }), subject }, 'is-public-key', /private key/],
    [{ key: await readKey(text('x25519.pem')), subject }, 'unsupported', /cannot sign/],
  ])
    await assert.rejects(createCertificate(options), { code, message });
});

test('certificates are read from any format, and a disabled one is left out', async () => {
  const expected = new X509Certificate(text('rsa.crt')).toString();
  const inputs = ['rsa.crt', 'rsa.p7b', 'rsa.p12'].map((name) => readFileSync(name));
  inputs.push(
    new X509Certificate(expected),
    new X509Certificate(expected).raw,
    btoa(expected),
    JSON.stringify(expected),
  );
  for (const input of inputs)
    assert.ok((await readCertificates(input, { passphrase: 'secret' })).some(({ pem }) => pem === expected));
  assert.deepEqual(subjects(await readCertificates(`${leaf.pem}#${root.pem}${middle.pem}`)), [
    'CN=localhost',
    'CN=Middle',
  ]);
  await assert.rejects(readCertificates(leaf.pem + root.pem.replace('MII', 'M!I')), { code: 'damaged' });
  await assert.rejects(readCertificates('chain.pem'), { hint: /contents and not its name/ });
});

test('a chain is verified, and any fault is an error', async () => {
  const chain = [leaf, middle];
  const expected = ['CN=localhost', 'CN=Middle', root.subject];
  for (const host of ['localhost', '::1', 'shop.bücher.example'])
    assert.deepEqual(subjects(await verifyChain(leaf.pem + middle.pem, { roots: root.pem, host })), expected);
  assert.deepEqual(
    subjects(await verifyChain(leaf, { roots: [text('root.crt'), root], intermediates: middle })),
    expected,
  );
  const weak = await createCertificate({
    key: await readKey(text('rsa-1025-e3.pem')),
    subject: { CN: 'weak' },
    issuer,
  });
  for (const [input, options, number] of [
    [leaf, {}, 20],
    [[...chain, root], { roots: [] }, 19],
    [chain, { host: 'example.org' }, 62],
    [chain, { host: '127.0.0.2' }, 64],
    [chain, { purpose: 'email' }, 26],
    [chain, { time: leaf.notAfter }, 10],
    [chain, { crls: [] }, 3],
    [[weak, middle], {}, 66],
  ])
    await assert.rejects(verifyChain(input, { roots: root, ...options }), {
      code: 'untrusted',
      message: new RegExp(`error ${number} `),
    });
  assert.equal((await verifyChain([weak, middle], { roots: root, securityLevel: 1 })).length, 3);
  for (const options of [{}, { roots: root, host: '.example' }, { roots: root, host: '' }])
    await assert.rejects(verifyChain(chain, options), { code: 'usage' });
});

test("a CRL revokes, and a root's trust settings outlast readCertificates", withOpenssl, async () => {
  writeFileSync('own-middle.key', await pemOfKey(middleKey));
  writeFileSync('own.cnf', '[ca]\ndefault_ca = own\n[own]\ndatabase = own.txt\ndefault_md = sha256\n');
  writeFileSync('own.txt', '');
  writeFileSync('own-leaf.crt', leaf.pem);
  const ca = 'ca -config own.cnf -cert own-middle.crt -keyfile own-middle.key';
  const verify = () => verifyChain([leaf, middle], { roots: root, crls: openssl(`${ca} -gencrl -crldays 1`) });
  assert.equal((await verify()).length, 3);
  const ofMiddle = openssl(`${ca} -gencrl -crldays 1`);
  writeFileSync('own-root.key', await pemOfKey(rootKey));
  const asRoot = 'ca -config own.cnf -cert own-root.crt -keyfile own-root.key';
  openssl(`${asRoot} -revoke own-middle.crt`);
  const crls = [ofMiddle, openssl(`${asRoot} -gencrl -crldays 1`)];
  await assert.rejects(verifyChain([leaf, middle], { roots: root, crls }), { message: /revoked .* depth 1/ });
  openssl(`${ca} -revoke own-leaf.crt`);
  await assert.rejects(verify(), { code: 'untrusted', message: /revoked/ });

  const roots = await readCertificates(openssl('x509 -addreject serverAuth', root.pem));
  await assert.rejects(verifyChain([leaf, middle], { roots, host: 'localhost' }), { message: /error 28 / });
});

test('PKCS#12 goes to OpenSSL and comes back', withOpenssl, async () => {
  for (const legacy of [false, true]) {
    const options = {
      key,
      certificates: [middle, leaf],
      name: 'server',
      passphrase: 'secret',
      iterations: 1000,
      legacy,
    };
    writeFileSync('own.p12', await writePkcs12(options));
    const printed = openssl('pkcs12 -in own.p12 -passin pass:secret -nodes');
    assert.equal(printed.match(/-----BEGIN[^]*?END.*\n/g).join(''), leaf.pem + middle.pem + (await pemOfKey(key)));
    assert.match(printed, /friendlyName: server/);
  }
  const file = readFileSync('rsa-java.p12');
  const read = await readPkcs12(file, { passphrase: () => 'secret' });
  assert.equal(await pemOfKey(read.key), openssl('pkey -in rsa.pem'));
  assert.equal(
    read.certificates[0].pem,
    openssl('x509', openssl('pkcs12 -in rsa-java.p12 -passin pass:secret -clcerts -nokeys')),
  );
  await assert.rejects(readPkcs12(file, { passphrase: 'wrong' }), { code: 'wrong-passphrase' });
  await assert.rejects(readPkcs12(file), { code: 'no-passphrase' });
});

test('PKCS#12 needs a pass phrase and a matching certificate, and may hold certificates alone', async () => {
  await assert.rejects(writePkcs12({ key, certificates: leaf }), { code: 'no-passphrase' });
  await assert.rejects(writePkcs12({ key, certificates: root, passphrase: 'x' }), { code: 'invalid-key' });
  await assert.rejects(readPkcs12(leaf.pem), { code: 'wrong-format' });
  const read = await readPkcs12(await writePkcs12({ certificates: [root, middle], passphrase: '' }));
  assert.deepEqual([read.key, read.certificates], [undefined, [root, middle]]);
});

test('a new certificate has the extensions, digest and names that the manual states', withOpenssl, async () => {
  const [ofLeaf, ofMiddle] = [leaf, middle].map(({ pem }) => openssl('x509 -noout -text', pem));
  for (const printed of [ofLeaf, ofMiddle])
    for (const part of ['Constraints: critical', 'Key Usage: critical', 'Subject Key Id', 'Authority Key Id', 'SHA256'])
      assert.ok(printed.includes(part), part);
  assert.match(ofMiddle, /CA:TRUE, pathlen:0/);
  assert.doesNotMatch(ofMiddle, /Extended Key Usage/);

  const altNames = ['DNS:a.test', 'IP:10.0.0.1', 'email:b@a.test', 'URI:spiffe://a.test/b'];
  const options = { key, subject: { C: 'DE', OU: ['One', 'Two'], CN: 'x' }, altNames, issuer };
  const before = Math.floor(Date.now() / 1000) * 1000;
  const [first, second] = [await createCertificate(options), await createCertificate(options)];
  const { subject, subjectAltName } = new X509Certificate(first.pem);
  assert.equal(subject, 'C=DE\nOU=One\nOU=Two\nCN=x');
  assert.equal(subjectAltName, 'DNS:a.test, IP Address:10.0.0.1, email:b@a.test, URI:spiffe://a.test/b');
  assert.notEqual(first.serial, second.serial);
  assert.ok(before <= first.notBefore && first.notBefore <= Date.now());
});

test("a request's names are shown by inspect, and checked before they are signed", withOpenssl, async () => {
  const request = openssl("req -new -key rsa.pem -subj /CN=a -addext 'subjectAltName=DNS:.example.org'");
  assert.deepEqual((await inspect(request))[0].altNames, ['DNS:.example.org']);
  await assert.rejects(createCertificate({ request, issuer }), { code: 'usage', message: /alternative name/ });
});

test('an expired CA signs only what starts before it expired', async () => {
  const certificate = await createCertificate({
    key: rootKey,
    subject: { CN: 'Old' },
    ca: true,
    notBefore: new Date(2020, 0),
  });
  const options = { key, altNames: ['a.test'], issuer: { certificate, key: rootKey }, days: 1 };
  await assert.rejects(createCertificate(options), { code: 'usage', message: /has expired/ });
  assert.equal((await createCertificate({ ...options, notBefore: new Date(2020, 5) })).issuer, 'CN=Old');
});

test('only a self-signed certificate among the roots is trusted', async () => {
  const rejects = (input, options, reason) => assert.rejects(verifyChain(input, options), { reason });
  await rejects(leaf, { roots: middle }, 'UNABLE_TO_GET_ISSUER_CERT');
  await rejects(leaf, { roots: [], intermediates: [middle, root] }, 'SELF_SIGNED_CERT_IN_CHAIN');
  const known = rootCertificates.find((pem) => new X509Certificate(pem).subject.includes('ISRG Root X1'));
  const time = new Date(2025, 0);
  await rejects(known, { roots: root, time }, 'DEPTH_ZERO_SELF_SIGNED_CERT');
  assert.equal((await verifyChain(known, { roots: rootCertificates, time })).length, 1);
});

test('a host is matched by the common name only without DNS names, and never by a CA', async () => {
  const options = { roots: root, host: 'a.test' };
  const issue = (more) => createCertificate({ key, subject: { CN: 'a.test' }, issuer: byRoot, ...more });
  assert.equal((await verifyChain(await issue({}), options)).length, 2);
  await assert.rejects(verifyChain(await issue({ altNames: ['b.test'] }), options), { reason: 'HOSTNAME_MISMATCH' });
  await assert.rejects(verifyChain(await issue({ ca: true }), options), { reason: 'INVALID_PURPOSE' });
});

test('a later time, SHA-1 and a CRL of another CA each fail a chain', withOpenssl, async () => {
  const later = { roots: root, time: new Date(2100, 0) };
  await assert.rejects(verifyChain([leaf, middle], later), { reason: 'CERT_HAS_EXPIRED' });
  await assert.rejects(verifyChain([leaf, middle], { roots: root, crls: text('root.crl') }), {
    reason: 'UNABLE_TO_GET_CRL',
    depth: 0,
  });
  writeFileSync('own-root.key', await pemOfKey(rootKey));
  const old = openssl('x509 -req -in rsa.csr -CA own-root.crt -CAkey own-root.key -sha1 -days 1');
  await assert.rejects(verifyChain(old, { roots: root }), { reason: 'UNSPECIFIED', message: /error 68 / });
  assert.equal((await verifyChain(old, { roots: root, securityLevel: 0 })).length, 2);
});

test(
  'PKCS#12 has the protection that the manual states, and marks lone certificates for Java',
  withOpenssl,
  async () => {
    const infoOn = async (options) => {
      writeFileSync('own.p12', await writePkcs12({ certificates: leaf, passphrase: 'x', ...options }));
      return sh('openssl pkcs12 -legacy -in own.p12 -passin pass:x -info -nokeys 2>&1');
    };
    const [modern, legacy] = [await infoOn({ key }), await infoOn({ key, legacy: true, iterations: 2 })];
    assert.match(modern, /MAC: sha256, Iteration 100000\n/);
    assert.equal(modern.match(/AES-256-CBC, Iteration 100000,/g).length, 2);
    assert.match(legacy, /MAC: sha1, Iteration 2\n[^]*40BitRC2[^]*TripleDES/);
    const trusted = /2\.16\.840\.1\.113894\.746875\.1\.1|Trusted key usage/;
    assert.doesNotMatch(modern, trusted);
    assert.match(await infoOn({ iterations: 2 }), trusted);
    await assert.rejects(infoOn({ format: 'JKS', legacy: true }), { code: 'usage', message: /legacy/ });
  },
);

test("a PKCS#12 file gives the key's certificate first, and its chain without the root", async () => {
  const others = [root, middle, leaf].map(({ der }) => ({ bytes: Buffer.from(der) }));
  const scheme = { algorithm: 'aes256', iterations: 1 };
  const protection = { key: scheme, certificates: scheme, mac: undefined };
  const file = await encodePkcs12({ key, others }, protection, async () => Buffer.from('x'));
  assert.deepEqual((await readPkcs12(file, { passphrase: 'x' })).certificates, [leaf, root, middle]);
  assert.deepEqual(await orderChain(file, { passphrase: 'x' }), [leaf, middle]);
});

test('every function on certificates refuses an unknown option, and obeys a signal', async () => {
  for (const call of [
    (options) => readCertificates(leaf, options),
    (options) => orderChain(leaf, options),
    (options) => verifyChain(root, { roots: root, ...options }),
    (options) => createRequest({ key, altNames: ['a.test'], ...options }),
    (options) => createCertificate({ key, altNames: ['a.test'], ...options }),
    (options) => readPkcs12(readFileSync('rsa.p12'), { passphrase: 'secret', ...options }),
    (options) => writePkcs12({ key, passphrase: 'x', ...options }),
  ]) {
    await assert.rejects(call({ hostname: 'a.test' }), { code: 'usage', message: /unknown option/ });
    await assert.rejects(call({ signal: AbortSignal.abort() }), { name: 'AbortError' });
  }
});
