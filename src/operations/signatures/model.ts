/** How a signature is made, as plain data. */
import type { Digest } from '../../digests/table.ts';

export interface SignatureScheme {
  /** The digest is absent for EdDSA. */
  readonly digest?: Digest;
  /** ML-DSA and SLH-DSA bind a signature to a context, which is empty by default. */
  readonly context?: Buffer;
  /** If true, ML-DSA and SLH-DSA mix no fresh randomness into a signature. */
  readonly isDeterministic?: boolean;
  /** If the salt length is absent, a verifier accepts the length that the signature has. */
  readonly pss?: { readonly maskDigest: Digest; readonly saltLength?: number };
}

/** A HashScheme is a scheme for a precomputed hash. Without a digest, PKCS#1 v1.5 pads the input as it is. */
export interface HashScheme extends SignatureScheme {
  readonly isUnpadded?: boolean;
}
