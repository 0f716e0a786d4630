/** What a key type provides in order to be read and written as ASN.1. */
import type { Algorithm } from '../../asn1/modules/common.ts';
import type { Key, Private } from '../../keys/model.ts';

export interface KeyCodec<K extends Key> {
  /** Returns the name that `algorithmName` gives keys with this AlgorithmIdentifier, or undefined for another type's. */
  recognise(algorithm: Algorithm): string | undefined;
  encodeAlgorithm(key: K): Algorithm;
  /** Decodes the subjectPublicKey of a SubjectPublicKeyInfo. */
  decodePublic(algorithm: Algorithm, bits: Buffer): K;
  encodePublic(key: K): Buffer;
  /** Decodes the privateKey of PKCS#8. Some writers put a key of one type under the identifier of another. */
  decodePrivate(algorithm: Algorithm, octets: Buffer): Key;
  encodePrivate(key: Private<K>): Buffer;
  /** Encodes the type's own structure, if it has one. The result is undefined for a key that the structure cannot hold. */
  encodeTraditional?(key: Private<K>): Buffer | undefined;
  /** Lists every subjectPublicKey that stands for this key, if the type has more than one. */
  publicEncodings?(key: K): Buffer[];
  /** Drops what is only a choice of encoding, so that equal keys encode equally. */
  normalise?(key: K): K;
}

/** This is the `flaw` of a private key that is stored beside some other public key. */
export const NOT_ITS_PUBLIC_KEY = "the public key in the file is not the private key's";
