/**
 * The structures that are nothing but a SEQUENCE of INTEGERs. Their count proves nothing: an RSA key that ends after d
 * has as many as a DSA public key. So each is known by its arithmetic, and only failing that by a label that names it.
 */
import * as asn from '../../asn1/schema.ts';
import { bitLength } from '../../base/bigint.ts';
import { recoverPrimes } from '../../keys/complete-rsa.ts';
import type { Key, Parameters } from '../../keys/model.ts';
import { publicPower } from '../../math/power.ts';
import { holdsNoKey, type Kind } from '../codec.ts';
import {
  BEYOND_CHANCE,
  decodeDsaParameters,
  decodeDsaPrivateKey,
  decodeDsaPublicKey,
  isDsaGroup,
} from '../key-types/dsa.ts';
import { decodeRsaPrivateKey, decodeRsaPublicKey } from '../key-types/rsa.ts';

export interface IntegerStructure {
  readonly kind: Kind;
  readonly description?: string;
  /** The PEM label that names it. */
  readonly label: string;
  /** The least and the most integers. */
  readonly counts: readonly [number, number];
  isProven(numbers: readonly bigint[]): boolean;
  decode(der: Buffer): Key | Parameters;
}

/** A number below q could be a secret x in the wrong place, so it has to show its order. */
const isDsaElement = (value: bigint, p: bigint, q: bigint): boolean =>
  value > 1n && value < p && (value > q || publicPower(value, q, p) === 1n);

/** Rules out a signature, Diffie-Hellman parameters, and a modulus with its private exponent. */
function isRsaPublicKey([n = 0n, e = 0n]: readonly bigint[]): boolean {
  if (n % 2n === 0n || e % 2n === 0n || e < 3n || e >= n) return false;
  if (e === 3n || e === 5n) return publicPower(2n, n - 1n, n) !== 1n;
  return e < BEYOND_CHANCE || (bitLength(e) <= 256 && bitLength(n) >= 1024);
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
  // One that ends early. Last, because its proof is the dearest.
  {
    kind: 'private',
    label: 'RSA PRIVATE KEY',
    counts: [4, 8],
    isProven: ([version = 0n, n = 0n, e = 0n, d = 0n, p]) => version < 2n && recoverPrimes(n, e, d, p) !== undefined,
    decode: decodeRsaPrivateKey,
  },
];

export const INTEGERS = asn.longListOf(asn.unsigned);

export function recogniseIntegers(der: Buffer, label = ''): IntegerStructure | undefined {
  const list = asn.fits(INTEGERS, der) ? asn.decode(INTEGERS, der) : [];
  const { length } = list;
  const rivals = STRUCTURES.filter(({ counts: [least, most] }) => length >= least && length <= most);
  const numbers = rivals.length > 0 ? [...list] : [];
  const named = rivals.filter((structure) => structure.label.replaceAll(' ', '') === label.replaceAll(' ', ''));
  return [...new Set([...named, ...rivals])].find((structure) => structure.isProven(numbers)) ?? named[0];
}
