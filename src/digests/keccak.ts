/** The Keccak digests and their HMACs, from @noble/hashes. */
import { hmac } from '@noble/hashes/hmac.js';
import { keccak_224, keccak_256, keccak_384, keccak_512 } from '@noble/hashes/sha3.js';
import type { Digest } from './table.ts';

interface RunningHash {
  update(chunk: Uint8Array): unknown;
  digest(): Uint8Array;
}

/** Starts a hash, or with a key an HMAC. */
export function startKeccak({ length }: Digest, key: Buffer | undefined): RunningHash {
  const hash = [keccak_224, keccak_256, keccak_384].find(({ outputLen }) => outputLen === length) ?? keccak_512;
  return key ? hmac.create(hash, key) : hash.create();
}
