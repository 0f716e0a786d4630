/** ML-DSA and SLH-DSA signatures, in their pure forms (FIPS 204 section 5, FIPS 205 section 10). */
import * as crypto from 'node:crypto';
import { TslError } from '../../base/errors.ts';
import type { PostQuantumKey, Private } from '../../keys/model.ts';
import { loadSigner, refusingBadKey } from '../../keys/post-quantum/algorithms.ts';
import { toKeyObject } from '../node-key.ts';
import type { SignatureScheme } from './model.ts';

/**
 * Signs a message. Without a seed the key may not have been proved, so the signature is then verified before it leaves.
 */
export async function postQuantumSign(
  key: Private<PostQuantumKey>,
  scheme: SignatureScheme,
  message: Buffer,
): Promise<Buffer> {
  const signature = await sign(key, scheme, message);
  if (key.secret.seed ?? (await postQuantumVerify(key, scheme, message, signature))) return signature;
  throw new TslError('invalid-key', `the ${key.parameterSet} key is damaged: its signature does not verify`);
}

/** Signs in node:crypto where that has the algorithm, since @noble/post-quantum is not constant-time. */
async function sign(key: Private<PostQuantumKey>, scheme: SignatureScheme, message: Buffer): Promise<Buffer> {
  const { context, isDeterministic } = scheme;
  // Some versions of Node would silently ignore these two settings.
  const native = context || isDeterministic ? undefined : await signInNode(key, message);
  if (native) return native;
  const signer = await loadSigner(key.parameterSet);
  const options = { context, extraEntropy: isDeterministic ? (false as const) : undefined };
  return Buffer.from(
    await refusingBadKey(key.parameterSet, () => signer.sign(message, key.secret.privateKey, options)),
  );
}

/** Signs on Node's thread pool. It returns undefined if this Node lacks the algorithm. */
function signInNode(key: Private<PostQuantumKey>, message: Buffer): Promise<Buffer | undefined> {
  return new Promise<Buffer | undefined>((resolve) => {
    crypto.sign(null, message, toKeyObject(key), (error, signature) => {
      resolve(error ? undefined : signature);
    });
  }).catch(() => undefined);
}

export async function postQuantumVerify(
  key: PostQuantumKey,
  { context }: SignatureScheme,
  message: Buffer,
  signature: Buffer,
): Promise<boolean> {
  const signer = await loadSigner(key.parameterSet);
  if (signature.length !== signer.lengths.signature) return false;
  return refusingBadKey(key.parameterSet, () => signer.verify(signature, message, key.publicKey, { context }));
}
