/**
 * Blowfish, CAST5, SEED, MD4, MDC-2 and Whirlpool, from OpenSSL's legacy provider inside Node. Only a start-up flag can
 * load that provider, so these algorithms run in a child process. Secrets are passed to it through a pipe.
 */
import type { ChildProcessWithoutNullStreams } from 'node:child_process';
import { childProcess } from './deferred.ts';
import { systemCode, TslError } from './errors.ts';
import { runtimeError } from './runtime.ts';

type DigestRequest = { algorithm: string; data: Buffer } & (
  | { operation: 'hash'; iterations: number }
  | { operation: 'hmac'; key: Buffer }
  | { operation: 'pbkdf2'; key: Buffer; iterations: number; length: number }
);

interface CipherRequest {
  readonly operation: 'encrypt' | 'decrypt';
  readonly algorithm: string;
  readonly key: Buffer;
  readonly iv: Buffer;
}

/** A LegacyCipher runs a cipher without padding, in a child process that lives until `close` is called. */
export interface LegacyCipher {
  readonly run: (data: Buffer) => Promise<Buffer>;
  readonly close: () => void;
}

const DIGEST_PROGRAM = `
const crypto = require('node:crypto');
const request = JSON.parse(require('node:fs').readFileSync(0, 'utf8'));
const { operation, algorithm, iterations, length } = request;
let [key, data] = ['key', 'data'].map((name) => Buffer.from(request[name] ?? '', 'base64'));
if (operation === 'hmac') data = crypto.createHmac(algorithm, key).update(data).digest();
else if (operation === 'pbkdf2') data = crypto.pbkdf2Sync(key, data, iterations, length, algorithm);
else for (let i = 0; i < iterations; i++) data = crypto.createHash(algorithm).update(data).digest();
process.stdout.write(data);`;

/** The cipher program acknowledges the request line with one byte, and then writes one byte for each that it reads. */
const CIPHER_PROGRAM = `
const crypto = require('node:crypto');
let [line, cipher] = [''];
process.stdin.on('data', (data) => {
  if (cipher) return process.stdout.write(cipher.update(data));
  if (!(line += data).endsWith('\\n')) return;
  const { operation, algorithm, key, iv } = JSON.parse(line);
  const create = operation === 'encrypt' ? crypto.createCipheriv : crypto.createDecipheriv;
  cipher = create(algorithm, Buffer.from(key, 'base64'), Buffer.from(iv, 'base64')).setAutoPadding(false);
  process.stdout.write('.');
});`;

/**
 * The child inherits only the variables that Node may need to start and to find the provider, since the others may hold
 * pass phrases.
 */
const INHERITED_VARIABLES = ['OPENSSL_MODULES', 'LD_LIBRARY_PATH', 'SystemRoot'];

const argumentsFor = (program: string): string[] => ['--openssl-legacy-provider', '-e', program];
const environment = (): NodeJS.ProcessEnv =>
  Object.fromEntries(INHERITED_VARIABLES.map((name) => [name, process.env[name]]));

function requestLine(request: DigestRequest | CipherRequest): Buffer {
  const fields = Object.entries(request).map(([name, value]: [string, unknown]) => [
    name,
    Buffer.isBuffer(value) ? value.toString('base64') : value,
  ]);
  return Buffer.from(`${JSON.stringify(Object.fromEntries(fields))}\n`);
}

/** Returns the error for an algorithm that the legacy provider could not run. */
export function legacyFailure(algorithm: string): TslError {
  return runtimeError(`could not run ${algorithm.toUpperCase()} in OpenSSL's legacy provider`);
}

/** Computes a hash, an HMAC or PBKDF2 in a child process, and waits for the result. */
export function runLegacyDigest(request: DigestRequest): Buffer {
  const child = childProcess.spawnSync(process.execPath, argumentsFor(DIGEST_PROGRAM), {
    input: requestLine(request),
    env: environment(),
    stdio: 'pipe',
  });
  if (child.status !== 0) throw legacyFailure(request.algorithm);
  return child.stdout;
}

/** Starts a cipher in a child process. Returns undefined if the child cannot start or lacks the cipher. */
export async function startLegacyCipher(request: CipherRequest): Promise<LegacyCipher | undefined> {
  const child = spawnCipher();
  if (!child) return undefined;
  const replies = child.stdout[Symbol.asyncIterator]() as AsyncIterator<Buffer, undefined>;
  const exchange = async (data: Buffer, length: number): Promise<Buffer | undefined> => {
    child.stdin.write(data);
    const answer = Buffer.allocUnsafe(length);
    for (let filled = 0; filled < length;) {
      const reply = await replies.next().catch(() => undefined);
      if (!reply?.value) return undefined;
      filled += reply.value.copy(answer, filled);
    }
    return answer;
  };
  if (!(await exchange(requestLine(request), 1))) return undefined;
  return {
    async run(data) {
      const answer = await exchange(data, data.length);
      if (!answer) throw new TslError('io', `the child process that ran ${request.algorithm} has ended too soon`);
      return answer;
    },
    close() {
      child.stdin.destroy();
      child.stdout.destroy();
    },
  };
}

function spawnCipher(): ChildProcessWithoutNullStreams | undefined {
  try {
    const child = childProcess.spawn(process.execPath, argumentsFor(CIPHER_PROGRAM), { env: environment() });
    // Error events are ignored, since every failure also shows as a missing pid or as the end of the child's output.
    child.on('error', () => undefined);
    if (child.pid === undefined) return undefined;
    child.stdin.on('error', () => undefined);
    // Standard error is drained, since the stdio option 'ignore' opens /dev/null, which a bare root file system lacks.
    child.stderr.resume();
    return child;
  } catch (error) {
    if (systemCode(error) === undefined) throw error;
    return undefined;
  }
}
