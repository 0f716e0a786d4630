/**
 * The structures that are only a SEQUENCE of INTEGERs. The number of integers does not identify them: an RSA key that
 * ends after d has as many as a DSA public key. So each is identified by the arithmetic relations among its numbers,
 * and by its PEM label only if that fails.
 */
import * as asn from '../../asn1/schema.ts';
import { bitLength } from '../../base/bigint.ts';
import { recoverPrimes } from '../../keys/complete-rsa.ts';
import type { Key, Parameters } from '../../keys/model.ts';
import { publicPower } from '../../math/power.ts';
import { holdsNoKey, type Kind } from '../codec.ts';
import {
  CHANCE_DIVISOR_BOUND,
  decodeDsaParameters,
  decodeDsaPrivateKey,
  decodeDsaPublicKey,
  isDsaGroup,
} from '../key-types/dsa.ts';
import { decodeRsaPrivateKey, decodeRsaPublicKey } from '../key-types/rsa.ts';

export interface IntegerStructure {
  readonly kind: Kind;
  readonly description?: string;
  /** The label names the structure in PEM. */
  readonly label: string;
  /** The two counts are the minimum and the maximum number of integers. */
  readonly counts: readonly [number, number];
  /** Reports whether the numbers have the arithmetic relations that identify this structure. */
  isProven(numbers: readonly bigint[]): boolean;
  decode(der: Buffer): Key | Parameters;
}

/**
 * Reports whether a value can be the g or y of a DSA group. A number below q could be a misplaced secret x, so it is
 * accepted only if its order is q.
 */
const isDsaElement = (value: bigint, p: bigint, q: bigint): boolean =>
  value > 1n && value < p && (value > q || publicPower(value, q, p) === 1n);

/**
 * Reports whether two integers look like n and e. The tests rule out a signature, Diffie-Hellman parameters, and a
 * modulus with its private exponent.
 */
function isRsaPublicKey([n = 0n, e = 0n]: readonly bigint[]): boolean {
  if (n % 2n === 0n || e % 2n === 0n || e < 3n || e >= n) return false;
  if (e === 3n || e === 5n) return publicPower(2n, n - 1n, n) !== 1n;
  return e < CHANCE_DIVISOR_BOUND || (bitLength(e) <= 256 && bitLength(n) >= 1024);
}

const STRUCTURES: readonly IntegerStructure[] = [
  {
    kind: 'private',
    label: 'DSA PRIVATE KEY',
    counts: [6, 6],
    isProven: ([, p = 0n, q = 0n]) => isDsaGroup(p, q),
    decode: decodeDsaPrivateKey,
  },
  {
    kind: 'public',
    label: 'DSA PUBLIC KEY',
    counts: [4, 4],
    isProven: ([y = 0n, p = 0n, q = 0n, g = 0n]) => isDsaGroup(p, q) && isDsaElement(g, p, q) && isDsaElement(y, p, q),
    decode: decodeDsaPublicKey,
  },
  {
    kind: 'parameters',
    description: 'DSA parameters',
    label: 'DSA PARAMETERS',
    counts: [3, 3],
    isProven: ([p = 0n, q = 0n, g = 0n]) => isDsaGroup(p, q) && isDsaElement(g, p, q),
    decode: decodeDsaParameters,
  },
  {
    kind: 'public',
    label: 'RSA PUBLIC KEY',
    counts: [2, 2],
    isProven: isRsaPublicKey,
    decode: decodeRsaPublicKey,
  },
  {
    kind: 'dh',
    label: 'X9.42 DH PARAMETERS',
    counts: [3, 4],
    isProven: ([p = 0n, g = 0n, q = 0n]) => isDsaGroup(p, q) && g < p,
    decode: holdsNoKey,
  },
  {
    kind: 'dh',
    label: 'DH PARAMETERS',
    counts: [2, 3],
    isProven: ([p = 0n, g = 0n, length = 0n]) =>
      bitLength(p) >= 512 && p % 2n === 1n && g < p && length <= bitLength(p),
    decode: holdsNoKey,
  },
  // This row matches an RSA private key that ends early. It comes last because its test is the most expensive.
  {
    kind: 'private',
    label: 'RSA PRIVATE KEY',
    counts: [4, 8],
    isProven: ([version = 0n, n = 0n, e = 0n, d = 0n, p]) => version < 2n && recoverPrimes(n, e, d, p) !== undefined,
    decode: decodeRsaPrivateKey,
  },
];

export const INTEGERS = asn.longListOf(asn.unsigned);

/**
 * Identifies a SEQUENCE of INTEGERs. The structure that `label` names is tested first, and is also the result if no
 * structure passes its test.
 */
export function recogniseIntegers(der: Buffer, label = ''): IntegerStructure | undefined {
  const list = asn.fits(INTEGERS, der) ? asn.decode(INTEGERS, der) : [];
  const { length } = list;
  const candidates = STRUCTURES.filter(({ counts: [min, max] }) => length >= min && length <= max);
  const numbers = candidates.length > 0 ? [...list] : [];
  const named = candidates.filter((structure) => structure.label.replaceAll(' ', '') === label.replaceAll(' ', ''));
  return [...new Set([...named, ...candidates])].find((structure) => structure.isProven(numbers)) ?? named[0];
}
