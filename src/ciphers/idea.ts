/** IDEA (Lai and Massey, 1991): eight rounds over four 16-bit words, and an output transformation. */
import { fromBytes } from '../base/bigint.ts';
import type { BlockCipher } from './modes.ts';

const ROUNDS = 8;
const SUBKEY_COUNT = 6 * ROUNDS + 4;
const MODULUS = 0x10001;

/** Multiplies modulo 2^16 + 1. The word 0 stands for 2^16. */
const multiply = (a: number, b: number): number => (((a || 0x10000) * (b || 0x10000)) % MODULUS) & 0xffff;
const add = (a: number, b: number): number => (a + b) & 0xffff;
const negative = (a: number): number => -a & 0xffff;

/**
 * Returns the multiplicative inverse of a, which is a^(2^16 - 1) by Fermat's little theorem. Euclid's algorithm is
 * avoided because its steps would depend on the key.
 */
function reciprocal(a: number): number {
  let power = a;
  for (let i = 1; i < 16; i++) power = multiply(multiply(power, power), a);
  return power;
}

type Subkeys = (index: number) => number;

function tabulate(subkey: Subkeys): Subkeys {
  const table = Uint16Array.from({ length: SUBKEY_COUNT }, (_, index) => subkey(index));
  return (index) => table[index] ?? 0;
}

/** Returns the encryption subkeys: the 16-bit words of the key, which rotates left by 25 bits after every eight. */
function encryptionSubkeys(key: Buffer): Subkeys {
  const doubled = fromBytes(Buffer.concat([key, key]));
  return tabulate((index) => {
    const firstBit = (25 * Math.floor(index / 8) + 16 * (index % 8)) % 128;
    return Number((doubled >> BigInt(256 - 16 - firstBit)) & 0xffffn);
  });
}

/** Returns the decryption subkeys: the rounds in reverse order, with each subkey replaced by one that undoes it. */
function decryptionSubkeys(forward: Subkeys): Subkeys {
  return tabulate((index) => {
    const round = Math.floor(index / 6);
    const position = index % 6;
    const mirror = 6 * (ROUNDS - round);
    if (position >= 4) return forward(mirror - 6 + position);
    if (position === 0 || position === 3) return reciprocal(forward(mirror + position));
    const swapsMiddleWords = round > 0 && round < ROUNDS;
    return negative(forward(mirror + (swapsMiddleWords ? 3 - position : position)));
  });
}

function transform(subkey: Subkeys, block: Buffer): Buffer {
  let a = block.readUInt16BE(0);
  let b = block.readUInt16BE(2);
  let c = block.readUInt16BE(4);
  let d = block.readUInt16BE(6);
  let k = 0;
  for (let round = 0; round < ROUNDS; round++) {
    [a, b, c, d] = [multiply(a, subkey(k++)), add(b, subkey(k++)), add(c, subkey(k++)), multiply(d, subkey(k++))];
    const s = multiply(a ^ c, subkey(k++));
    const t = multiply(add(b ^ d, s), subkey(k++));
    const u = add(s, t);
    [a, b, c, d] = [a ^ t, c ^ t, b ^ u, d ^ u];
  }
  const words = [multiply(a, subkey(k)), add(c, subkey(k + 1)), add(b, subkey(k + 2)), multiply(d, subkey(k + 3))];
  return Buffer.from(words.flatMap((word) => [word >> 8, word & 0xff]));
}

export function idea(key: Buffer): BlockCipher {
  const forward = encryptionSubkeys(key);
  const backward = decryptionSubkeys(forward);
  return { encrypt: (block) => transform(forward, block), decrypt: (block) => transform(backward, block) };
}
