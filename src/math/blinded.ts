/**
 * The steps of Euclid's algorithm depend on the bits of its input, so its timing can leak a secret. These functions
 * give it only a public modulus and the secret multiplied by a fresh random number.
 */
import { gcd, inverse, randomBetween } from '../base/bigint.ts';

/**
 * Returns gcd(secret, modulus). Each pass yields a multiple of the GCD, and the first to divide the secret is the GCD.
 */
export function secretGcd(secret: bigint, modulus: bigint): bigint {
  let divisor = modulus;
  while (secret % divisor !== 0n) divisor = gcd(divisor, (secret * randomBetween(1n, divisor - 1n)) % divisor);
  return divisor;
}

/** Returns the inverse of `secret`, or undefined if it shares a factor with `modulus`, which must be above 1. */
export function secretInverse(secret: bigint, modulus: bigint): bigint | undefined {
  if (secretGcd(secret, modulus) !== 1n) return undefined;
  for (;;) {
    const blind = randomBetween(1n, modulus - 1n);
    const blindedInverse = inverse(secret * blind, modulus);
    if (blindedInverse !== undefined) return (blindedInverse * blind) % modulus;
  }
}
