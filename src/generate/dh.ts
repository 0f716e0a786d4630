import { withRecommendedLength, type DhParameters } from '../keys/dh.ts';
import { provenPrime } from './proven-primes.ts';
import type { SafePrimeJob } from './safe-primes.ts';
import { withPrimeSearch, type ProgressListener } from './search.ts';

/**
 * Generates parameters in which p is a safe prime, and g generates the subgroup of order (p - 1) / 2. Both p and that
 * order are proven prime. As OpenSSL 3.5 does, they may also state the length of a private key.
 */
export async function generateDhParameters(
  bits: number,
  generator: SafePrimeJob['generator'],
  statesPrivateLength: boolean,
  listener: ProgressListener,
): Promise<DhParameters> {
  // A safe prime takes as long to find as an ordinary one of three times its size.
  const p = await withPrimeSearch(3 * bits, listener, async (find) =>
    find({ kind: 'safe', bits, generator, factor: await provenPrime(Math.ceil(bits / 2) + 1, find) }),
  );
  const parameters = { p, g: BigInt(generator) };
  return statesPrivateLength ? withRecommendedLength(parameters) : parameters;
}
