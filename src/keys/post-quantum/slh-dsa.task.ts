/** SLH-DSA takes up to seconds for one operation, in a single call of the package. */
import * as slh from '@noble/post-quantum/slh-dsa.js';
import type { Signer } from '@noble/post-quantum/utils.js';
import type { PostQuantumName } from './sets.ts';

/** The package exports each parameter set under its name in snake case, such as slh_dsa_sha2_128s. */
export const slhDsaNamed = (name: PostQuantumName): Signer =>
  Reflect.get(slh, name.toLowerCase().replaceAll('-', '_')) as Signer;

export default function slhDsa(
  name: PostQuantumName,
  operation: 'keygen' | 'sign' | 'verify',
  args: unknown[],
): unknown {
  const signer = slhDsaNamed(name);
  return Reflect.apply(signer[operation], signer, args);
}
