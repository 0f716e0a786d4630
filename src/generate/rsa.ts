/** New RSA keys, from Node's generator or from tsl's own search, whichever is faster. */
import { generateKeyPair } from 'node:crypto';
import { promisify } from 'node:util';
import { bitLength } from '../base/bigint.ts';
import { usageError } from '../base/errors.ts';
import { enforceGeneratedBits } from '../base/limits.ts';
import { otherRuntime } from '../base/runtime.ts';
import { decodeRsaPrivateKey } from '../codecs/key-types/rsa.ts';
import { maxRsaPrimes } from '../keys/checks/rsa.ts';
import type { RsaKey } from '../keys/model.ts';
import type { ProgressListener } from './search.ts';

/** F4, the fourth Fermat number, is the usual public exponent. */
export const F4 = 65537n;

export interface RsaOptions {
  readonly bits: number;
  readonly e: bigint;
  readonly primes: number;
}

/** Applies the defaults, and throws if the size, the exponent or the number of primes is not allowed. */
export function rsaOptions(bits = 2048, e = F4, primes = 2): RsaOptions {
  enforceGeneratedBits('RSA', bits);
  if (e < 3n || e % 2n === 0n || bitLength(e) > 256)
    throw usageError('the public exponent must be odd, at least 3 and below 2^256');
  const most = maxRsaPrimes(bits);
  if (!Number.isInteger(primes) || primes < 2 || primes > most) {
    throw usageError(`an RSA key of ${bits} bits takes ${most === 2 ? 2 : `2 to ${most}`} primes, not ${primes}`);
  }
  return { bits, e, primes };
}

export async function generateRsaKey(options: RsaOptions, listener: ProgressListener = {}): Promise<RsaKey> {
  if (suitsNode(options)) return generateInNode(options.bits);
  return (await import('./rsa-search.ts')).searchRsaKey(options, listener);
}

/**
 * Node works on one core, and so loses to the search from some size on. OpenSSL 3.5 moved that size up. Node would
 * round an odd size down, and has no choice of the number of primes.
 */
function suitsNode({ bits, e, primes }: RsaOptions): boolean {
  const largest = parseFloat(process.versions.openssl) >= 3.5 ? 3072 : 2048;
  return bits <= largest && bits % 2 === 0 && e === F4 && primes === 2 && !otherRuntime();
}

/**
 * From this size on, OpenSSL's keys meet the conditions of FIPS 186-5. A smaller key is built again from its primes.
 */
const LEAST_FIPS_BITS = 2048;

async function generateInNode(bits: number): Promise<RsaKey> {
  const encoding = { type: 'pkcs1', format: 'der' } as const;
  const options = { modulusLength: bits, publicKeyEncoding: encoding, privateKeyEncoding: encoding };
  const key = decodeRsaPrivateKey((await promisify(generateKeyPair)('rsa', options)).privateKey);
  if (bits >= LEAST_FIPS_BITS || !key.secret) return key;
  const { p, q } = key.secret;
  const { rsaKeyFromPrimes } = await import('./rsa-from-primes.ts');
  return rsaKeyFromPrimes(p > q ? [p, q] : [q, p], key.e) ?? generateInNode(bits);
}
