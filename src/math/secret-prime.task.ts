import { bitLength } from '../base/bigint.ts';
import { pause } from '../base/event-loop.ts';
import { isSecretPrime } from './primality.ts';

/** Tests a secret number with as many rounds as OpenSSL, which is enough even if an adversary chose the number. */
export default async function checkSecretPrime(candidate: bigint): Promise<boolean> {
  for (let rounds = bitLength(candidate) > 2048 ? 128 : 64; rounds > 0; rounds--) {
    await pause();
    if (!isSecretPrime(candidate, 1)) return false;
  }
  return true;
}
