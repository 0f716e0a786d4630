/** SLH-DSA takes up to seconds for one operation, in a single call of the package. */
import * as slh from '@noble/post-quantum/slh-dsa.js';
import type { Signer } from '@noble/post-quantum/utils.js';
import type { PostQuantumName } from './sets.ts';

export const SLH_DSA = {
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
} satisfies Partial<Record<PostQuantumName, Signer>>;

export default function slhDsa(
  name: PostQuantumName,
  operation: 'keygen' | 'sign' | 'verify',
  args: unknown[],
): unknown {
  const signer = SLH_DSA[name as keyof typeof SLH_DSA];
  return Reflect.apply(signer[operation], signer, args);
}
