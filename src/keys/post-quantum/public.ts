/** Post-quantum public keys, which need no algorithm to be loaded. */
import { damaged } from '../../base/errors.ts';
import type { PostQuantumKey } from '../model.ts';
import type { ParameterSet } from './sets.ts';

const ML_KEM_MODULUS = 3329;
/** An ML-KEM public key ends with the seed of its matrix. */
const MATRIX_SEED_LENGTH = 32;

/** Checks the bytes of a public key, and makes a key of a copy of them. */
export function postQuantumPublicKey({ type, name, publicLength }: ParameterSet, bytes: Uint8Array): PostQuantumKey {
  if (bytes.length !== publicLength)
    throw damaged(`an ${name} public key has ${publicLength} bytes, not ${bytes.length}`);
  if (type === 'ml-kem' && !hasReducedCoefficients(Buffer.from(bytes.subarray(0, -MATRIX_SEED_LENGTH))))
    throw damaged(`its ${name} public key has a coefficient that is out of range`);
  return { type, parameterSet: name, publicKey: new Uint8Array(bytes) } as PostQuantumKey;
}

/** Makes the modulus check of FIPS 203 section 7.2. Every three bytes hold two coefficients of 12 bits. */
function hasReducedCoefficients(vector: Buffer): boolean {
  for (let i = 0; i < vector.length; i += 3) {
    const pair = vector.readUIntLE(i, 3);
    if ((pair & 0xfff) >= ML_KEM_MODULUS || pair >> 12 >= ML_KEM_MODULUS) return false;
  }
  return true;
}
