/** Consistency checks. Each returns the relations that fail, in words; none for a sound key. */
import { checkPrime } from 'node:crypto';
import { product, toBytes } from '../bigint.ts';
import { convertPoint, deriveOkpPublicKey, multiplyGenerator } from '../math/elliptic.ts';
import { publicPower, secretPower } from '../math/power.ts';
import { OKP_CURVES } from './curves.ts';
import type { DsaKey, DsaParameters, EcKey, Key, OkpKey, RsaKey, RsaSecret } from './model.ts';

type Relation = readonly [holds: boolean | Promise<boolean>, failure: string];

/** NIST SP 800-89 section 5.3.3: a modulus has no factor below this. */
const LEAST_RSA_FACTOR = 752n;

export function checkKey(key: Key): Promise<string[]> {
  switch (key.type) {
    case 'rsa':
      return failures(
        key.secret ? [...rsaPrimality(key.secret), ...rsaPrivateRelations(key, key.secret)] : rsaPublicRelations(key),
      );
    case 'dsa':
      return failures([primality(key.p, 'p'), ...dsaGroupRelations(key), ...dsaKeyRelations(key)]);
    case 'ec':
      return failures(ecRelations(key));
    case 'okp':
      return failures(okpRelations(key));
  }
}

/** Whether the numbers of a private key fit together. It tests no primes, so it is quick. */
export function checkArithmetic(key: Key): Promise<string[]> {
  if (!key.secret) return failures([]);
  if (key.type === 'rsa') return failures(rsaPrivateRelations(key, key.secret));
  return key.type === 'dsa' ? failures(dsaKeyRelations(key)) : checkKey(key);
}

export function checkDsaParameters(parameters: DsaParameters): Promise<string[]> {
  return failures([primality(parameters.p, 'p'), ...dsaGroupRelations(parameters)]);
}

/** All but the primality of p, which takes a hundred times as long as the rest. */
export function checkDsaStructure(parameters: DsaParameters): Promise<string[]> {
  return failures(dsaGroupRelations(parameters));
}

async function failures(relations: readonly Relation[]): Promise<string[]> {
  const results = await Promise.all(relations.map(async ([holds]) => holds));
  return relations.filter((_, i) => !results[i]).map(([, failure]) => failure);
}

/** OpenSSL's test: 64 rounds of Miller-Rabin, 128 above 2048 bits. It starts at once, on Node's thread pool. */
export function isPrime(candidate: bigint): Promise<boolean> {
  return new Promise((resolve, reject) => {
    checkPrime(toBytes(candidate), (error, result) => {
      if (error) reject(error);
      else resolve(result);
    });
  });
}

function primality(value: bigint, name: string): Relation {
  return [isPrime(value), `${name} is not prime`];
}

function exponentRelation({ e }: RsaKey): Relation {
  return [e > 1n && e % 2n === 1n, 'e is not an odd number above 1'];
}

function rsaPublicRelations(key: RsaKey): Relation[] {
  let factor = 2n;
  while (factor < LEAST_RSA_FACTOR && key.n % factor !== 0n) factor++;
  return [
    exponentRelation(key),
    [factor === LEAST_RSA_FACTOR, 'n has a small factor'],
    [isPrime(key.n).then((prime) => !prime), 'n is prime'],
  ];
}

function rsaFactors({ p, q, dp, dq, others }: RsaSecret): { name: string; prime: bigint; exponent: bigint }[] {
  return [
    { name: 'p', prime: p, exponent: dp },
    { name: 'q', prime: q, exponent: dq },
    ...others.map((other, i) => ({ name: `prime${i + 3}`, ...other })),
  ];
}

function rsaPrimality(secret: RsaSecret): Relation[] {
  return rsaFactors(secret).map(({ prime, name }) => primality(prime, name));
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
  return p % 2n === 1n && element > 1n && element < p && q > 0n && publicPower(element, q, p) === 1n;
}

/** FIPS 186-4 section 4.1 and appendix A.2.2. */
function dsaGroupRelations(parameters: DsaParameters): Relation[] {
  const { p, q, g } = parameters;
  return [
    primality(q, 'q'),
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

/** Every curve in the table has cofactor 1, so a point on the curve has the right order. */
function ecRelations({ curve, point, secret }: EcKey): Relation[] {
  let uncompressed: Buffer;
  try {
    uncompressed = convertPoint(curve, point, 'uncompressed');
  } catch {
    return [[false, 'the public point is not on the curve']];
  }
  if (!secret) return [];
  const matches = multiplyGenerator(curve, secret.d)?.equals(uncompressed) ?? false;
  return [[matches, 'the public point does not belong to the private number']];
}

function okpRelations({ curve, publicKey, secret }: OkpKey): Relation[] {
  if (!secret) return [];
  const matches = deriveOkpPublicKey(OKP_CURVES[curve].oid, secret.privateKey).equals(publicKey);
  return [[matches, 'the public key does not belong to the private key']];
}
