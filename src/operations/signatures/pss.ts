/** What signatures over messages and over hashes both need to know of RSASSA-PSS. */
import { bitLength, fromBytes, toBytes } from '../../base/bigint.ts';
import { xor } from '../../ciphers/modes.ts';
import { mgf1, type Digest } from '../../digests/table.ts';
import type { Key, RsaKey } from '../../keys/model.ts';
import type { SignatureScheme } from './model.ts';

/** Reports whether an RSA-PSS key's restrictions allow the scheme. Any other key allows every scheme. */
export function keyAllowsScheme(key: Key, { digest, pss }: SignatureScheme): boolean {
  if (key.type !== 'rsa' || !key.pss) return true;
  if (!pss || key.pss === 'unrestricted') return pss !== undefined;
  const { maskDigest, saltLength = -1 } = pss;
  return digest?.name === key.pss.digest && maskDigest.name === key.pss.maskDigest && saltLength >= key.pss.saltLength;
}

/** Returns the length of DB in bytes. The encoded message has one bit less than the modulus (RFC 8017 section 8.1.1 step 1). */
export function pssBlockLength({ n }: RsaKey, digest: Digest): number {
  return Math.ceil((bitLength(n) - 1) / 8) - digest.length - 1;
}

/**
 * Recovers the salt from an encoded message, by steps 5 and 7 to 11 of RFC 8017 section 9.1.2. It verifies nothing.
 */
export function saltIn(encodedMessage: bigint, { n }: RsaKey, digest: Digest, maskDigest: Digest): Buffer {
  const bits = bitLength(n) - 1;
  const encoded = toBytes(BigInt.asUintN(bits, encodedMessage), Math.ceil(bits / 8));
  const masked = encoded.subarray(0, -digest.length - 1);
  const seed = encoded.subarray(-digest.length - 1, -1);
  // The unmasked block consists of zeros, the byte 01 and the salt.
  const block = BigInt.asUintN(
    bits - 8 * (digest.length + 1),
    fromBytes(xor(masked, mgf1(maskDigest, seed, masked.length))),
  );
  return toBytes(block).subarray(1);
}
