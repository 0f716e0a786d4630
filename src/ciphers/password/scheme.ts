import type { Algorithm } from '../../asn1/modules/common.ts';
import type { Cipher, KeyAndIv } from '../table.ts';

type Derive = () => Promise<KeyAndIv>;

/** An EncryptionScheme is a password-based scheme with all the parameters that its AlgorithmIdentifier states. */
export interface EncryptionScheme {
  readonly cipher: Cipher;
  /** The scheme counts this many iterations towards the limit on key derivation. */
  readonly iterations: number;
  /** The description is worded as in `openssl pkcs12 -info`. */
  readonly description: string;
  /**
   * Returns the key derivations to try in turn. There are several if programs have disagreed on how to encode the pass
   * phrase. The first is the standard one.
   */
  derivations(passphrase: Buffer): readonly [Derive, ...Derive[]];
  encode(): Algorithm;
}
