// What must work wherever tsl runs. Every result is judged on this side, by a fixture or by OpenSSL.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { test } from 'node:test';
import { openssl, root, text } from '../support/index.ts';

export const SINGLE_FILE = join(root, 'dist/tsl.cjs');

/** A file that test/platforms/install has fetched. */
export const fetched = (path: string) => join(root, 'test/platforms/node_modules', path);

/** Runs a command line of tsl, split at its spaces, in the scratch folder. */
export type Run = (line: string, stdin?: string) => { status: number | null; stdout: string; stderr: string };

/** The output of a command line that must succeed. */
export function outputOf(run: Run, line: string, stdin?: string) {
  const { status, stdout, stderr } = run(line, stdin);
  assert.equal(status, 0, `${line}: ${stderr}`);
  return stdout;
}

/** `node` runs the platform's Node, which finds the single file at `script`. */
export function smokeTests(node: (args: string[], stdin?: string) => ReturnType<Run>, script: string) {
  const run: Run = (line, stdin) => node([script, ...line.split(' ')], stdin);
  const tsl = (line: string, stdin?: string) => outputOf(run, line, stdin);
  const rsa = text('rsa.pem');

  test('convert', () => {
    assert.equal(tsl('dsa -in dsa.pem -pubout'), openssl('dsa -in dsa.pem -pubout'));
    assert.equal(tsl('rsa -in /dev/stdin -outform DER', rsa), openssl('rsa -in rsa.pem -traditional -outform DER'));
    assert.equal(tsl('rsa -in rsa.p12 -passin fd:0 -out /dev/stdout', 'secret\n'), rsa);
  });

  test('encrypt, also in the child process that has Blowfish', () => {
    writeFileSync('phrase', 'sécret\n');
    for (const cipher of ['aes-256-cbc', 'bf-cbc']) {
      const encrypted = tsl(`rsa -in rsa.pem -${cipher} -passout file:phrase`);
      assert.ok(encrypted.includes(`DEK-Info: ${cipher.toUpperCase()},`));
      assert.equal(openssl('rsa -traditional -passin pass:sécret', encrypted), rsa);
    }
  });

  test('write in place', () => {
    tsl('rsa -in rsa.pem -out kéy.pem');
    tsl('pkcs8 -topk8 -in kéy.pem -out kéy.pem -passout pass:sécret');
    assert.match(text('kéy.pem'), /^-----BEGIN ENCRYPTED PRIVATE KEY-----\n/);
    assert.equal(openssl('rsa -in kéy.pem -traditional -passin pass:sécret'), rsa);
    assert.doesNotMatch(readdirSync('.').join('\n'), /^\.tsl-/m);
  });

  test('/dev/null is empty, and takes anything', () => {
    assert.equal(tsl('rsa -in rsa.pem -out /dev/null'), '');
    assert.equal(tsl('dgst /dev/null'), openssl('dgst /dev/null'));
  });

  test('generate', () => {
    assert.match(openssl('rsa -check -noout', tsl('genrsa 2048')), /RSA key ok/);
    tsl('dsaparam -out parameters.pem 2048');
    assert.match(openssl('pkeyparam -in parameters.pem -check -text'), /Parameters are valid[^]*\(2048 bit\)/);
    assert.match(openssl('pkey -check -noout', tsl('gendsa parameters.pem')), /Key is valid/);
  });

  test('threads take part in a search', () => {
    const spy = `const threads = require('worker_threads');
      require('os').availableParallelism = () => 2;
      threads.Worker = class extends threads.Worker {
        constructor(...args) { super(...args).on('message', () => process.exit(42)); }
      };`;
    writeFileSync('spy.cjs', spy);
    assert.equal(node(['-r', './spy.cjs', script, 'dsaparam', '10000']).status, 42);
  });

  test('fetch the chain of a server on loopback', async (t) => {
    const flags = '-accept 127.0.0.1:0 -cert server.crt -key rsa.pem -cert_chain intermediate.crt -www';
    const server = spawn('openssl', ['s_server', ...flags.split(' ')]);
    t.after(() => server.kill());
    let address;
    for await (const line of createInterface(server.stdout)) if ((address = /^ACCEPT (.*)/.exec(line)?.[1])) break;
    // Under Wine, Node cannot open a pipe from Linux as a stream, so the command reads no input.
    const report = tsl(`s_client -connect ${address} -CAfile root.crt -verify_return_error -showcerts -no-interactive`);
    assert.ok(report.includes(text('server.crt')) && report.includes(text('intermediate.crt')));
  });

  test('sign', () => {
    const message = 'a\r\nb\n\x1a\xff';
    assert.equal(tsl('dgst -sign rsa.pem', message), openssl('dgst -sign rsa.pem', message));
    tsl('dgst -sign dsa.pem -out signature', message);
    assert.equal(openssl('dgst -prverify dsa.pem -signature signature', message), 'Verified OK\n');
  });

  test('make and verify a certificate', () => {
    tsl('req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -noenc -keyout own.key -subj /CN=own -out own.crt');
    tsl('x509 -req -in server.csr -CA own.crt -CAkey own.key -CAcreateserial -out leaf.crt');
    assert.equal(openssl('verify -CAfile own.crt leaf.crt'), 'leaf.crt: OK\n');
    assert.equal(tsl('verify -CAfile own.crt leaf.crt'), 'leaf.crt: OK\n');
    assert.equal(run('verify leaf.crt').status, 2);
  });

  test('issue from a database, which takes a lock', () => {
    const settings = 'database=index\nserial=serial\nnew_certs_dir=.\ndefault_md=sha256\nunique_subject=no\npolicy=any';
    writeFileSync('own.cnf', `[ca]\ndefault_ca=own\n[own]\n${settings}\n[any]\ncommonName=supplied\n`);
    writeFileSync('index', '');
    writeFileSync('serial', '01\n');
    const ca = 'ca -batch -config own.cnf -cert root.crt -keyfile rsa-4096.pem -days 1 -in server.csr';
    for (const serial of ['01', '02']) assert.equal(openssl('x509 -serial -noout', tsl(ca)), `serial=${serial}\n`);
    assert.equal(openssl('verify -no_check_time -CAfile root.crt 02.pem'), '02.pem: OK\n');
    assert.match(text('index'), /^(V\t.*\n){2}$/);
  });

  test('batch', () => {
    const lines = 'rsa -in rsa.pem -out "two words.pem"\r\nrsa -in "two words.pem" -pubout\r\n';
    assert.equal(tsl('batch', lines), openssl('rsa -in rsa.pem -pubout'));
  });
}
