/** ML-DSA, ML-KEM and SLH-DSA keys as OpenSSL 3.5 prints them. */
import type { PostQuantumKey } from '../model.ts';
import { keyTitle, labelledBytes } from './layout.ts';

export function postQuantumKeyText(key: PostQuantumKey): string {
  const { parameterSet, publicKey, secret } = key;
  // FIPS 203 calls them the decapsulation key and the encapsulation key.
  const labels = key.type === 'ml-kem' ? { private: 'dk:', public: 'ek:' } : { private: 'priv:', public: 'pub:' };
  return [
    `${parameterSet} ${keyTitle(key)}:\n`,
    labelledBytes('seed:', secret?.seed),
    labelledBytes(labels.private, secret?.privateKey),
    labelledBytes(labels.public, publicKey),
  ].join('');
}
