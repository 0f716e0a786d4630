/** The interface that a key type implements in order to be read and written as ASN.1. */
import type { Algorithm } from '../../asn1/modules/common.ts';
import type { Key, Private } from '../../keys/model.ts';
import type { KeyForms } from './forms.ts';

export interface KeyCodec<K extends Key, Name extends string = string> {
  /**
   * Returns the name that `algorithmName` gives to keys with this AlgorithmIdentifier, or undefined if the identifier
   * belongs to another key type.
   */
  recognise(algorithm: Algorithm): Name | undefined;
  encodeAlgorithm(key: K): Algorithm;
  /** Decodes the subjectPublicKey of a SubjectPublicKeyInfo. `name` is what `recognise` returned. */
  decodePublic(algorithm: Algorithm, bits: Buffer, name: Name): K;
  encodePublic(key: K): Buffer;
  /**
   * Decodes the privateKey of PKCS#8. Some programs put a key of one type under the identifier of another, so the
   * result need not be a K.
   */
  decodePrivate(algorithm: Algorithm, octets: Buffer, name: Name): Promise<Key> | Key;
  encodePrivate(key: Private<K>, forms?: KeyForms): Buffer;
  /** Encodes the type's traditional structure, if it has one. Returns undefined for a key that it cannot hold. */
  encodeTraditional?(key: Private<K>): Buffer | undefined;
  /** Lists every subjectPublicKey that stands for this key, if the type has more than one. */
  publicEncodings?(key: K): Buffer[];
  /** Returns the key without its encoding choices, so that equal keys have equal encodings. */
  normalise?(key: K): K;
}

/** A private key gets this message as its `flaw` if the public key stored with it does not match. */
export const PUBLIC_KEY_MISMATCH = "the public key in the file is not the private key's";
