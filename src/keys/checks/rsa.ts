/** The checks of RSA keys. */
import { bitLength, gcd, product } from '../../base/bigint.ts';
import { enforceLimit, LIMITS } from '../../base/limits.ts';
import { publicPower } from '../../math/power.ts';
import type { RsaKey, RsaSecret } from '../model.ts';
import type { Relation } from './relation.ts';

/** A modulus must have no factor below this bound (NIST SP 800-89 section 5.3.3). */
const MIN_RSA_FACTOR = 752n;

/**
 * Returns the most primes that OpenSSL allows in a modulus of this size. With more, finding one of them by the
 * elliptic-curve method would be the easiest attack.
 */
export function maxRsaPrimes(bits: number): number {
  return bits < 1024 ? 2 : bits < 4096 ? 3 : bits < 8192 ? 4 : 5;
}

export function rsaRelations(key: RsaKey): Relation[] {
  return key.secret ? rsaPrivateRelations(key, key.secret) : rsaPublicRelations(key);
}

function exponentRelation({ e }: RsaKey): Relation {
  return [e > 1n && e % 2n === 1n, 'e is not an odd number above 1'];
}

function rsaPublicRelations(key: RsaKey): Relation[] {
  if (key.n < 2n) return [[false, 'n is below 2']];
  let factor = 2n;
  while (factor < MIN_RSA_FACTOR && key.n % factor !== 0n) factor++;
  return [
    exponentRelation(key),
    [factor === MIN_RSA_FACTOR, 'n has a small factor'],
    // If n is a power of the prime p, 2^(n-1) is 1 modulo p. Any other n that fails here has just been factored.
    [
      factor < MIN_RSA_FACTOR || gcd(publicPower(2n, key.n - 1n, key.n) - 1n, key.n) === 1n,
      'n is a prime or a power of one',
    ],
  ];
}

function rsaFactors({ p, q, dp, dq, others }: RsaSecret): { name: string; prime: bigint; exponent: bigint }[] {
  return [
    { name: 'p', prime: p, exponent: dp },
    { name: 'q', prime: q, exponent: dq },
    ...others.map((other, i) => ({ name: `prime${i + 3}`, ...other })),
  ];
}

const testSecrets = async (candidates: readonly bigint[]): Promise<boolean[]> =>
  (await import('../../math/secret-factors.ts')).areSecretPrimes(candidates);

export function rsaPrimeRelations({ n, secret }: RsaKey): Relation[] {
  const bits = bitLength(n);
  enforceLimit(bits, LIMITS.checkedBits.RSA, 'bits in an RSA key to check');
  if (!secret) return [];
  const factors = rsaFactors(secret);
  // Factors whose product is far above n fail another relation, so testing them would only waste time.
  const areTested = bitLength(product(factors.map(({ prime }) => prime || 1n))) <= 2 * bits;
  const verdicts = areTested && testSecrets(factors.map(({ prime }) => prime));
  return [
    [factors.length <= maxRsaPrimes(bits), `${factors.length} primes are too many for ${bits} bits`],
    ...factors.map(({ name }, i): Relation => [
      !verdicts || verdicts.then((isPrime) => isPrime[i] === true),
      `${name} is not prime`,
    ]),
  ];
}

/** Lists the relations among the numbers of a private key (RFC 8017 section 3.2). */
function rsaPrivateRelations(key: RsaKey, secret: RsaSecret): Relation[] {
  const { d, p, q, qInv, others } = secret;
  const factors = rsaFactors(secret);
  const primes = factors.map(({ prime }) => prime);
  const isInverse = (a: bigint, b: bigint, modulus: bigint): boolean => modulus > 1n && (a * b) % modulus === 1n;
  return [
    exponentRelation(key),
    [product(primes) === key.n, 'n is not the product of the primes'],
    [primes.every((prime) => isInverse(d, key.e, prime - 1n)), 'd is not the inverse of e'],
    ...factors.map(({ name, prime, exponent }, i): Relation => [
      prime > 1n && d % (prime - 1n) === exponent,
      `exponent${i + 1} is not d mod (${name} - 1)`,
    ]),
    [qInv < p && isInverse(qInv, q, p), 'coefficient is not the inverse of q mod p'],
    ...others.map(({ prime, coefficient }, i): Relation => [
      coefficient < prime && isInverse(coefficient, product(primes.slice(0, i + 2)), prime),
      `coefficient${i + 3} is not the inverse of the primes before prime${i + 3}`,
    ]),
  ];
}
