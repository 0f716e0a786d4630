/** RSA keys that meet FIPS 186-5 appendix A.1.1, and likewise with more than two primes. */
import { TslError } from '../errors.ts';
import { checkArithmetic } from '../keys/check.ts';
import { rsaSecret } from '../keys/complete.ts';
import type { RsaKey } from '../keys/model.ts';
import { enforceGeneratedBits } from '../limits.ts';
import { bitLength, inverse, lcm, product } from '../bigint.ts';
import type { Watcher } from './search.ts';
import { secretPrimes } from './secret-primes.ts';

export const F4 = 65537n;

export interface RsaShape {
  readonly bits: number;
  readonly e: bigint;
  readonly primes: number;
}

export function rsaShape(bits = 2048, e = F4, primes = 2): RsaShape {
  enforceGeneratedBits('RSA', bits);
  if (e < 3n || e % 2n === 0n || bitLength(e) > 256)
    throw new TslError('usage', 'the public exponent must be odd, at least 3 and below 2^256');
  // OpenSSL's caps. With more primes, finding one by the elliptic-curve method would be the easiest attack.
  const most = bits < 1024 ? 2 : bits < 4096 ? 3 : bits < 8192 ? 4 : 5;
  if (!Number.isInteger(primes) || primes < 2 || primes > most) {
    throw new TslError(
      'usage',
      `an RSA key of ${bits} bits takes ${most === 2 ? 2 : `2 to ${most}`} primes, not ${primes}`,
    );
  }
  return { bits, e, primes };
}

/** The key from these primes, the largest first, if they are far enough apart and make d large enough. */
export function rsaKeyFromPrimes(primes: readonly bigint[], e: bigint): RsaKey | undefined {
  const [p = 0n, q = 0n, ...further] = primes;
  const n = product(primes);
  const leastDistance = 1n << BigInt(Math.ceil(bitLength(n) / primes.length) - 100);
  const areApart = primes.every((prime, i) => prime - (primes[i + 1] ?? 0n) > leastDistance);
  const d = inverse(e, primes.map((prime) => prime - 1n).reduce(lcm));
  if (!areApart || d === undefined || d <= 1n << BigInt(Math.ceil(bitLength(n) / 2))) return undefined;
  return { type: 'rsa', n, e, secret: rsaSecret(d, p, q, further) };
}

export async function generateRsaKey({ bits, e, primes: count }: RsaShape, watcher: Watcher = {}): Promise<RsaKey> {
  // Primes of at least 2^(size - 1/count) give a modulus of full length. For two, that is FIPS's sqrt(2) * 2^(size-1).
  const fraction = BigInt(Math.ceil(2 ** (32 - 1 / count)));
  const find = (size: number, many: number): Promise<bigint[]> =>
    secretPrimes({ bits: size, least: fraction << BigInt(size - 32), e }, many, watcher.onAttempt);
  const [size, longer] = [Math.floor(bits / count), bits % count];

  let key: RsaKey | undefined;
  while (!key) {
    const primes = [...(longer > 0 ? await find(size + 1, longer) : []), ...(await find(size, count - longer))];
    key = rsaKeyFromPrimes(
      primes.sort((a, b) => (a > b ? -1 : 1)),
      e,
    );
  }
  // The search has already given each prime the test of `rsa -check`. This is the rest of that check.
  const failures = await checkArithmetic(key);
  if (failures.length > 0)
    throw new TslError('invalid-key', `the new RSA key failed its check: ${failures.join('; ')}`);
  return key;
}
