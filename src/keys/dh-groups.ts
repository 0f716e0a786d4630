/** The named Diffie-Hellman groups of RFC 7919, 3526 and 5114. */
import { toBytes } from '../base/bigint.ts';
import { crypto } from '../base/deferred.ts';
import { listed, quoted } from '../base/display.ts';
import { TslError } from '../base/errors.ts';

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
const modp = (number: number): bigint => BigInt(`0x${crypto.getDiffieHellman(`modp${number}`).getPrime('hex')}`);

/** A group is recognised by a prefix of the SHA-256 of "P,G" in upper-case hex. tsl writes those with a safe `prime`. */
const GROUPS = [
  { name: 'ffdhe2048', hash: '762aa0a330607e31982557015ae47c4c', prime: () => ffdhe(2048n, 560316n) },
  { name: 'ffdhe3072', hash: '218a89701cf2cae1171f625bf00d31aa', prime: () => ffdhe(3072n, 2625351n) },
  { name: 'ffdhe4096', hash: '5876df0dda96bee405f4ebe09e719769', prime: () => ffdhe(4096n, 5736041n) },
  { name: 'ffdhe6144', hash: 'db41e798abe74d39a74754c61a8f5635', prime: () => ffdhe(6144n, 15705020n) },
  { name: 'ffdhe8192', hash: 'a5356383e46a8537b32fca634e15fd7c', prime: () => ffdhe(8192n, 10965728n) },
  { name: 'modp_1536', hash: '779459748eaffd201f38a916678e5757', prime: () => modp(5) },
  { name: 'modp_2048', hash: '6acc0d591967443c87d86d5755b83ad7', prime: () => modp(14) },
  { name: 'modp_3072', hash: '9ded03e3574a3425f771ce85e475c02e', prime: () => modp(15) },
  { name: 'modp_4096', hash: 'c1e8dda04745f9ab540af576ae254a67', prime: () => modp(16) },
  { name: 'modp_6144', hash: '1d6f9fb8a4d18cd6f1bbaaf5356b8645', prime: () => modp(17) },
  { name: 'modp_8192', hash: 'aa7a0714738cb6a544ca34dd1ecad067', prime: () => modp(18) },
  { name: 'dh_1024_160', hash: '655eace7ab1e56527cb77efd892b99c5' },
  { name: 'dh_2048_224', hash: 'f26a3927aafc60a283f46f14ebfecc27' },
  { name: 'dh_2048_256', hash: '52c0dda5c54500ef8fa6e228316a6d63' },
];

/** Returns the name of the standard group with this p and g, or undefined if there is none. */
export function dhGroupName({ p, g }: Record<'p' | 'g', bigint>): string | undefined {
  const digest = crypto.hash('sha256', [p, g].map((value) => toBytes(value).toString('hex').toUpperCase()).join(','));
  return GROUPS.find(({ hash }) => digest.startsWith(hash))?.name;
}

export function dhGroupNamed(wanted: string): Record<'p' | 'g', bigint> {
  const prime = GROUPS.find(({ name }) => name === wanted.toLowerCase())?.prime;
  if (prime) return { p: prime(), g: 2n };
  const names = GROUPS.flatMap(({ name, prime }) => (prime ? name : []));
  throw new TslError('unsupported', `unsupported DH group ${quoted(wanted)}`, `tsl has ${listed(names, 'and')}`);
}
