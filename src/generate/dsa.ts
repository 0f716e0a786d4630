import { listed } from '../base/display.ts';
import { usageError } from '../base/errors.ts';
import { enforceGeneratedBits } from '../base/limits.ts';
import { DSA_Q_SIZES } from '../keys/checks/dsa.ts';
import type { DsaParameters } from '../keys/model.ts';
import { publicPower } from '../math/power.ts';
import { provenPrime } from './proven-primes.ts';
import { withPrimeSearch, type ProgressListener } from './search.ts';

export interface DsaSizes {
  readonly bits: number;
  readonly qBits: number;
}

/** Validates the sizes of p and q. By default, q has the size that FIPS 186-4 section 4.2 pairs with a usual p. */
export function dsaSizes(bits: number, qBits = bits < 2048 ? 160 : bits === 2048 ? 224 : 256): DsaSizes {
  enforceGeneratedBits('DSA', bits);
  if (!DSA_Q_SIZES.includes(qBits))
    throw usageError(`the size of q must be ${listed(DSA_Q_SIZES.map(String), 'or')} bits, not ${qBits}`);
  return { bits, qBits };
}

/** Generates parameters in which p and q are proven prime, and g is found as in FIPS 186-4 appendix A.2.1. */
export async function generateDsaParameters(
  { bits, qBits }: DsaSizes,
  listener: ProgressListener = {},
): Promise<DsaParameters> {
  const { p, q } = await withPrimeSearch(bits, listener, async (find) => {
    const q = await provenPrime(qBits, find);
    return { q, p: await provenPrime(bits, find, q) };
  });
  return { type: 'dsa', p, q, g: unverifiableGenerator(p, q).g };
}

/** Finds g as FIPS 186-4 appendix A.2.1 does, as a power of the least h that gives one. */
export function unverifiableGenerator(p: bigint, q: bigint): { readonly g: bigint; readonly h: number } {
  for (let h = 2; ; h++) {
    const g = publicPower(BigInt(h), (p - 1n) / q, p);
    if (g !== 1n) return { g, h };
  }
}
