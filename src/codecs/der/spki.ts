/** Public keys of any type in a SubjectPublicKeyInfo. */
import type { Algorithm } from '../../asn1/modules/common.ts';
import { SUBJECT_PUBLIC_KEY_INFO } from '../../asn1/modules/keys.ts';
import * as asn from '../../asn1/schema.ts';
import type { Key } from '../../keys/model.ts';
import { codecOfKey, recogniseAlgorithm } from '../key-types/table.ts';

export function decodeSpki(der: Buffer): Key {
  const { algorithm, subjectPublicKey } = asn.decode(SUBJECT_PUBLIC_KEY_INFO, der);
  const { codec, name } = recogniseAlgorithm(algorithm);
  return codec.decodePublic(algorithm, subjectPublicKey, name);
}

/** Reads the algorithm of a SubjectPublicKeyInfo, even one that tsl lacks. */
export const keyAlgorithmOf = (der: Buffer): Algorithm => asn.decode(SUBJECT_PUBLIC_KEY_INFO, der).algorithm;

/** Reads the subjectPublicKey of a SubjectPublicKeyInfo, whatever its algorithm is. */
export const keyBitsOf = (der: Buffer): Buffer => asn.decode(SUBJECT_PUBLIC_KEY_INFO, der).subjectPublicKey;

export function encodeSpki(key: Key): Buffer {
  const codec = codecOfKey(key);
  return asn.encode(SUBJECT_PUBLIC_KEY_INFO, {
    algorithm: codec.encodeAlgorithm(key),
    subjectPublicKey: codec.encodePublic(key),
  });
}

/** Reports whether two keys have the same public key, however each was encoded. */
export function isSameKey(a: Key, b: Key): boolean {
  const normalised = (key: Key): Buffer => encodeSpki(codecOfKey(key).normalise?.(key) ?? key);
  return normalised(a).equals(normalised(b));
}
