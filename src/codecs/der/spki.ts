/** Public keys of any type in a SubjectPublicKeyInfo. */
import type { Algorithm } from '../../asn1/modules/common.ts';
import { SUBJECT_PUBLIC_KEY_INFO } from '../../asn1/modules/keys.ts';
import * as asn from '../../asn1/schema.ts';
import { ecPublicKey, okpPublicKey } from '../../keys/complete.ts';
import type { Key } from '../../keys/model.ts';
import { convertPoint } from '../../math/elliptic.ts';
import { decodeDsaParameters } from '../key-types/dsa.ts';
import { decodeEcParameters } from '../key-types/ec.ts';
import { decodeRsaPublicKey, encodeRsaPublicKey } from '../key-types/rsa.ts';
import { decodeKeyAlgorithm, encodeKeyAlgorithm } from '../key-types/table.ts';

export function decodeSpki(der: Buffer): Key {
  const { algorithm: identifier, subjectPublicKey: bits } = asn.decode(SUBJECT_PUBLIC_KEY_INFO, der);
  const algorithm = decodeKeyAlgorithm(identifier);
  switch (algorithm.type) {
    case 'rsa':
      return { ...decodeRsaPublicKey(bits), ...algorithm };
    case 'dsa':
      return { ...decodeDsaParameters(algorithm.parameters), y: asn.decode(asn.unsigned, bits) };
    case 'ec':
      return ecPublicKey(decodeEcParameters(algorithm.parameters), bits);
    case 'okp':
      return okpPublicKey(algorithm.curve, bits);
  }
}

/** These two read a SubjectPublicKeyInfo whatever its algorithm is. */
export const keyAlgorithmOf = (der: Buffer): Algorithm => asn.decode(SUBJECT_PUBLIC_KEY_INFO, der).algorithm;
export const keyBitsOf = (der: Buffer): Buffer => asn.decode(SUBJECT_PUBLIC_KEY_INFO, der).subjectPublicKey;

export function encodeSpki(key: Key): Buffer {
  return asn.encode(SUBJECT_PUBLIC_KEY_INFO, {
    algorithm: encodeKeyAlgorithm(key),
    subjectPublicKey: subjectPublicKey(key),
  });
}

export function subjectPublicKey(key: Key): Buffer {
  switch (key.type) {
    case 'rsa':
      return encodeRsaPublicKey(key);
    case 'dsa':
      return asn.encode(asn.unsigned, key.y);
    case 'ec':
      return Buffer.from(key.point);
    case 'okp':
      return Buffer.from(key.publicKey);
  }
}

/** In one form for each key: an EC key has a named curve and an uncompressed point, and an RSA-PSS key is plain RSA. */
function canonicalSpki(key: Key): Buffer {
  if (key.type === 'ec')
    return encodeSpki({ type: 'ec', curve: key.curve, point: convertPoint(key.curve, key.point, 'uncompressed') });
  return encodeSpki(key.type === 'rsa' ? { ...key, pss: undefined } : key);
}

export function isSameKey(a: Key, b: Key): boolean {
  return canonicalSpki(a).equals(canonicalSpki(b));
}
