/**
 * The files of `openssl enc`, which name neither their cipher nor how its key and IV come from the pass phrase:
 *
 *     [ "Salted__" salt ] ciphertext
 *
 * The salt has 8 bytes, unless both sides are told another length.
 */
import { pbkdf2Sync } from 'node:crypto';
import { TslError } from '../../base/errors.ts';
import { runLegacyDigest } from '../../base/legacy-provider.ts';
import { enforceIterationLimit } from '../../base/limits.ts';
import { isExtendable, computeDigest, type Digest } from '../../digests/table.ts';
import type { Cipher, KeyAndIv } from '../table.ts';
import { bytesToKey } from './ssleay.ts';

export const MAGIC = Buffer.from('Salted__');
export const DEFAULT_ITERATIONS = 10_000;

/** A Derivation says how `enc` turns a pass phrase into a key and an IV. */
export interface Derivation {
  readonly digest: Digest;
  /** An iteration count selects PBKDF2. Without one, the derivation is EVP_BytesToKey. */
  readonly iterations: number | undefined;
}

export function hasMagic(start: Buffer): boolean {
  return start.subarray(0, MAGIC.length).equals(MAGIC);
}

/** Returns a derivation, and throws if it has too many iterations or a digest that PBKDF2 cannot use. */
export function checkedDerivation(digest: Digest, iterations: number | undefined): Derivation {
  enforceIterationLimit(iterations ?? 1);
  if (iterations !== undefined && isExtendable(digest))
    throw new TslError('unsupported', `the digest ${digest.name} cannot serve in PBKDF2`);
  return { digest, iterations };
}

/** Derives one string of bytes, and splits it into the key followed by the IV. */
export function deriveKeyAndIv(cipher: Cipher, derivation: Derivation, passphrase: Buffer, salt: Buffer): KeyAndIv {
  const bytes = deriveBytes(derivation, passphrase, salt, cipher.keyLength + cipher.ivLength);
  return { key: bytes.subarray(0, cipher.keyLength), iv: bytes.subarray(cipher.keyLength) };
}

function deriveBytes({ digest, iterations }: Derivation, passphrase: Buffer, salt: Buffer, length: number): Buffer {
  if (iterations === undefined) return bytesToKey((data) => computeDigest(digest, data), passphrase, salt, length);
  if (!digest.legacy) return pbkdf2Sync(passphrase, salt, iterations, length, digest.id);
  const algorithm = digest.id;
  return runLegacyDigest({ operation: 'pbkdf2', algorithm, key: passphrase, data: salt, iterations, length });
}
