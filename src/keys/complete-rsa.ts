/** The private half of an RSA key, from as much of it as a format stores. */
import { squareRoot } from '../base/bigint.ts';
import { damaged } from '../base/errors.ts';
import { secretGcd } from '../math/blinded.ts';
import { secretPower } from '../math/power.ts';
import type { RsaKey, RsaSecret } from './model.ts';

/** By Fermat's little theorem, since the steps of Euclid's algorithm would follow the prime. */
function invert(value: bigint, prime: bigint): bigint {
  const result = prime > 2n && prime % 2n === 1n ? secretPower(value, prime - 2n, prime) : 0n;
  if (result === 0n || (result * value) % prime !== 1n) throw damaged('its RSA factors are not distinct primes');
  return result;
}

/** Adds the CRT values of RFC 8017 section 3.2. */
export function rsaSecret(d: bigint, p: bigint, q: bigint, furtherPrimes: readonly bigint[] = []): RsaSecret {
  if (q < 2n) throw damaged('its RSA factors are not distinct primes');
  const qInv = invert(q, p);
  let preceding = p * q;
  const others = furtherPrimes.map((prime) => {
    const coefficient = invert(preceding, prime);
    preceding *= prime;
    return { prime, exponent: d % (prime - 1n), coefficient };
  });
  return { d, p, q, dp: d % (p - 1n), dq: d % (q - 1n), qInv, others };
}

/**
 * The two primes of n, if d is its private exponent. They are the given one and its cofactor, or else follow from the
 * exponents, the larger first, as in NIST SP 800-56B revision 2, appendix C.2.
 */
export function recoverPrimes(n: bigint, e: bigint, d: bigint, given = 0n): [p: bigint, q: bigint] | undefined {
  const multiple = d * e - 1n;
  // The arithmetic is the same with e and d swapped, so the size has to tell.
  if (n < 2n || multiple < 1n || e > d) return undefined;
  let p = given;
  if (p < 2n || n % p !== 0n) {
    const a = multiple * secretGcd(multiple, n - 1n);
    const sum = (n - (a % n)) / (a / n + 1n) + 1n;
    p = sum * sum > 4n * n ? (sum + squareRoot(sum * sum - 4n * n)) / 2n : 0n;
  }
  const fits = (prime: bigint): boolean => prime > 2n && multiple % (prime - 1n) === 0n;
  return fits(p) && n % p === 0n && fits(n / p) ? [p, n / p] : undefined;
}

export function rsaSecretFromExponents(n: bigint, e: bigint, d: bigint, prime?: bigint): RsaSecret {
  const primes = recoverPrimes(n, e, d, prime);
  if (!primes) throw damaged('it lacks parts of its RSA key, and they do not follow from its exponents');
  return rsaSecret(d, ...primes);
}

/** For a format in which all but d is optional. What it stores is kept, if that is all of it. */
export function completedRsaSecret(
  { n, e }: Pick<RsaKey, 'n' | 'e'>,
  { d, p, q, dp, dq, qInv, others = [] }: Partial<RsaSecret> & Pick<RsaSecret, 'd'>,
): RsaSecret {
  if (p === undefined || q === undefined) return rsaSecretFromExponents(n, e, d, p);
  if (dp !== undefined && dq !== undefined && qInv !== undefined) return { d, p, q, dp, dq, qInv, others };
  const furtherPrimes = others.map(({ prime }) => prime);
  return rsaSecret(d, p, q, furtherPrimes);
}
