/** The post-quantum algorithms themselves, from @noble/post-quantum. Each family is loaded when a key of it is used. */
import type { CryptoKeys, KEM, Signer } from '@noble/post-quantum/utils.js';
import { TslError } from '../../base/errors.ts';
import { currentSignal } from '../../base/event-loop.ts';
import type { MlDsaName, MlKemName, ParameterSet, PostQuantumName } from './sets.ts';

type SlowOperation = 'keygen' | 'sign' | 'verify';

/** The slow operations of an algorithm may run in a thread, and then return a promise. */
type Awaitable<T> = {
  readonly [K in keyof T]: [K, T[K]] extends [SlowOperation, (...args: infer A) => infer R]
    ? (...args: A) => R | Promise<R>
    : T[K];
};

export async function loadKem(name: MlKemName): Promise<KEM> {
  const { ml_kem512, ml_kem768, ml_kem1024 } = await import('@noble/post-quantum/ml-kem.js');
  return { 'ML-KEM-512': ml_kem512, 'ML-KEM-768': ml_kem768, 'ML-KEM-1024': ml_kem1024 }[name];
}

export async function loadSigner(name: PostQuantumName): Promise<Awaitable<Signer>> {
  if (name.startsWith('ML-DSA')) {
    const { ml_dsa44, ml_dsa65, ml_dsa87 } = await import('@noble/post-quantum/ml-dsa.js');
    return { 'ML-DSA-44': ml_dsa44, 'ML-DSA-65': ml_dsa65, 'ML-DSA-87': ml_dsa87 }[name as MlDsaName];
  }
  const { offload } = await import('../../base/threads.ts');
  const { default: slhDsa, slhDsaNamed } = await import('./slh-dsa.task.ts');
  const offloaded =
    <O extends SlowOperation>(operation: O) =>
    (...args: Parameters<Signer[O]>) =>
      offload(slhDsa, name, operation, args) as Promise<ReturnType<Signer[O]>>;
  return { ...slhDsaNamed(name), keygen: offloaded('keygen'), sign: offloaded('sign'), verify: offloaded('verify') };
}

/** Loads the key generation of any parameter set. */
export function loadKeyGeneration({ type, name }: ParameterSet): Promise<Awaitable<CryptoKeys>> {
  return type === 'ml-kem' ? loadKem(name as MlKemName) : loadSigner(name);
}

/** Runs an operation of the package, which throws only for a key whose bytes are out of range. */
export async function refusingBadKey<T>(name: PostQuantumName, work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch {
    currentSignal()?.throwIfAborted();
    throw new TslError('invalid-key', `the ${name} key is damaged: it has a value that is out of range`);
  }
}
