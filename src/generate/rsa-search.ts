/** The search for an RSA key's primes, on every core. */
import { TslError } from '../base/errors.ts';
import { checkArithmetic } from '../keys/checks/table.ts';
import type { RsaKey } from '../keys/model.ts';
import { rsaKeyFromPrimes } from './rsa-from-primes.ts';
import { withPrimeSearch, type ProgressListener } from './search.ts';

export async function searchRsaKey(
  { bits, e, primes: count }: { readonly bits: number; readonly e: bigint; readonly primes: number },
  listener: ProgressListener,
): Promise<RsaKey> {
  // Primes of at least 2^(size - 1/count) give a modulus of full length. For two, that is FIPS's sqrt(2) * 2^(size-1).
  const fraction = BigInt(Math.ceil(2 ** (32 - 1 / count)));
  const key = await withPrimeSearch(bits, listener, async (find) => {
    for (;;) {
      const primes: bigint[] = [];
      while (primes.length < count) {
        const size = Math.floor((bits + primes.length) / count);
        primes.push(await find({ kind: 'secret', bits: size, least: fraction << BigInt(size - 32), e }));
      }
      primes.sort((a, b) => (a > b ? -1 : 1));
      const found = rsaKeyFromPrimes(primes, e);
      if (found) return found;
    }
  });
  // The search has already tested the primes, so only the rest of `rsa -check` is run here.
  const failures = await checkArithmetic(key);
  if (failures.length > 0)
    throw new TslError('invalid-key', `the new RSA key failed its check: ${failures.join('; ')}`);
  return key;
}
