/** OpenSSL's security levels, and the level that a modulus reaches. */
import { bitLength } from '../../base/bigint.ts';

/** The security levels from 0 to 5 require these bits of security. */
export const LEVEL_BITS = [0, 80, 112, 128, 192, 256];

/** NIST SP 800-57 part 1, table 2, gives these minimum sizes of p for each level. */
export const DSA_MODULI = [0, 1024, 2048, 3072, 7680, 15_360];

/** OpenSSL rounds the estimate of SP 800-56B appendix D to a multiple of 8 bits, so RSA reaches each level earlier. */
export const RSA_MODULI = [0, 920, 1963, 2671, 6947, 13_914];

/** Returns the bits of security of the highest level whose minimum size the modulus reaches. */
export function modulusStrength(minimumSizes: readonly number[], modulus: bigint): number {
  return LEVEL_BITS[minimumSizes.findLastIndex((bits) => bitLength(modulus) >= bits)] ?? 0;
}
