/** Diffie-Hellman parameters. tsl has no DH keys, so the parameters are not part of the key model. */
import { bitLength } from '../base/bigint.ts';
import { dhGroupName } from './dh-groups.ts';
import type { Parameters } from './model.ts';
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

export type AnyParameters = Parameters | DhParameters;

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
