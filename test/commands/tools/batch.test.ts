import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { test } from 'node:test';
import { splitWords } from '../../../src/commands/tools/batch/lines.ts';
import { env, output, refuses, text, tsl } from '../../support/index.ts';

const [rsa, dsa] = [text('rsa.pem'), text('dsa.pem')];

test('words are split as a shell splits them, and nothing is expanded', () => {
  assert.deepEqual(splitWords(`a 'b c' "d \\" \\e" f\\ g '' h#i $(j) ~ * ; # comment`), [
    'a',
    'b c',
    'd " \\e',
    'f g',
    '',
    'h#i',
    '$(j)',
    '~',
    '*',
    ';',
  ]);
  assert.throws(() => splitWords("a 'b"), /quote/);
});

test('lines run in order, whatever their ends and encoding, and flags do not leak', async () => {
  const lines = [
    '# keys',
    '',
    'rsa -in rsa.pem -pubout -outform DER -out public',
    'tsl rsa -in rsa.pem',
    'dsa -in dsa.pem',
  ];
  for (const end of ['\n', '\r\n', '\r']) {
    for (const encoding of ['utf8', 'utf16le'] as const) {
      assert.equal(
        await output('batch', Buffer.from(`\ufeff${lines.join(end)}`, encoding).toString('latin1')),
        rsa + dsa,
      );
    }
  }
});

test('a failure stops the batch and names its line, unless -keep-going is given', async () => {
  const lines = '\r\nrsa -in missing\r\nrsa -in rsa.pem\r\n';
  await refuses(/^line 2: .*'missing'/, 'batch', lines);
  const { status, stdout, stderr } = await tsl('batch -keep-going', lines);
  assert.deepEqual([status, stdout], [1, rsa]);
  assert.match(stderr, /^line 2: /);
  await refuses(/line 1: .*cannot run another/, 'batch', 'batch -in x');
});

test('a command may read standard input only when the batch is elsewhere', async () => {
  for (const line of ['rsa', 'rsa -in /dev/stdin', 'rsa -in rsa-idea.pem', 'rsa -in rsa.pem -passin fd:0', 'base64']) {
    await refuses(/line 1: standard input holds the batch/, 'batch', `${line}\nsecret\n`);
  }
  writeFileSync('commands', 'rsa\n');
  assert.equal(await output('batch -in commands', rsa), rsa);
});

test('a line runs as soon as it has arrived', async () => {
  const child = spawn('tsl', ['batch'], { env });
  child.stdin.write('rsa -in rsa.pem\n');
  assert.equal(String(await once(child.stdout, 'data')), rsa);
  child.stdin.end();
  assert.deepEqual(await once(child, 'exit'), [0, null]);
});
