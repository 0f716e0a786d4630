// Standard input with more than one reader.
import assert from 'node:assert/strict';
import { sign } from 'node:crypto';
import { existsSync, writeFileSync } from 'node:fs';
import { test } from 'node:test';
import { output, refuses, spawn, text } from '../support/index.ts';

const USED_UP = /standard input is needed for two things/i;
const [key, certificate] = [text('rsa.pem'), text('rsa.crt')];
const signatureOf = (message) => sign('sha256', Buffer.from(message), key).toString('latin1');

test('a second reader that finds nothing is refused, under every name of standard input', async () => {
  for (const name of ['-', '/dev/stdin', '/dev/fd/0', '/proc/self/fd/0', 'file:/dev/stdin', 'file:///dev/stdin'])
    for (const [line, stdin] of [
      [`dgst -sign ${name}`, key],
      [`dgst -sign - -out refused ${name}`, key],
      [`dgst -prverify rsa.pem -signature ${name}`, signatureOf('')],
      [`cms -sign -signer rsa.crt -inkey ${name} -out refused`, key],
      [`smime -sign -signer ${name} -out refused`, certificate + key],
      [`cms -encrypt -aes256 -out refused ${name}`, certificate],
      [`pkeyutl -sign -rawin -inkey ${name} -out refused`, key],
      [`pkeyutl -encrypt -certin -inkey ${name} -out refused`, `${certificate}\n`],
      [`rsautl -sign -inkey ${name} -out refused`, key],
    ])
      await refuses(USED_UP, line, stdin);
});

test('pipes and redirected files are refused alike', () => {
  for (const line of [
    'tsl dgst -sign - -out refused <rsa.pem',
    'tsl dgst -sign file:/dev/stdin -out refused <rsa.pem',
    'cat rsa.pem | tsl cms -sign -signer rsa.crt -inkey /dev/stdin -out refused',
  ]) {
    const { status, stderr } = spawn('sh', ['-c', line]);
    assert.deepEqual([status, existsSync('refused')], [1, false], line);
    assert.match(stderr, USED_UP);
  }
});

test('data may follow a pass phrase, and must', async () => {
  for (const source of ['stdin', 'fd:0', 'file:/dev/stdin']) {
    const line = `dgst -sign rsa-pbes2.pem -passin ${source}`;
    assert.equal(await output(line, 'secret\ndata'), signatureOf('data'));
    await refuses(USED_UP, line, 'secret\n');
    await refuses(USED_UP, `enc -aes256 -pbkdf2 -pass ${source} -out refused`, 'secret\n');
    assert.match(await output(`enc -aes256 -pbkdf2 -pass ${source} -P`, 'secret\n'), /^key=/m);
  }
});

test('an input that is empty from the start is an empty message', async () => {
  assert.equal(await output('dgst -sign rsa.pem'), signatureOf(''));
  assert.equal(await output('dgst -sign - /dev/null', key), signatureOf(''));
});

test('a key may follow a certificate', async () => {
  await output('cms -sign -signer - -in rsa.csr -nodetach -binary -out signed', certificate + key);
  assert.equal(await output('cms -verify -noverify -in signed'), text('rsa.csr'));
  await output('pkcs12 -export -passout pass:secret -out both.p12', key + certificate);
  assert.equal(await output('x509 -in both.p12 -passin pass:secret'), certificate);
});

test('the commands of a batch share standard input', async () => {
  writeFileSync('commands', 'dgst -out first\ndgst -out refused\n');
  await refuses(/^line 2: standard input is needed for two things/, 'batch -in commands', 'data');
  writeFileSync('commands', 'x509\nx509\n');
  const bundle = certificate + text('root.crt');
  assert.equal(await output('batch -in commands', bundle), bundle);
});
