/**
 * Measures how long the built library holds up the event loop. Run with the title of a piece of work, this file is the
 * process that measures it, and prints the longest pause of each call.
 */
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { rootCertificates } from 'node:tls';
import type * as Library from '../src/library/index.ts';

type Call = () => Promise<unknown>;

const tsl = createRequire(import.meta.url)('..') as typeof Library;
const fixture = (name: string): Buffer => readFileSync(`fixtures/${name}`);
const keyOf = (name: string): Promise<Library.Key> => tsl.readKey(fixture(name));
const passphrase = 'secret';
const roots = rootCertificates.join('\n');
const altNames = ['example.org'];

/** Returns work that first prepares its input, which is not measured. */
const given =
  <T>(prepare: () => Promise<T> | T, call: (input: T) => Promise<unknown>) =>
  async (): Promise<Call> => {
    const input = await prepare();
    return () => call(input);
  };
const reading = (name: string): (() => Promise<Call>) =>
  given(
    () => fixture(name),
    (bytes) => tsl.readKey(bytes, { passphrase }),
  );
const writing = (format: 'PEM' | 'OPENSSH' | 'PPK'): (() => Promise<Call>) =>
  given(
    () => keyOf('rsa.pem'),
    (key) => tsl.writeKey(key, { format, passphrase }),
  );
const generating = (options: Parameters<typeof tsl.generateKey>[0]): (() => Promise<Call>) =>
  given(() => options, tsl.generateKey);
const pkcs12 = async (legacy = false): Promise<Uint8Array> =>
  tsl.writePkcs12({ key: await keyOf('rsa.pem'), certificates: fixture('rsa.crt'), passphrase, legacy });

export const PAUSED_WORK: Readonly<Record<string, () => Promise<Call>>> = {
  '`readKey`, PBKDF2': given(
    async () => (await writing('PEM')())(),
    (pem) => tsl.readKey(pem as Uint8Array, { passphrase }),
  ),
  '`readKey`, OpenSSH': reading('rsa-encrypted.openssh'),
  '`readKey`, PuTTY': reading('rsa-encrypted.ppk'),
  '`writeKey`, PBKDF2': writing('PEM'),
  '`writeKey`, OpenSSH': writing('OPENSSH'),
  '`writeKey`, PuTTY': writing('PPK'),
  '`readPkcs12`': given(pkcs12, (bytes) => tsl.readPkcs12(bytes, { passphrase })),
  '`writePkcs12`': given(() => false, pkcs12),
  '`writePkcs12`, legacy': given(() => true, pkcs12),
  '`checkKey`, RSA 4096': given(() => keyOf('rsa-4096.pem'), tsl.checkKey),
  '`checkKey`, DSA 2048': given(() => keyOf('dsa.pem'), tsl.checkKey),
  '`generateKey`, RSA 2048': generating({ algorithm: 'RSA' }),
  '`generateKey`, RSA 4096': generating({ algorithm: 'RSA', bits: 4096 }),
  '`generateKey`, DSA 2048': generating({ algorithm: 'DSA' }),
  '`generateKey`, DSA 3072': generating({ algorithm: 'DSA', bits: 3072 }),
  '`generateKey`, ML-DSA-65': generating({ algorithm: 'ML-DSA-65' }),
  '`generateKey`, SLH-DSA-SHA2-128s': generating({ algorithm: 'SLH-DSA-SHA2-128s' }),
  '`createRequest`, RSA 4096': given(
    () => keyOf('rsa-4096.pem'),
    (key) => tsl.createRequest({ key, altNames }),
  ),
  '`createCertificate`, RSA 4096': given(
    () => keyOf('rsa-4096.pem'),
    (key) => tsl.createCertificate({ key, altNames }),
  ),
  '`createCertificate`, ML-DSA-65': given(
    () => tsl.generateKey({ algorithm: 'ML-DSA-65' }),
    (key) => tsl.createCertificate({ key, altNames }),
  ),
  '`createCertificate`, SLH-DSA-SHA2-128f': given(
    () => tsl.generateKey({ algorithm: 'SLH-DSA-SHA2-128f' }),
    (key) => tsl.createCertificate({ key, altNames }),
  ),
  "`readCertificates`, Node's roots": given(() => roots, tsl.readCertificates),
  "`inspect`, Node's roots": given(() => roots, tsl.inspect),
  "`verifyChain`, Node's roots": given(
    () => fixture('intermediate.crt'),
    (pem) => tsl.verifyChain(pem, { roots: [...rootCertificates, fixture('root.crt')] }),
  ),
};

const CALLS = 6;

/** Returns the longest time between two ticks of a 1 ms timer during a call, in milliseconds. */
async function longestPause(call: Call): Promise<number> {
  let last = performance.now();
  let longest = 0;
  const tick = (): void => {
    longest = Math.max(longest, performance.now() - last);
    last = performance.now();
  };
  const timer = setInterval(tick, 1);
  await call();
  clearInterval(timer);
  tick();
  return longest;
}

const prepare = PAUSED_WORK[process.argv[2] ?? ''];
if (prepare) {
  const call = await prepare();
  const pauses: number[] = [];
  while (pauses.length < CALLS) pauses.push(await longestPause(call));
  console.error(JSON.stringify(pauses));
}
