import type { Algorithm } from '../../asn1/modules/common.ts';
import type { KeyAndIv } from '../crypt.ts';
import type { Cipher } from '../table.ts';

/** A password-based encryption scheme with all its parameters, as an AlgorithmIdentifier states them. */
export interface EncryptionScheme {
  readonly cipher: Cipher;
  /** What it counts towards the limit on key derivation. */
  readonly iterations: number;
  /** In the words of `openssl pkcs12 -info`. */
  readonly description: string;
  /** The derivations to try in turn, where programs have disagreed on encoding the pass phrase. The first is right. */
  derivations(passphrase: Buffer): readonly [() => KeyAndIv, ...(() => KeyAndIv)[]];
  encode(): Algorithm;
}
