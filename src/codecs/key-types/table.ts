/** The ASN.1 codec of each key type, used for SubjectPublicKeyInfo, PKCS#8 and the traditional structures. */
import type { Algorithm } from '../../asn1/modules/common.ts';
import { unsupportedOid } from '../../asn1/oids.ts';
import type { Key, KeyOf, KeyType } from '../../keys/model.ts';
import { DSA_CODEC } from './dsa.ts';
import { EC_CODEC } from './ec.ts';
import type { KeyCodec } from './key-codec.ts';
import { OKP_CODEC } from './okp.ts';
import { postQuantumCodec } from './post-quantum.ts';
import { RSA_CODEC } from './rsa.ts';

const KEY_CODECS: { readonly [T in KeyType]: KeyCodec<KeyOf<T>> } = {
  rsa: RSA_CODEC,
  dsa: DSA_CODEC,
  ec: EC_CODEC,
  okp: OKP_CODEC,
  'ml-dsa': postQuantumCodec('ml-dsa'),
  'ml-kem': postQuantumCodec('ml-kem'),
  'slh-dsa': postQuantumCodec('slh-dsa'),
};

export function codecOfKey(key: Key): KeyCodec<Key> {
  return KEY_CODECS[key.type];
}

/** Finds the codec and the name of keys with this AlgorithmIdentifier, and throws if tsl lacks the algorithm. */
export function recogniseAlgorithm(algorithm: Algorithm): { readonly codec: KeyCodec<Key>; readonly name: string } {
  for (const codec of Object.values<KeyCodec<Key>>(KEY_CODECS)) {
    const name = codec.recognise(algorithm);
    if (name) return { codec, name };
  }
  throw unsupportedOid('key algorithm', algorithm.oid);
}

export function hasTraditionalStructure(key: Key): boolean {
  return 'encodeTraditional' in codecOfKey(key);
}
