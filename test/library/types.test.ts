// The declarations of the built package, as a TypeScript program with Node's own types sees them.
import assert from 'node:assert/strict';
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { test } from 'node:test';
import { root, sh } from '../support/index.ts';
import { unlessSampled } from '../support/sample.ts';

const PROGRAM = `
  import type { KeyObject, webcrypto, X509Certificate } from 'node:crypto';
  import * as tsl from 'tsl-cli';
  declare const key: KeyObject | webcrypto.CryptoKey | string, peer: X509Certificate, error: tsl.TslError;
  const signal = AbortSignal.abort();
  const pem: string = await tsl.createRequest({ key, signal });
  const der: Uint8Array = await tsl.createRequest({ key, format: 'DER' });
  await tsl.writeKey(key, { passphrase: () => process.env.PASS || undefined });
  await tsl.verifyChain(peer, { roots: [pem, der], signal });
  const details: [string?, number?, string?] = [error.reason, error.depth, error.certificate?.fingerprint256];
  // @ts-expect-error
  const wrong: string = await tsl.createRequest({ key, format: 'DER' });
  // @ts-expect-error
  await tsl.checkKey(key, { signal: new AbortController() });`;

test("the types take Node's keys and signals, and the safe way to give a pass phrase", unlessSampled, () => {
  mkdirSync('node_modules');
  symlinkSync(root, 'node_modules/tsl-cli');
  writeFileSync('program.mts', PROGRAM);
  const flags = `--strict --noEmit --skipLibCheck --module nodenext --lib es2022 --types node`;
  const modules = `${root}/node_modules`;
  const errors = sh(
    `node '${modules}/typescript/bin/tsc' ${flags} --typeRoots '${modules}/@types' program.mts || true`,
  );
  assert.equal(errors, '');
});
