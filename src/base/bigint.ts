/** Arithmetic on non-negative integers. None of it is constant-time, and `gcd` and `inverse` are not for secrets. */
import { crypto } from './deferred.ts';
import { enforceLimit, LIMITS } from './limits.ts';

export function bitLength(value: bigint): number {
  const hex = value.toString(16);
  return 4 * (hex.length - 1) + 32 - Math.clz32(parseInt(hex.charAt(0), 16));
}

export function byteLength(value: bigint): number {
  return Math.ceil(bitLength(value) / 8);
}

/** Decodes big-endian bytes. Every format reads its integers through this function, which enforces the size limit. */
export function fromBytes(bytes: Uint8Array): bigint {
  const first = bytes.findIndex((byte) => byte !== 0);
  if (first < 0) return 0n;
  enforceLimit(8 * (bytes.length - first), LIMITS.integerBits, 'bits in one integer');
  return BigInt(`0x${Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('hex', first)}`);
}

/** Encodes a number as big-endian bytes, padded with leading zeros to `length`. Zero takes one byte. */
export function toBytes(value: bigint, length = 0): Buffer {
  const hex = value.toString(16);
  return Buffer.from(hex.padStart(Math.max(2 * length, hex.length + (hex.length % 2)), '0'), 'hex');
}

/**
 * Encodes a number in the shortest two's complement form, so a positive number whose top bit is set gets a leading zero
 * byte. No other function in this file accepts negative numbers.
 */
export function toSignedBytes(value: bigint): Buffer {
  const length = Math.floor(bitLength(value < 0n ? ~value : value) / 8) + 1;
  return toBytes(BigInt.asUintN(8 * length, value), length);
}

export function product(values: readonly bigint[]): bigint {
  return values.reduce((result, value) => result * value, 1n);
}

export function gcd(a: bigint, b: bigint): bigint {
  while (b !== 0n) [a, b] = [b, a % b];
  return a;
}

/** Returns the inverse of `value`, or undefined if it shares a factor with `modulus`. */
export function inverse(value: bigint, modulus: bigint): bigint | undefined {
  let r = modulus;
  let nextR = value % modulus;
  let t = 0n;
  let nextT = 1n;
  while (nextR !== 0n) {
    const quotient = r / nextR;
    [r, nextR, t, nextT] = [nextR, r - quotient * nextR, nextT, t - quotient * nextT];
  }
  return r === 1n ? (t + modulus) % modulus : undefined;
}

/** Returns the square root, rounded down. */
export function squareRoot(value: bigint): bigint {
  let root = 1n << BigInt(Math.ceil(bitLength(value) / 2));
  while (root * root > value) root = (root + value / root) / 2n;
  return root;
}

/** Returns a uniformly random number in [least, most], by rejection sampling from the system's generator. */
export function randomBetween(least: bigint, most: bigint): bigint {
  const bits = bitLength(most - least);
  for (;;) {
    const candidate = least + BigInt.asUintN(bits, fromBytes(crypto.randomBytes(Math.ceil(bits / 8))));
    if (candidate <= most) return candidate;
  }
}
