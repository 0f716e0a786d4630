/** Reconstruction of an RSA private key from the parts that a format stores. */
import { squareRoot } from '../base/bigint.ts';
import { damaged } from '../base/errors.ts';
import { secretGcd } from '../math/blinded.ts';
import { secretPower } from '../math/power.ts';
import type { RsaKey, RsaSecret } from './model.ts';

/**
 * Inverts `value` by Fermat's little theorem, since the steps of Euclid's algorithm would depend on the secret prime.
 */
function invert(value: bigint, prime: bigint): bigint {
  const result = prime > 2n && prime % 2n === 1n ? secretPower(value, prime - 2n, prime) : 0n;
  if (result === 0n || (result * value) % prime !== 1n) throw damaged('its RSA factors are not distinct primes');
  return result;
}

/** Builds a private key from d and the primes by computing the CRT values (RFC 8017 section 3.2). */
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
 * Returns the two primes of n, or undefined if d is not its private exponent. If `given` divides n, the primes are
 * `given` and its cofactor. Otherwise they are computed from the exponents as in NIST SP 800-56B revision 2, appendix
 * C.2, and the larger comes first.
 */
export function recoverPrimes(n: bigint, e: bigint, d: bigint, given = 0n): [p: bigint, q: bigint] | undefined {
  const multiple = d * e - 1n;
  // The arithmetic also works with e and d swapped, so only their sizes can tell them apart.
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

/** Builds a private key from its exponents and at most one prime. Throws if the primes cannot be recovered. */
export function rsaSecretFromExponents(n: bigint, e: bigint, d: bigint, prime?: bigint): RsaSecret {
  const primes = recoverPrimes(n, e, d, prime);
  if (!primes) throw damaged('it lacks parts of its RSA key, and they do not follow from its exponents');
  return rsaSecret(d, ...primes);
}

/** Completes a private key from a format that requires only d. If the format stores all values, they are kept. */
export function completedRsaSecret(
  { n, e }: Pick<RsaKey, 'n' | 'e'>,
  { d, p, q, dp, dq, qInv, others = [] }: Partial<RsaSecret> & Pick<RsaSecret, 'd'>,
): RsaSecret {
  if (p === undefined || q === undefined) return rsaSecretFromExponents(n, e, d, p);
  if (dp !== undefined && dq !== undefined && qInv !== undefined) return { d, p, q, dp, dq, qInv, others };
  const furtherPrimes = others.map(({ prime }) => prime);
  return rsaSecret(d, p, q, furtherPrimes);
}
