// What can be shown of other platforms without them. test/platforms runs the real ones.
import assert from 'node:assert/strict';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { splitWords } from '../../src/commands/tools/batch/lines.ts';
import { isNullDevice, windowsDevice } from '../../src/io/devices.ts';
import { output, root, spawn, text } from '../support/index.ts';

test('NUL is a device on Windows in any folder, and a file elsewhere', async () => {
  for (const path of ['NUL', 'nul:', 'out\\Nul', 'C:nul', 'out/nul.', '\\\\.\\NUL', '/dev/null'])
    assert.ok(isNullDevice(path, true), path);
  for (const path of ['nul.pem', 'annul', 'null', 'nul\\key.pem', '\\\\?\\C:\\NUL'])
    assert.ok(!isNullDevice(path, true), path);
  await output('rsa -in rsa.pem -out NUL');
  assert.equal(text('NUL'), text('rsa.pem'));
});

test('the other devices of Windows go by their bare names', () => {
  for (const name of ['CON', 'conout$', 'PRN', 'aux', 'COM1', 'LPT9']) {
    for (const path of [name, `${name}:`, `\\\\.\\${name}`]) assert.equal(windowsDevice(path, true), `\\\\.\\${name}`);
    assert.equal(windowsDevice(name, false), undefined);
  }
  for (const path of ['aux.pem', 'keys\\aux', 'com10', 'config', '\\\\.\\C:\\key.pem'])
    assert.equal(windowsDevice(path, true), undefined, path);
});

test('a backslash in a batch escapes nothing on Windows', () => {
  const words = ['out\\key.pem', '\\\\host\\$ share\\', 'a"b', 'C:\\'];
  assert.deepEqual(splitWords(`out\\key.pem "\\\\host\\$ share\\" 'a"b' C:\\`, true), words);
});

test('a missing build is reported as such', () => {
  cpSync(join(root, 'bin'), 'unbuilt/bin', { recursive: true });
  const { status, stderr } = spawn(process.execPath, ['unbuilt/bin/tsl.cjs', 'version']);
  assert.equal(status, 1);
  assert.match(stderr, /^tsl is not built: run npm run build in .*unbuilt\n$/);
});
