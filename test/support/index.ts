// Importing this moves the process into a scratch copy of fixtures/. Each test file has a process of its own.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { chmodSync, cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { memoized } from '../../src/base/collections.ts';
import { splitWords } from '../../src/commands/tools/batch/lines.ts';

// The built library loads in a tenth of the time that the source takes. FROM_SOURCE gives readable stack traces.
const { run } = await import(process.env.FROM_SOURCE ? '../../src/library/index.ts' : 'tsl-cli');

export const root = join(dirname(fileURLToPath(import.meta.url)), '../..');
export const scratch = mkdtempSync(join(tmpdir(), 'tsl-test-'));
chmodSync(scratch, 0o755);
cpSync(join(root, 'fixtures'), scratch, { recursive: true });
mkdirSync(join(scratch, 'bin'));
symlinkSync(join(root, 'bin/tsl.cjs'), join(scratch, 'bin/tsl'));
symlinkSync(process.execPath, join(scratch, 'bin/node'));
process.chdir(scratch);
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));

export const env = {
  ...process.env,
  PATH: join(scratch, 'bin') + delimiter + process.env.PATH,
  TSL_COMPAT: undefined,
  NODE_EXTRA_CA_CERTS: undefined,
  // OpenSSL would otherwise spend most of each run on the machine's roots, which must not decide a test anyway.
  SSL_CERT_FILE: '/dev/null',
};
const opensslEnv = { ...env, OPENSSL_CONF: join(root, 'test/conformance/helpers/legacy.cnf') };

export const text = (name) => readFileSync(name, 'latin1');

/** Runs a command line in this process. Standard output has one character to a byte. */
export async function tsl(line, stdin = '', variables = {}) {
  const args = typeof line === 'string' ? splitWords(line) : line;
  const { status, stdout, stderr } = await run(args, { stdin: Buffer.from(stdin, 'latin1'), env: variables });
  return { status, stdout: Buffer.from(stdout).toString('latin1'), stderr };
}

/** The output of a command line that must succeed. */
export async function output(line, stdin?, variables?) {
  const { status, stdout, stderr } = await tsl(line, stdin, variables);
  assert.equal(status, 0, `${line}: ${stderr}`);
  return stdout;
}

/** A command line must fail with this message, and leave no output. */
export async function refuses(pattern, line, stdin?, variables?) {
  const { status, stdout, stderr } = await tsl(line, stdin, variables);
  assert.deepEqual(
    { status, stdout, file: existsSync('refused') },
    { status: 1, stdout: '', file: false },
    `${line}: ${stderr}`,
  );
  assert.match(stderr, pattern, String(line));
  return stderr;
}

export function spawn(program, args, options = {}) {
  // Detached, so that it has no terminal to prompt on.
  const result = spawnSync(program, args, {
    env,
    encoding: 'latin1',
    detached: true,
    timeout: 120_000,
    maxBuffer: Infinity,
    ...options,
  });
  return { status: result.status, stdout: result.stdout, stderr: result.stderr };
}

/** Runs a script with the built tsl on its PATH. Every command in it must succeed. */
export function sh(script, options = {}) {
  const { status, stdout, stderr } = spawn('bash', ['-e', '-o', 'pipefail', '-c', script], options);
  assert.equal(status, 0, `${script}\n${stderr}`);
  return stdout;
}

export const tryOpenssl = (line, stdin = '') =>
  spawn('openssl', splitWords(line), { env: opensslEnv, input: Buffer.from(stdin, 'latin1') });

export function openssl(line, stdin?) {
  const { status, stdout, stderr } = tryOpenssl(line, stdin);
  assert.equal(status, 0, `openssl ${line}: ${stderr}`);
  return stdout;
}

const isInstalled = memoized((program) => {
  if (program === 'openssl') return /^OpenSSL 3\.0\./.test(tryOpenssl('version').stdout ?? '');
  return spawn('sh', ['-c', `command -v ${program}`]).status === 0;
});

/** Test options: a visible skip when something is missing, except in CI, where the test then fails. */
export function unless(isThere, what) {
  return { skip: !isThere && !process.env.CI && `needs ${what}` };
}

export function needs(...programs) {
  return unless(programs.every(isInstalled), programs.join(', ').replace('openssl', 'OpenSSL 3.0'));
}

/** Options for `spawn` that drop root, if the tests have it. */
export const unprivileged = process.getuid?.() === 0 ? { uid: 65534, gid: 65534 } : {};

export const derOf = (pem) => Buffer.from(pem.replace(/^.*[-:].*$/gm, ''), 'base64');
export const pemOf = (label, bytes) =>
  `-----BEGIN ${label}-----\n${bytes.toString('base64').replace(/.{1,64}/g, '$&\n')}-----END ${label}-----\n`;
