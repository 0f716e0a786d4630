/** Consistency checks. Each returns the relations that fail, in words; none for a sound key. */
import { bitLength, gcd, product } from '../../base/bigint.ts';
import { enforceLimit, LIMITS } from '../../base/limits.ts';
import {
  convertPoint,
  deriveOkpPublicKey,
  isInSubgroup,
  multiplyGenerator,
  requireCurve,
} from '../../math/elliptic.ts';
import { publicPower, secretPower } from '../../math/power.ts';
import { isPublicPrime, isSecretPrime } from '../../math/primality.ts';
import { ecCurve, OKP_CURVES } from '../curves.ts';
import { dhGroupName, type DhParameters } from '../dh.ts';
import type { DsaKey, DsaParameters, EcKey, Key, OkpKey, RsaKey, RsaSecret } from '../model.ts';

type Relation = readonly [holds: boolean | Promise<boolean>, failure: string];

/** NIST SP 800-89 section 5.3.3: a modulus has no factor below this. */
const LEAST_RSA_FACTOR = 752n;

/** The sizes of q in FIPS 186-4 section 4.2. OpenSSL verifies a signature with no other. */
export const DSA_Q_SIZES = [160, 224, 256];
const LEAST_DSA_BITS = 1024;
const LEAST_DH_BITS = 512;

/** OpenSSL's caps. With more primes, finding one by the elliptic-curve method would be the easiest attack. */
export function mostRsaPrimes(bits: number): number {
  return bits < 1024 ? 2 : bits < 4096 ? 3 : bits < 8192 ? 4 : 5;
}

export async function checkKey(key: Key): Promise<string[]> {
  const flaw = key.secret?.flaw;
  return [...(await failures(keyRelations(key))), ...(flaw === undefined ? [] : [flaw])];
}

function keyRelations(key: Key): Relation[] {
  switch (key.type) {
    case 'rsa':
      enforceLimit(bitLength(key.n), LIMITS.checkedBits.RSA, 'bits in an RSA key to check');
      return key.secret
        ? [...rsaPrimeRelations(key, key.secret), ...rsaPrivateRelations(key, key.secret)]
        : rsaPublicRelations(key);
    case 'dsa':
      return [...dsaGroupRelations(key), primality(key.p, 'p'), ...dsaKeyRelations(key)];
    case 'ec':
      return ecRelations(key);
    case 'okp':
      return okpRelations(key);
  }
}

/** Whether the numbers of a private key fit together. It tests no primes, so it is quick. */
export function checkArithmetic(key: Key): Promise<string[]> {
  if (!key.secret) return failures([]);
  if (key.type === 'rsa') return failures(rsaPrivateRelations(key, key.secret));
  return failures(key.type === 'dsa' ? dsaKeyRelations(key) : keyRelations(key));
}

export function checkDsaParameters(parameters: DsaParameters): Promise<string[]> {
  return failures([...dsaGroupRelations(parameters), primality(parameters.p, 'p'), dsaSizeRelation(parameters)]);
}

/** A key together with its parameters, which OpenSSL holds to a size that it does not ask of the key alone. */
export async function checkDsaKey(key: DsaKey): Promise<string[]> {
  return [...(await checkKey(key)), ...(await failures([dsaSizeRelation(key)]))];
}

/** All but the primality of p, which takes a hundred times as long as the rest. */
export function checkDsaStructure(parameters: DsaParameters): Promise<string[]> {
  return failures(dsaGroupRelations(parameters));
}

/** As OpenSSL, it trusts a standard group, and lets g have either order in the group of a safe prime. */
export function checkDhParameters(parameters: DhParameters): Promise<string[]> {
  const { p, g, subgroup } = parameters;
  enforceLimit(bitLength(p), LIMITS.checkedBits.DH, 'bits in DH parameters to check');
  if (dhGroupName(parameters) && !subgroup) return failures([]);
  const q = subgroup?.q ?? p / 2n;
  if (p % 2n === 0n || q < 2n || q >= p || p % q !== 1n)
    return failures([[false, 'p is not odd, or q does not divide p - 1']]);
  return failures([
    [bitLength(p) >= LEAST_DH_BITS, `p has fewer than ${LEAST_DH_BITS} bits`],
    primality(p, 'p'),
    primality(q, subgroup ? 'q' : '(p - 1) / 2'),
    [g > 1n && g < p - 1n && (!subgroup || publicPower(g, q, p) === 1n), 'g is not a suitable generator'],
    [(subgroup?.j ?? p / q) === p / q, 'j is not (p - 1) / q'],
  ]);
}

async function failures(relations: readonly Relation[]): Promise<string[]> {
  const results = await Promise.all(relations.map(async ([holds]) => holds));
  return relations.filter((_, i) => !results[i]).map(([, failure]) => failure);
}

function primality(value: bigint, name: string): Relation {
  return [isPublicPrime(value), `${name} is not prime`];
}

function exponentRelation({ e }: RsaKey): Relation {
  return [e > 1n && e % 2n === 1n, 'e is not an odd number above 1'];
}

function rsaPublicRelations(key: RsaKey): Relation[] {
  if (key.n < 2n) return [[false, 'n is below 2']];
  let factor = 2n;
  while (factor < LEAST_RSA_FACTOR && key.n % factor !== 0n) factor++;
  return [
    exponentRelation(key),
    [factor === LEAST_RSA_FACTOR, 'n has a small factor'],
    // For n a power of the prime p, 2^(n-1) is 1 modulo p. Any other n that fails here has just been factored.
    [
      factor < LEAST_RSA_FACTOR || gcd(publicPower(2n, key.n - 1n, key.n) - 1n, key.n) === 1n,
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

function rsaPrimeRelations({ n }: RsaKey, secret: RsaSecret): Relation[] {
  const [factors, bits] = [rsaFactors(secret), bitLength(n)];
  // Factors whose product is far above n fail another relation, and would only cost time here.
  const areTested = bitLength(product(factors.map(({ prime }) => prime || 1n))) <= 2 * bits;
  return [
    [factors.length <= mostRsaPrimes(bits), `${factors.length} primes are too many for ${bits} bits`],
    ...factors.map(({ prime, name }): Relation => [!areTested || isSecretPrime(prime), `${name} is not prime`]),
  ];
}

/** RFC 8017 section 3.2. */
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

function hasOrderQ(element: bigint, { p, q }: DsaParameters): boolean {
  return p % 2n === 1n && element > 1n && element < p - 1n && q > 0n && publicPower(element, q, p) === 1n;
}

function dsaSizeRelation({ p }: DsaParameters): Relation {
  return [bitLength(p) >= LEAST_DSA_BITS, `p has fewer than ${LEAST_DSA_BITS} bits`];
}

/** FIPS 186-4 section 4.1 and appendix A.2.2. */
function dsaGroupRelations(parameters: DsaParameters): Relation[] {
  const { p, q, g } = parameters;
  enforceLimit(bitLength(p | q), LIMITS.checkedBits.DSA, 'bits in DSA parameters to check');
  return [
    DSA_Q_SIZES.includes(bitLength(q)) ? primality(q, 'q') : [false, `q has ${bitLength(q)} bits, not 160, 224 or 256`],
    [q > 0n && p > q && (p - 1n) % q === 0n, 'q does not divide p - 1'],
    [hasOrderQ(g, parameters), 'g does not have order q'],
  ];
}

function dsaKeyRelations(key: DsaKey): Relation[] {
  const { p, q, g, y, secret } = key;
  const publicRelation: Relation = [hasOrderQ(y, key), 'y does not have order q'];
  if (!secret) return [publicRelation];
  return [
    publicRelation,
    [secret.x > 0n && secret.x < q, 'x is not between 1 and q - 1'],
    [p > 1n && p % 2n === 1n && secretPower(g, secret.x, p) === y, 'y is not g^x mod p'],
  ];
}

/** SEC 1 section 3.2.2.1. */
function ecRelations({ curve, point, secret }: EcKey): Relation[] {
  requireCurve(curve);
  let uncompressed: Buffer;
  try {
    uncompressed = convertPoint(curve, point, 'uncompressed');
  } catch {
    return [[false, 'the public point is not on the curve']];
  }
  // A multiple of the generator is in the subgroup.
  if (secret && multiplyGenerator(curve, secret.d)?.equals(uncompressed)) return [];
  return [
    [isInSubgroup(curve, point, ecCurve(curve).cofactor), 'the public point is outside the subgroup of prime order'],
    [!secret, 'the public point does not belong to the private number'],
  ];
}

function okpRelations({ curve, publicKey, secret }: OkpKey): Relation[] {
  if (!secret) return [];
  const matches = deriveOkpPublicKey(OKP_CURVES[curve].oid, secret.privateKey).equals(publicKey);
  return [[matches, 'the public key does not belong to the private key']];
}
