/**
 * The relation A s1 + s2 = t1 2^13 + t0 among the parts of an expanded ML-DSA key (FIPS 204 algorithm 6). The public key
 * has only t1, and @noble/post-quantum does not return t0, so nothing else would show a small error in it.
 */
import * as crypto from 'node:crypto';
import type { MlDsaName } from './sets.ts';

/** A Polynomial has 256 coefficients, or else its 256 values in the NTT representation. */
type Polynomial = readonly number[];

const Q = 8_380_417;
const DEGREE = 256;
/** This number is a primitive 512th root of unity modulo Q. */
const ZETA = 1753;
const T0_BITS = 13;
const T1_BITS = 10;
const RHO_LENGTH = 32;
/** The secret vectors follow rho, K and tr in a private key (algorithm 24). */
const SECRETS_OFFSET = 128;

/** The matrix A has k rows and l columns, and the coefficients of s1 and s2 lie between -eta and eta (table 1). */
const SIZES: Readonly<Record<MlDsaName, { k: number; l: number; eta: number; etaBits: number }>> = {
  'ML-DSA-44': { k: 4, l: 4, eta: 2, etaBits: 3 },
  'ML-DSA-65': { k: 6, l: 5, eta: 4, etaBits: 4 },
  'ML-DSA-87': { k: 8, l: 7, eta: 2, etaBits: 3 },
};

/** Returns a function that takes the next `count` polynomials from the bytes, where each coefficient has `bits` bits. */
function unpacker(
  bytes: Uint8Array,
): (count: number, bits: number, decode: (packed: number) => number) => Polynomial[] {
  // The padding lets the last coefficient be read as three bytes too.
  const padded = Buffer.concat([bytes], bytes.length + 2);
  let position = 0;
  const next = (bits: number): number => {
    const packed = (padded.readUIntLE(position >> 3, 3) >> (position & 7)) & ((1 << bits) - 1);
    position += bits;
    return packed;
  };
  return (count, bits, decode) =>
    Array.from({ length: count }, () => Array.from({ length: DEGREE }, () => decode(next(bits))));
}

/** Returns the points at which the NTT evaluates a polynomial: the odd powers of ZETA, in bit-reversed order (section 7.5). */
function nttPoints(): number[] {
  const powers = [1];
  for (let i = 1; i < 2 * DEGREE; i++) powers.push(((powers[i - 1] ?? 0) * ZETA) % Q);
  const reversed = (i: number): number => parseInt(Array.from(i.toString(2).padStart(8, '0')).reverse().join(''), 2);
  return Array.from({ length: DEGREE }, (_, i) => powers[2 * reversed(i) + 1] ?? 0);
}

/** Returns one entry of A, in the NTT representation (algorithms 30 and 32). */
function matrixEntry(rho: Uint8Array, row: number, column: number): Polynomial {
  // Fewer than one candidate in a thousand is rejected, so twice as many as are needed never run out.
  const shake = crypto.createHash('shake128', { outputLength: 2 * 3 * DEGREE });
  const stream = shake.update(rho).update(Uint8Array.of(column, row)).digest();
  const candidates = Array.from({ length: 2 * DEGREE }, (_, i) => stream.readUIntLE(3 * i, 3) & 0x7fffff);
  return candidates.filter((candidate) => candidate < Q).slice(0, DEGREE);
}

/** Reports whether the relation holds. It is tested at the points of the NTT, where products are pointwise. */
export function holdsMlDsaRelation(name: MlDsaName, publicKey: Uint8Array, privateKey: Uint8Array): boolean {
  const { k, l, eta, etaBits } = SIZES[name];
  const takeSecret = unpacker(privateKey.subarray(SECRETS_OFFSET));
  const s1 = takeSecret(l, etaBits, (packed) => eta - packed);
  const s2 = takeSecret(k, etaBits, (packed) => eta - packed);
  const t0 = takeSecret(k, T0_BITS, (packed) => 2 ** (T0_BITS - 1) - packed);
  const t1 = unpacker(publicKey.subarray(RHO_LENGTH))(k, T1_BITS, (packed) => packed * 2 ** T0_BITS);

  const points = nttPoints();
  const ntt = (polynomial: Polynomial): Polynomial =>
    points.map((point) => polynomial.reduceRight((sum, coefficient) => (sum * point + coefficient) % Q, 0));
  const at = (vector: readonly Polynomial[], i: number, j: number): number => vector[i]?.[j] ?? 0;
  const s1Values = s1.map(ntt);
  return t1.every((high, row) => {
    const expected = ntt(high.map((coefficient, i) => coefficient + at(t0, row, i) - at(s2, row, i)));
    const entries = s1.map((_, column) => matrixEntry(publicKey.subarray(0, RHO_LENGTH), row, column));
    const product = (i: number): number =>
      entries.reduce((sum, _, column) => sum + at(entries, column, i) * at(s1Values, column, i), 0);
    return expected.every((value, i) => (product(i) - value) % Q === 0);
  });
}
