/** Diffie-Hellman parameters. tsl has no DH keys, so the parameters are not part of the key model. */
import { bitLength, toBytes } from '../base/bigint.ts';
import { crypto } from '../base/deferred.ts';
import { groupText } from './text/dsa.ts';
import { labelledNumber } from './text/layout.ts';

export interface DhParameters {
  readonly p: bigint;
  readonly g: bigint;
  /** Only PKCS#3 parameters can state how many bits a private key needs. */
  readonly privateValueLength?: number;
  /** Only X9.42 parameters have the order q of a subgroup, and may have the cofactor j = (p - 1) / q. */
  readonly q?: bigint;
  readonly j?: bigint;
  /** p and q were derived from this seed and counter. */
  readonly validationParms?: { readonly seed: Buffer; readonly counter: number };
}

/** The groups of RFC 7919, 3526 and 5114 are recognised by a prefix of the SHA-256 of "P,G" in upper-case hex. */
const GROUPS = {
  ffdhe2048: '762aa0a330607e31982557015ae47c4c',
  ffdhe3072: '218a89701cf2cae1171f625bf00d31aa',
  ffdhe4096: '5876df0dda96bee405f4ebe09e719769',
  ffdhe6144: 'db41e798abe74d39a74754c61a8f5635',
  ffdhe8192: 'a5356383e46a8537b32fca634e15fd7c',
  modp_1536: '779459748eaffd201f38a916678e5757',
  modp_2048: '6acc0d591967443c87d86d5755b83ad7',
  modp_3072: '9ded03e3574a3425f771ce85e475c02e',
  modp_4096: 'c1e8dda04745f9ab540af576ae254a67',
  modp_6144: '1d6f9fb8a4d18cd6f1bbaaf5356b8645',
  modp_8192: 'aa7a0714738cb6a544ca34dd1ecad067',
  dh_1024_160: '655eace7ab1e56527cb77efd892b99c5',
  dh_2048_224: 'f26a3927aafc60a283f46f14ebfecc27',
  dh_2048_256: '52c0dda5c54500ef8fa6e228316a6d63',
};

/** Returns the name of the standard group with this p and g, or undefined if there is none. */
export function dhGroupName({ p, g }: DhParameters): string | undefined {
  const digest = crypto.hash('sha256', [p, g].map((value) => toBytes(value).toString('hex').toUpperCase()).join(','));
  return Object.entries(GROUPS).find(([, start]) => digest.startsWith(start))?.[0];
}

/** Formats the parameters as `-text` prints them, or a public key if `y` is given. */
export function dhText(parameters: DhParameters, y?: bigint): string {
  const { p, validationParms, privateValueLength } = parameters;
  const group = dhGroupName(parameters);
  return [
    `DH ${y === undefined ? 'Parameters' : 'Public-Key'}: (${bitLength(p)} bit)\n`,
    labelledNumber('public-key:', y),
    group ? `GROUP: ${group}\n` : groupText({ ...parameters, origin: validationParms }),
    privateValueLength ? `recommended-private-length: ${privateValueLength} bits\n` : '',
  ].join('');
}

/**
 * Adds the length of a private key that OpenSSL 3.5 recommends: twice the group's strength, rounded up to a multiple of
 * 25. The strength is the estimate of NIST SP 800-56B appendix D, rounded to a multiple of 8.
 */
export function withRecommendedLength(parameters: DhParameters): DhParameters {
  const bits = bitLength(parameters.p);
  const x = bits * Math.LN2;
  const estimate = (1.923 * Math.cbrt(x * Math.log(x) ** 2) - 4.69) / Math.LN2;
  const strength = Math.min(8 * Math.floor((estimate + 4) / 8), bits <= 7680 ? 192 : 256);
  return { ...parameters, privateValueLength: 25 * Math.ceil((2 * strength) / 25) };
}
