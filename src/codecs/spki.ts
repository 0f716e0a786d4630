/**
 *     SubjectPublicKeyInfo ::= SEQUENCE {                            -- RFC 5280 section 4.1
 *       algorithm AlgorithmIdentifier, subjectPublicKey BIT STRING }
 *
 * The bits hold an RSAPublicKey, DSA's y as an INTEGER, an EC point, or the raw key of RFC 8410.
 */
import * as read from '../asn1/read.ts';
import * as der from '../asn1/write.ts';
import { ecPublicKey, okpPublicKey } from '../keys/complete.ts';
import type { Key } from '../keys/model.ts';
import { convertPoint } from '../math/elliptic.ts';
import { decodeKeyAlgorithm, encodeKeyAlgorithm } from './algorithms.ts';
import { decodeDsaParameters } from './dsa.ts';
import { decodeRsaPublicKey, encodeRsaPublicKey } from './pkcs1.ts';
import { decodeEcParameters } from './sec1.ts';

export function decodeSpki(element: read.Element): Key {
  const [identifier, subjectPublicKey] = read.fields(element);
  const algorithm = decodeKeyAlgorithm(identifier);
  const bits = read.bitString(subjectPublicKey);
  switch (algorithm.type) {
    case 'rsa':
      return { ...decodeRsaPublicKey(read.parse(bits)), ...algorithm };
    case 'dsa':
      return { ...decodeDsaParameters(algorithm.parameters), y: read.integer(read.parse(bits)) };
    case 'ec':
      return ecPublicKey(decodeEcParameters(algorithm.parameters), bits);
    case 'okp':
      return okpPublicKey(algorithm.curve, bits);
  }
}

export function encodeSpki(key: Key): read.Element {
  return der.sequence(encodeKeyAlgorithm(key), der.bitString(subjectPublicKey(key)));
}

export function subjectPublicKey(key: Key): Uint8Array {
  switch (key.type) {
    case 'rsa':
      return der.encode(encodeRsaPublicKey(key));
    case 'dsa':
      return der.encode(der.integer(key.y));
    case 'ec':
      return key.point;
    case 'okp':
      return key.publicKey;
  }
}

/** In one form for each key: an EC key has a named curve and an uncompressed point, and an RSA-PSS key is plain RSA. */
function canonicalSpki(key: Key): Buffer {
  if (key.type === 'ec')
    return der.encode(
      encodeSpki({ type: 'ec', curve: key.curve, point: convertPoint(key.curve, key.point, 'uncompressed') }),
    );
  return der.encode(encodeSpki(key.type === 'rsa' ? { ...key, pss: undefined } : key));
}

export function isSameKey(a: Key, b: Key): boolean {
  return canonicalSpki(a).equals(canonicalSpki(b));
}
