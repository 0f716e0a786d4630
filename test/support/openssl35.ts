// OpenSSL 3.5 as a second oracle. The tests never fetch it: one run of the helper does that, as in .ci/run.
import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { splitWords } from '../../src/commands/tools/batch/lines.ts';
import { assertSameText } from './compare.ts';
import { root, spawn, tsl, unless } from './index.ts';

const HELPER = 'test/conformance/helpers/openssl35';
const cache = process.env.OPENSSL35 ?? `/var/tmp/tsl-openssl35-${process.getuid?.()}`;

export const withOpenssl35 = unless(existsSync(join(cache, 'root')), `OpenSSL 3.5: run ${HELPER} version`);

export const tryOpenssl35 = (line, stdin = '') =>
  spawn(join(root, HELPER), splitWords(line), { input: Buffer.from(stdin, 'latin1') });

export function openssl35(line, stdin?) {
  const { status, stdout, stderr } = tryOpenssl35(line, stdin);
  assert.equal(status, 0, `openssl35 ${line}: ${stderr}`);
  return stdout;
}

/** Asserts that tsl exits and prints as OpenSSL 3.5 does, and returns what it printed. */
export async function assertSameAs35(line, stdin = '', variables = {}) {
  const [ours, theirs] = [await tsl(line, stdin, variables), tryOpenssl35(line, stdin)];
  assert.equal(ours.status, theirs.status, `${line}\n${ours.stderr}\n${theirs.stderr}`);
  assertSameText(ours.stdout, theirs.stdout, line);
  return ours.stdout;
}
