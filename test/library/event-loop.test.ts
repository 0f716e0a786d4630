// These tests use the built library, since only that has threads. They count, and never read the clock.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { createPrivateKey } from 'node:crypto';
import { getEventListeners } from 'node:events';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { test } from 'node:test';
import { rootCertificates } from 'node:tls';
import { root, text } from '../support/index.ts';
import { sample } from '../support/sample.ts';

const tsl = createRequire(import.meta.url)(root);
const passphrase = 'secret';
const key = await tsl.readKey(text('rsa.pem'));
const slhKey = await tsl.generateKey({ algorithm: 'SLH-DSA-SHA2-128f' });
const roots = Array(4).fill(rootCertificates.join('\n')).join('\n');
const legacy = { key, passphrase, legacy: true, iterations: 50_000 };
const p12 = await tsl.writePkcs12(legacy);
const altNames = ['example.org'];

const WORK = {
  PBKDF2: (signal) => tsl.writeKey(key, { passphrase, signal }),
  bcrypt: (signal) => tsl.writeKey(key, { format: 'OPENSSH', passphrase, signal }),
  Argon2: (signal) => tsl.readKey(readFileSync('rsa-encrypted.ppk'), { passphrase, signal }),
  JCEKS: (signal) => tsl.readKey(readFileSync('rsa.jceks'), { passphrase, signal }),
  writePkcs12: (signal) => tsl.writePkcs12({ ...legacy, signal }),
  readPkcs12: (signal) => tsl.readPkcs12(p12, { passphrase, signal }),
  checkKey: (signal) => tsl.checkKey(key, { signal }),
  'an RSA key': (signal) => tsl.generateKey({ algorithm: 'RSA', bits: 2049, signal }),
  'a DSA key': (signal) => tsl.generateKey({ algorithm: 'DSA', signal }),
  'an SLH-DSA key': (signal) => tsl.generateKey({ algorithm: 'SLH-DSA-SHA2-128f', signal }),
  createRequest: (signal) => tsl.createRequest({ key: slhKey, altNames, signal }),
  createCertificate: (signal) => tsl.createCertificate({ key: slhKey, altNames, signal }),
  readCertificates: (signal) => tsl.readCertificates(roots, { signal }),
  inspect: (signal) => tsl.inspect(roots, { signal }),
  verifyChain: (signal) => tsl.verifyChain(text('intermediate.crt'), { roots: [roots, text('root.crt')], signal }),
};

for (const [name, work] of Object.entries(WORK)) {
  test(`${name} lets a timer run, and can be aborted`, async () => {
    const controller = new AbortController();
    let ticks = 0;
    const timer = setInterval(() => ticks++, 1);
    await work(controller.signal).finally(() => clearInterval(timer));
    assert.ok(ticks >= 2, `${ticks} ticks`);
    assert.deepEqual(getEventListeners(controller.signal, 'abort'), []);

    const reason = new Error('enough');
    setImmediate(() => controller.abort(reason));
    await assert.rejects(work(controller.signal), (error) => error === reason);
    await assert.rejects(work(AbortSignal.abort()), { name: 'AbortError' });
    await assert.rejects(work(controller), { code: 'usage', message: /must be an AbortSignal/ });
  });
}

test('an abort leaves other calls alone, even one made from its callback', async () => {
  const controller = new AbortController();
  const read = (signal) => tsl.readKey(readFileSync('rsa-encrypted.openssh'), { passphrase, signal });
  let inner;
  const ask = () => {
    inner = tsl.readPkcs12(p12, { passphrase });
    controller.abort();
    return passphrase;
  };
  const calls = [read(controller.signal), read(), read(new AbortController().signal), read(controller.signal)];
  calls.push(tsl.writeKey(key, { passphrase: ask, signal: controller.signal }));
  const outcomes = await Promise.allSettled(calls);
  assert.deepEqual(
    outcomes.map(({ reason }) => reason?.name),
    ['AbortError', undefined, undefined, 'AbortError', 'AbortError'],
  );
  for (const found of [outcomes[1].value, outcomes[2].value, (await inner).key])
    assert.ok(tsl.toKeyObject(found).equals(createPrivateKey(text('rsa.pem'))));
});

/** Runs a program that has the library as `tsl`, and returns what it prints. The time limit only ends a hung test. */
const inProcess = (program, flags = []) =>
  execFileSync(process.execPath, [...flags, '-e', `const tsl = require(${JSON.stringify(root)}); ${program}`], {
    encoding: 'utf8',
    timeout: 120_000,
  });

test('aborted work stops: no thread finishes, no hash follows, and the process ends', () => {
  const program = `
    const [threads, crypto] = [require('worker_threads'), require('crypto')];
    const [{ Worker }, { hash }, controller] = [threads, crypto, new AbortController()];
    const { signal } = controller;
    const counts = { rejected: 0, finished: 0, lateHashes: 0 };
    threads.Worker = class extends Worker {
      constructor(...args) {
        super(...args).on('message', (reply) => (counts.finished += Array.isArray(reply)));
        if (args[1].workerData) this.on('online', () => controller.abort());
      }
    };
    crypto.hash = (...args) => ((counts.lateHashes += signal.aborted), hash(...args));
    for (const call of [
      tsl.writePkcs12({ key: fs.readFileSync('rsa.pem'), passphrase: '', legacy: true, iterations: 5e6, signal }),
      tsl.generateKey({ algorithm: 'RSA', bits: 16384, signal }),
      tsl.generateKey({ algorithm: 'SLH-DSA-SHAKE-192s', signal }),
    ]) call.catch((error) => (counts.rejected += error === signal.reason));
    process.on('exit', () => console.log(JSON.stringify(counts)));`;
  assert.deepEqual(JSON.parse(inProcess(program)), { rejected: 3, finished: 0, lateHashes: 0 });
});

test('the results are the same whether threads work, cannot start, or fail', () => {
  for (const constructor of sample(['super(...args)', 'throw new Error()', "super('throw 1', { eval: true })"], 1)) {
    const program = `
      const threads = require('worker_threads');
      threads.Worker = class extends threads.Worker { constructor(...args) { ${constructor}; } };
      tsl.readKey(fs.readFileSync('rsa-encrypted.openssh'), { passphrase: 'secret' }).then(async (key) => {
        const composite = { ...key, secret: { ...key.secret, p: key.n } };
        const { p } = await tsl.generateKey({ algorithm: 'DSA', bits: 1536 });
        console.log(await tsl.checkKey(key), (await tsl.checkKey(composite))[0], crypto.checkPrimeSync(p));
      });`;
    assert.equal(inProcess(program), '[] p is not prime true\n');
  }
});
