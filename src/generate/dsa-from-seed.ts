/**
 * DSA parameters that anyone can derive again from their seed: FIPS 186-4 appendices A.1.1.2 and A.2, and the older
 * method of FIPS 186-2 appendix 2.2 as OpenSSL extends it to other sizes. All the numbers are public.
 */
import { hash, randomBytes } from 'node:crypto';
import { fromBytes, toBytes } from '../base/bigint.ts';
import { TslError, usageError } from '../base/errors.ts';
import { nextTurn } from '../base/event-loop.ts';
import { isExtendable, type Digest } from '../digests/table.ts';
import type { DsaParameters } from '../keys/model.ts';
import { publicPower } from '../math/power.ts';
import { isPublicPrime } from '../math/primality.ts';
import { trialDivision } from '../math/small-primes.ts';
import { unverifiableGenerator, type DsaSizes } from './dsa.ts';
import type { ProgressListener } from './search.ts';

export interface SeedOptions extends DsaSizes {
  readonly method: 'fips186_4' | 'fips186_2';
  readonly digest: Digest;
  /** Without a seed, random ones are tried until one gives both primes. */
  readonly seed?: Buffer;
  /** With an index, FIPS 186-4 derives g from the seed too. */
  readonly generatorIndex?: number;
}

const TRIAL_DIVISION_BOUND = 2 ** 14;

/** Throws if the seed or the digest is too short for q. */
export function checkSeedOptions({ qBits, digest, seed }: SeedOptions): void {
  if (digest.legacy || isExtendable(digest) || 8 * digest.length < qBits)
    throw usageError(`the digest ${digest.name} cannot derive a q of ${qBits} bits`);
  if (seed && 8 * seed.length < qBits) throw usageError(`the seed must have at least ${qBits / 8} bytes, as q has`);
}

export async function deriveDsaParameters(options: SeedOptions, listener: ProgressListener): Promise<DsaParameters> {
  const { method, digest, qBits, generatorIndex } = options;
  const isPrime = primalityTest(listener);
  for (;;) {
    const drawn = options.seed ?? randomBytes(digest.length);
    const seed = method === 'fips186_2' ? drawn.subarray(0, qBits / 8) : drawn;
    const q = candidateQ(seed, options);
    const found = (await isPrime(q)) ? await findP(seed, q, options, isPrime) : undefined;
    if (found) {
      const { p, counter } = found;
      const isCanonical = method === 'fips186_4' && generatorIndex !== undefined;
      const { g, h } = isCanonical
        ? { g: canonicalGenerator(p, q, seed, generatorIndex, digest), h: undefined }
        : unverifiableGenerator(p, q);
      return { type: 'dsa', p, q, g, origin: { seed, counter, generatorIndex, h } };
    }
    if (options.seed) {
      const hint = 'the type, the sizes and the digest must be those that the seed was found with';
      throw new TslError('invalid-key', 'the seed gives no DSA parameters', hint);
    }
  }
}

type PrimalityTest = (candidate: bigint) => Promise<boolean>;

/** Trial division and one Fermat test reject nearly all candidates before the full test has to run. */
function primalityTest({ onAttempt }: ProgressListener): PrimalityTest {
  const hasSmallFactor = trialDivision(TRIAL_DIVISION_BOUND);
  return async (candidate) => {
    if (hasSmallFactor(candidate)) return false;
    onAttempt?.();
    await nextTurn();
    return publicPower(2n, candidate - 1n, candidate) === 1n && isPublicPrime(candidate);
  };
}

/** Returns the hash of the seed plus `offset`, modulo the seed's length. */
function hashAt(seed: Buffer, offset: number, digest: Digest): bigint {
  const sum = BigInt.asUintN(8 * seed.length, fromBytes(seed) + BigInt(offset));
  return fromBytes(hash(digest.id, toBytes(sum, seed.length), 'buffer'));
}

/** FIPS 186-4 takes the low bits of one hash, and FIPS 186-2 the high bits of two. Both set the top and bottom bits. */
function candidateQ(seed: Buffer, { method, qBits, digest }: SeedOptions): bigint {
  const first = hashAt(seed, 0, digest);
  const bits =
    method === 'fips186_4'
      ? BigInt.asUintN(qBits, first)
      : (first ^ hashAt(seed, 1, digest)) >> BigInt(8 * digest.length - qBits);
  return bits | (1n << BigInt(qBits - 1)) | 1n;
}

/** Tries 4L candidates, each joined from the hashes that follow those of the last one, and rounded to 1 modulo 2q. */
async function findP(
  seed: Buffer,
  q: bigint,
  options: SeedOptions,
  isPrime: PrimalityTest,
): Promise<{ p: bigint; counter: number } | undefined> {
  const { method, digest } = options;
  const isOld = method === 'fips186_2';
  const bits = isOld ? 64 * Math.ceil(options.bits / 64) : options.bits;
  // The old method counts its hashes as if each had SHA-1's 160 bits.
  const hashesPerCandidate = Math.ceil(bits / (isOld ? 160 : 8 * digest.length));
  const top = 1n << BigInt(bits - 1);
  let offset = isOld ? 2 : 1;
  for (let counter = 0; counter < 4 * bits; counter++) {
    let joined = 0n;
    for (let j = 0; j < hashesPerCandidate; j++)
      joined |= hashAt(seed, offset++, digest) << BigInt(8 * digest.length * j);
    const x = top + (joined % top);
    const p = x - (x % (2n * q)) + 1n;
    if (p >= top && (await isPrime(p))) return { p, counter };
  }
  return undefined;
}

/** Derives g as FIPS 186-4 appendix A.2.3 does. */
function canonicalGenerator(p: bigint, q: bigint, seed: Buffer, index: number, digest: Digest): bigint {
  for (let count = 1n; ; count++) {
    const input = Buffer.concat([seed, Buffer.from('ggen'), Buffer.of(index), toBytes(count, 2)]);
    const g = publicPower(fromBytes(hash(digest.id, input, 'buffer')), (p - 1n) / q, p);
    if (g > 1n) return g;
  }
}
