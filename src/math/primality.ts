/** Probabilistic tests of primality: one for public numbers, and one for secret ones. */
import { checkPrime } from 'node:crypto';
import { bitLength, randomBetween, toBytes } from '../base/bigint.ts';
import { secretPower } from './power.ts';

/**
 * Reports whether a public number is prime, using OpenSSL's test, which Node does not run in constant time. The test
 * starts immediately, on Node's thread pool.
 */
export function isPublicPrime(candidate: bigint): Promise<boolean> {
  return new Promise((resolve, reject) => {
    checkPrime(toBytes(candidate), (error, result) => {
      if (error) reject(error);
      else resolve(result);
    });
  });
}

/**
 * Reports whether a secret number is prime, using Miller-Rabin (FIPS 186-5 appendix B.3.1) with constant-time
 * exponentiation.
 */
export function isSecretPrime(candidate: bigint, rounds: number): boolean {
  if (candidate < 5n || candidate % 2n === 0n) return candidate === 2n || candidate === 3n;
  const minusOne = candidate - 1n;
  const twos = bitLength(minusOne & -minusOne) - 1;
  for (let round = 0; round < rounds; round++) {
    let power = secretPower(randomBetween(2n, candidate - 2n), minusOne >> BigInt(twos), candidate);
    let passes = power === 1n;
    // All the squarings are done, even if an early one decides the round.
    for (let i = 0; i < twos; i++, power = (power * power) % candidate) if (power === minusOne) passes = true;
    if (!passes) return false;
  }
  return true;
}
