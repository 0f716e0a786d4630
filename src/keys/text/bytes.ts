/** The keys whose parts are plain bytes, such as Ed25519 and ML-DSA keys, as `-text` prints them. */
import type { OkpKey, PostQuantumKey } from '../model.ts';
import { keyTitle, labelledBytes } from './layout.ts';

export function bytesKeyText(key: OkpKey | PostQuantumKey): string {
  const [name, seed] = key.type === 'okp' ? [key.curve.toUpperCase()] : [key.parameterSet, key.secret?.seed];
  // FIPS 203 calls them the decapsulation key and the encapsulation key.
  const labels = key.type === 'ml-kem' ? { private: 'dk:', public: 'ek:' } : { private: 'priv:', public: 'pub:' };
  return [
    `${name} ${keyTitle(key)}:\n`,
    labelledBytes('seed:', seed),
    labelledBytes(labels.private, key.secret?.privateKey),
    labelledBytes(labels.public, key.publicKey),
  ].join('');
}
