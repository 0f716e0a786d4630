import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { test } from 'node:test';
import { root, sh } from '../../support/index.ts';

test('the single file takes an empty XDG_CACHE_HOME for an unset one', () => {
  const printed = sh(`cp '${root}/dist/tsl.cjs' alone.cjs; HOME=home XDG_CACHE_HOME= node alone.cjs version -d`);
  assert.equal(printed, 'OPENSSLDIR: "home/.cache/tsl"\n');
  assert.ok(existsSync('home/.cache/tsl/openssl.cnf'));
});
