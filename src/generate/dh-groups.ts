/** The named Diffie-Hellman groups whose p is a safe prime. */
import { getDiffieHellman } from 'node:crypto';
import { listed, quoted } from '../base/display.ts';
import { TslError } from '../base/errors.ts';
import type { DhParameters } from '../keys/dh.ts';

/**
 * Computes the prime of an ffdhe group, as in RFC 7919 appendix A:
 *
 *     p = 2^b - 2^(b-64) + (floor(2^(b-130) e) + X) 2^64 - 1
 */
function ffdhe(b: bigint, x: bigint): bigint {
  const guardBits = 64n;
  let e = 0n;
  for (let term = 1n << (b - 130n + guardBits), n = 1n; term > 0n; term /= n++) e += term;
  return (1n << b) - (1n << (b - 64n)) + (((e >> guardBits) + x) << 64n) - 1n;
}

/** Returns the prime of an RFC 3526 group, given the group's number in IKE. */
const modp = (number: number): bigint => BigInt(`0x${getDiffieHellman(`modp${number}`).getPrime('hex')}`);

const PRIMES = new Map<string, () => bigint>([
  ['ffdhe2048', () => ffdhe(2048n, 560316n)],
  ['ffdhe3072', () => ffdhe(3072n, 2625351n)],
  ['ffdhe4096', () => ffdhe(4096n, 5736041n)],
  ['ffdhe6144', () => ffdhe(6144n, 15705020n)],
  ['ffdhe8192', () => ffdhe(8192n, 10965728n)],
  ['modp_1536', () => modp(5)],
  ['modp_2048', () => modp(14)],
  ['modp_3072', () => modp(15)],
  ['modp_4096', () => modp(16)],
  ['modp_6144', () => modp(17)],
  ['modp_8192', () => modp(18)],
]);

export function dhGroupNamed(name: string): DhParameters {
  const prime = PRIMES.get(name.toLowerCase());
  if (prime) return { p: prime(), g: 2n };
  const hint = `tsl has ${listed([...PRIMES.keys()], 'and')}`;
  throw new TslError('unsupported', `unsupported DH group ${quoted(name)}`, hint);
}
