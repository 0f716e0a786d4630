/** The post-quantum algorithms themselves, from @noble/post-quantum. Each family is loaded when a key of it is used. */
import type { CryptoKeys, KEM, Signer } from '@noble/post-quantum/utils.js';
import { TslError } from '../../base/errors.ts';
import type { ParameterSet, PostQuantumName } from './sets.ts';

export async function loadKem(name: PostQuantumName): Promise<KEM> {
  const { ml_kem512, ml_kem768, ml_kem1024 } = await import('@noble/post-quantum/ml-kem.js');
  return pick(name, { 'ML-KEM-512': ml_kem512, 'ML-KEM-768': ml_kem768, 'ML-KEM-1024': ml_kem1024 });
}

export async function loadSigner(name: PostQuantumName): Promise<Signer> {
  if (name.startsWith('ML-DSA')) {
    const { ml_dsa44, ml_dsa65, ml_dsa87 } = await import('@noble/post-quantum/ml-dsa.js');
    return pick(name, { 'ML-DSA-44': ml_dsa44, 'ML-DSA-65': ml_dsa65, 'ML-DSA-87': ml_dsa87 });
  }
  const slh = await import('@noble/post-quantum/slh-dsa.js');
  return pick(name, {
    'SLH-DSA-SHA2-128s': slh.slh_dsa_sha2_128s,
    'SLH-DSA-SHA2-128f': slh.slh_dsa_sha2_128f,
    'SLH-DSA-SHA2-192s': slh.slh_dsa_sha2_192s,
    'SLH-DSA-SHA2-192f': slh.slh_dsa_sha2_192f,
    'SLH-DSA-SHA2-256s': slh.slh_dsa_sha2_256s,
    'SLH-DSA-SHA2-256f': slh.slh_dsa_sha2_256f,
    'SLH-DSA-SHAKE-128s': slh.slh_dsa_shake_128s,
    'SLH-DSA-SHAKE-128f': slh.slh_dsa_shake_128f,
    'SLH-DSA-SHAKE-192s': slh.slh_dsa_shake_192s,
    'SLH-DSA-SHAKE-192f': slh.slh_dsa_shake_192f,
    'SLH-DSA-SHAKE-256s': slh.slh_dsa_shake_256s,
    'SLH-DSA-SHAKE-256f': slh.slh_dsa_shake_256f,
  });
}

/** Loads the key generation of any parameter set. */
export function loadKeyGeneration({ type, name }: ParameterSet): Promise<CryptoKeys> {
  return type === 'ml-kem' ? loadKem(name) : loadSigner(name);
}

function pick<T>(name: PostQuantumName, algorithms: Partial<Record<PostQuantumName, T>>): T {
  const algorithm = algorithms[name];
  if (!algorithm) throw new TslError('wrong-type', `an ${name} key cannot be used for this`);
  return algorithm;
}

/** Runs an operation of the package, which throws only for a key whose bytes are out of range. */
export function refusingBadKey<T>(name: PostQuantumName, work: () => T): T {
  try {
    return work();
  } catch {
    throw new TslError('invalid-key', `the ${name} key is damaged: it has a value that is out of range`);
  }
}
