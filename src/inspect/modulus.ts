/**
 * Tests for two weaknesses that let anyone factor an RSA modulus. Both need only the modulus, and neither reveals a
 * factor.
 */
import { squareRoot } from '../base/bigint.ts';
import { trialDivision } from '../math/small-primes.ts';

export const SMALL_FACTOR_BOUND = 100_000;
/**
 * One step of Fermat's method finds primes that share their upper half. More steps gain little, since k steps reach
 * only sqrt(k) times as far.
 */
const FERMAT_STEPS = 1_000;

let hasOddFactor: ((n: bigint) => boolean) | undefined;

export function hasSmallFactor(n: bigint): boolean {
  return n % 2n === 0n || (hasOddFactor ??= trialDivision(SMALL_FACTOR_BOUND))(n);
}

/**
 * A square leaves only certain residues for each small modulus, so testing those avoids the square root in nearly every
 * step.
 */
const SQUARE_RESIDUES = [64, 63, 65, 11, 17, 19, 23, 29, 31].map((modulus) => ({
  modulus,
  residues: new Set(Array.from({ length: modulus }, (_, i) => (i * i) % modulus)),
}));

const isSquare = (value: bigint): boolean => value === 0n || squareRoot(value) ** 2n === value;

/**
 * Reports whether Fermat's method factors n quickly. If a^2 - n is a square b^2, then n is (a - b)(a + b), and close
 * primes put a just above the square root of n.
 */
export function hasClosePrimes(n: bigint): boolean {
  const root = squareRoot(n);
  const start = root * root === n ? root : root + 1n;
  const filters = SQUARE_RESIDUES.map(({ modulus, residues }) => {
    const a = Number(start % BigInt(modulus));
    const rest = Number(n % BigInt(modulus));
    return (step: number): boolean => residues.has(((a + step) ** 2 + modulus - rest) % modulus);
  });
  for (let step = 0; step < FERMAT_STEPS; step++)
    if (filters.every((passes) => passes(step)) && isSquare((start + BigInt(step)) ** 2n - n)) return true;
  return false;
}
