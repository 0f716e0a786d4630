/** The signatures of `dgst`. */
import { byteLength } from '../../base/bigint.ts';
import { TslError } from '../../base/errors.ts';
import { digestLabel, type Accumulator, type Method } from '../../digests/method.ts';
import type { Digest } from '../../digests/table.ts';
import { isPostQuantum, type Key } from '../../keys/model.ts';
import { algorithmName, describeKey } from '../../keys/types.ts';
import { encodeInForm, type SignatureForm } from './forms.ts';
import { signsWithDigest } from './key-types.ts';
import { signer, verifier } from './message.ts';
import type { SignatureScheme } from './model.ts';

/** Throws if a key that signs whole messages is given a digest, or is an EdDSA key where those are not allowed. */
export function requireUsableKey(key: Key, digest: Digest | undefined, allowsEddsa: boolean): void {
  if (signsWithDigest(key) || (!digest && (isPostQuantum(key) || allowsEddsa))) return;
  const hint = isPostQuantum(key) ? 'leave out the digest' : 'pkeyutl -sign signs a whole message with it';
  throw new TslError('unsupported', `${describeKey(key)} cannot sign a digest`, hint);
}

export function signingMethod(key: Key, scheme: SignatureScheme, form: SignatureForm, givenName?: string): Method {
  const { digest } = scheme;
  const start = (): Accumulator<Buffer> => {
    const signing = signer(key, scheme);
    return { ...signing, finish: async () => encodeInForm(form, await signing.finish()) };
  };
  if (!digest) return { name: algorithmName(key).replace('Ed', 'ED'), start };
  return { name: digestLabel(digest, givenName ?? digest.id), keyType: algorithmName(key), start };
}

/** OpenSSL reads only as many bytes of a signature as the RSA modulus has, and so tolerates a trailing newline. */
export function fileVerifier(key: Key, scheme: SignatureScheme, signature: Buffer): Accumulator<boolean> {
  return verifier(key, scheme, signature.subarray(0, key.type === 'rsa' ? byteLength(key.n) : undefined));
}
