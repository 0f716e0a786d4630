// What createCertificate does with plain options, and the forms in which a server holds its keys and peers.
import assert from 'node:assert/strict';
import { createPrivateKey, createPublicKey, webcrypto, X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { test } from 'node:test';
import { setImmediate } from 'node:timers/promises';
import { connect, createServer } from 'node:tls';
import * as tsl from 'tsl-cli';
import { output, text } from '../support/index.ts';

const DAY = 86_400_000;
const newKey = () => tsl.generateKey({ algorithm: 'EC', curve: 'P-256' });
const [caKey, key] = [await newKey(), await newKey()];
const ca = await tsl.createCertificate({ key: caKey, subject: { CN: 'CA' }, ca: true });
const issuer = { certificate: ca, key: caKey };
const issue = (options) => tsl.createCertificate({ key, issuer, altNames: ['a.test', '::1'], ...options });
const leaf = await issue({});

/** Returns the codes of the process warnings that the work causes. */
async function warningsOf(work) {
  const codes = [];
  const listeners = process.listeners('warning');
  process.removeAllListeners('warning').on('warning', ({ code }) => codes.push(code));
  await work().finally(setImmediate);
  process.removeAllListeners('warning');
  for (const listener of listeners) process.on('warning', listener);
  return codes;
}

/** Connects to a server on loopback that presents this chain, and returns the client's socket. */
async function connectTo(t, chain, options) {
  const cert = chain.map(({ pem }) => pem).join('');
  const server = createServer({ key: await tsl.writeKey(key, { encoding: 'utf8' }), cert }, (socket) => socket.end());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const socket = connect({ host: '127.0.0.1', port: server.address().port, rejectUnauthorized: false, ...options });
  t.after(() => [socket.destroy(), server.close()]);
  await once(socket, 'secureConnect');
  return socket;
}

test("a person's certificate is not a server's, to tsl or to Node", async (t) => {
  const names = { subject: { CN: 'billing' }, altNames: ['billing@a.test'] };
  const request = await tsl.createRequest({ key, ...names });
  for (const person of [await issue(names), await tsl.createCertificate({ request, issuer })]) {
    await assert.rejects(tsl.verifyChain(person, { roots: ca, host: 'billing' }), { reason: 'INVALID_PURPOSE' });
    for (const purpose of ['client', 'email']) await tsl.verifyChain(person, { roots: ca, purpose });
    assert.equal(
      (await connectTo(t, [person], { ca: ca.pem, servername: 'billing' })).authorizationError,
      'INVALID_PURPOSE',
    );
  }
  await tsl.verifyChain(await issue({ altNames: ['a.test', 'b@a.test'] }), { roots: ca, host: 'a.test' });
});

test("altNames or a subject alone replaces all of a request's names", async () => {
  const request = await tsl.createRequest({ key, subject: { CN: 'admin' }, altNames: ['admin.test'] });
  const named = async (names) => new X509Certificate((await tsl.createCertificate({ request, issuer, ...names })).pem);
  const [byAltNames, bySubject] = [await named({ altNames: ['a.test'] }), await named({ subject: { CN: 'b' } })];
  assert.deepEqual([byAltNames.subject, byAltNames.subjectAltName], ['CN=a.test', 'DNS:a.test']);
  assert.deepEqual([bySubject.subject, bySubject.subjectAltName], ['CN=b', undefined]);
});

test('a weak request and a long life get warnings, and a security level refuses the request', async () => {
  const requestBy = (flags) => output(`req -new -subj /CN=a ${flags}`);
  const [weak, md5] = [await requestBy('-key rsa-512.pem -md5'), await requestBy('-key rsa.pem -md5')];
  const sign = (request, options) => tsl.createCertificate({ request, issuer, ...options });
  assert.deepEqual(await warningsOf(() => sign(weak)), ['TSL_WEAK_KEY', 'TSL_WEAK_DIGEST']);
  assert.deepEqual(await warningsOf(() => issue({ key: text('rsa-512.pem') })), ['TSL_WEAK_KEY']);
  assert.deepEqual(await warningsOf(() => issue({ days: 3650 })), ['TSL_OUTLIVES_ISSUER']);
  assert.deepEqual(await warningsOf(() => Promise.all([issue({}), sign(weak, { securityLevel: 0 })])), []);
  await assert.rejects(sign(weak, { securityLevel: 1 }), { code: 'invalid-key', message: /key/ });
  await assert.rejects(sign(md5, { securityLevel: 1 }), { code: 'invalid-key', message: /digest/ });
});

test('a certificate has the exact dates that it is given', async () => {
  const datesOf = async (options) => {
    const { validFrom, validTo } = new X509Certificate((await issue(options)).pem);
    return [validFrom, validTo].map(Date.parse);
  };
  const past = Date.UTC(2020, 0, 2, 3, 4, 5);
  assert.deepEqual(await datesOf({ notBefore: new Date(past), notAfter: new Date(past + 1000) }), [past, past + 1000]);
  assert.deepEqual(await datesOf({ notBefore: new Date(past), days: 2 }), [past, past + 2 * DAY]);
  assert.deepEqual(await datesOf({ notAfter: new Date(past) }), [past - DAY, past]);
  for (const wrong of [
    { days: 1, notAfter: new Date() },
    { notBefore: new Date(), notAfter: new Date(past) },
  ])
    await assert.rejects(issue(wrong), { code: 'usage' });
});

test('a failed chain has the reason that Node gives, with its depth and its certificate', async (t) => {
  const past = { notAfter: new Date(2020, 0) };
  const oldCa = await tsl.createCertificate({ key: caKey, subject: { CN: 'Old' }, ca: true, ...past });
  const future = { notBefore: new Date(Date.now() + DAY), days: 1 };
  for (const [chain, depth] of [
    [[await issue(past)], 0],
    [[await issue(future)], 0],
    [[await issue({ issuer: undefined })], 0],
    [[await issue({ purposes: ['client'] })], 0],
    [[await issue({ issuer: { certificate: oldCa, key: caKey }, ...past }), oldCa], 1],
  ]) {
    const { authorizationError: reason } = await connectTo(t, chain, { ca: ca.pem, servername: 'a.test' });
    const verdict = tsl.verifyChain(chain, { roots: ca, host: 'a.test' });
    // Node names the last of several faults, and tsl the first.
    await assert.rejects(verdict, {
      code: 'untrusted',
      reason: depth ? 'SELF_SIGNED_CERT_IN_CHAIN' : reason,
      depth,
      certificate: chain[depth],
    });
  }
  for (const host of ['b.test', '[::2]'])
    await assert.rejects(tsl.verifyChain(leaf, { roots: ca, host }), { reason: 'HOSTNAME_MISMATCH', depth: 0 });
});

test("a peer's certificate brings its issuers, which are not trusted, and a URL gives the host", async (t) => {
  const middle = await tsl.createCertificate({ key, subject: { CN: 'Middle' }, ca: true, issuer });
  const chain = [await issue({ issuer: { certificate: middle, key } }), middle, ca];
  const socket = await connectTo(t, chain, { ca: ca.pem });
  const peers = [socket.getPeerCertificate(true), socket.getPeerX509Certificate()];
  for (const peer of peers) assert.deepEqual(await tsl.verifyChain(peer, { roots: ca }), chain);
  await assert.rejects(tsl.verifyChain(peers[0], { roots: text('root.crt') }), { code: 'untrusted' });
  await assert.rejects(tsl.verifyChain(leaf, { roots: peers[0] }), { code: 'untrusted' });
  for (const url of ['https://[::1]:8443', 'https://a.test./'])
    await tsl.verifyChain(leaf, { roots: ca, host: new URL(url).hostname });
  for (const host of ['', '.', '[a.test]', 'a.test..'])
    await assert.rejects(tsl.verifyChain(leaf, { roots: ca, host }), { code: 'usage' });
});

test('a fingerprint is spelled as Node spells it, and a request may be DER', async () => {
  const { fingerprint256 } = new X509Certificate(leaf.pem);
  assert.equal(leaf.fingerprint256, fingerprint256);
  assert.equal((await tsl.inspect(leaf))[0].fingerprint256, fingerprint256);
  assert.match(await output('inspect', leaf.pem), new RegExp(`Fingerprint +${fingerprint256}`));
  const der = await tsl.createRequest({ key, altNames: ['a.test'], format: 'DER' });
  assert.equal(
    await output('req -inform DER -noout -subject', Buffer.from(der).toString('latin1')),
    'subject=CN = a.test\n',
  );
});

test('every function that takes a key takes it as Node holds it', async () => {
  const pem = await tsl.writeKey(key, { encoding: 'utf8' });
  const keyObject = createPrivateKey(pem);
  const der = keyObject.export({ type: 'pkcs8', format: 'der' });
  const cryptoKey = (extractable) =>
    webcrypto.subtle.importKey('pkcs8', der, { name: 'ECDSA', namedCurve: 'P-256' }, extractable, ['sign']);
  for (const given of [pem, Buffer.from(pem), keyObject, await cryptoKey(true)]) {
    const own = await issue({ key: given, issuer: { certificate: ca, key: tsl.toKeyObject(caKey) } });
    assert.ok(new X509Certificate(own.pem).checkPrivateKey(keyObject));
    assert.equal(await tsl.writeKey(given, { encoding: 'utf8' }), pem);
    assert.deepEqual(await tsl.checkKey(given), []);
    assert.ok(tsl.toKeyObject(given).equals(keyObject));
    assert.match(await tsl.createRequest({ key: given, altNames: ['a.test'] }), /REQUEST/);
    assert.deepEqual(await tsl.orderChain([ca, own], { key: given }), [own]);
    const p12 = await tsl.writePkcs12({ key: given, certificates: own, passphrase: 'a', iterations: 1 });
    assert.deepEqual((await tsl.readPkcs12(p12, { passphrase: 'a' })).key, await tsl.readKey(pem));
  }
  assert.ok(new X509Certificate((await issue({ key: createPublicKey(pem) })).pem).checkPrivateKey(keyObject));
  await assert.rejects(tsl.createRequest({ key: createPublicKey(pem), altNames: ['a.test'] }), {
    code: 'is-public-key',
  });
  for (const call of [tsl.writeKey, async (given) => tsl.toKeyObject(given)]) {
    for (const name of ['rsa-pbes2.pem', 'dsa-des3.pem'])
      await assert.rejects(call(text(name)), { code: 'no-passphrase' });
    await assert.rejects(call(await cryptoKey(false)), { message: /not extractable/ });
  }
});

test('the warning of a long life starts at a day, and a security level refuses a weak key too', async () => {
  const outlasting = (time) => warningsOf(() => issue({ notAfter: new Date(+ca.notAfter + time) }));
  assert.deepEqual([await outlasting(DAY - 1000), await outlasting(DAY)], [[], ['TSL_OUTLIVES_ISSUER']]);
  await assert.rejects(issue({ key: text('rsa-1025-e3.pem'), securityLevel: 2 }), { code: 'invalid-key' });
});

test('nothing is issued without a key that can sign, and no empty list is verified', async () => {
  const request = await tsl.createRequest({ key, altNames: ['a.test'] });
  await assert.rejects(tsl.createCertificate({ request }), { code: 'usage', message: /needs an issuer/ });
  const forAgreement = await tsl.generateKey({ algorithm: 'X25519' });
  await assert.rejects(issue({ key: forAgreement, ca: true }), { code: 'unsupported', message: /cannot sign/ });
  await assert.rejects(tsl.verifyChain([], { roots: ca }), { code: 'empty' });
});
