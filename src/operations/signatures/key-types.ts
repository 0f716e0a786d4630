/** The table of key types for signatures. */
import { bitLength } from '../../base/bigint.ts';
import { TslError } from '../../base/errors.ts';
import { ecCurve, OKP_CURVES } from '../../keys/curves.ts';
import type { Key, KeyOf, KeyType, PostQuantumKey, Private } from '../../keys/model.ts';
import { parameterSetNamed, parameterSetsOf } from '../../keys/post-quantum/sets.ts';
import { algorithmName, describeKey } from '../../keys/types.ts';
import type { SignatureScheme } from './model.ts';
import { DSA_MODULI, modulusStrength, RSA_MODULI } from './strength.ts';

/** A PureAlgorithm, such as EdDSA, signs a whole message and lets the user choose no digest. */
export interface PureAlgorithm {
  /** The name is the one that `algorithmName` returns for the algorithm's keys. */
  readonly name: string;
  readonly oid: string;
  readonly securityBits: number;
}

interface SignatureType<K extends Key> {
  /** Only a type that never signs with a digest has this list. A key whose algorithm is not in it cannot sign. */
  readonly pureAlgorithms?: readonly PureAlgorithm[];
  /** Estimates the key's strength, as OpenSSL's security levels count it. */
  securityBits(key: K): number;
  /** Signs a whole message. Only a type that node:crypto may lack needs this. */
  signMessage?(key: Private<K>, scheme: SignatureScheme, message: Buffer): Promise<Buffer>;
  verifyMessage?(key: K, scheme: SignatureScheme, message: Buffer, signature: Buffer): Promise<boolean>;
}

const SIGNATURE_TYPES: { readonly [T in KeyType]: SignatureType<KeyOf<T>> } = {
  rsa: { securityBits: ({ n }) => modulusStrength(RSA_MODULI, n) },
  dsa: { securityBits: ({ p, q }) => Math.min(modulusStrength(DSA_MODULI, p), bitLength(q) / 2) },
  ec: { securityBits: ({ curve }) => ecCurve(curve).bits / 2 },
  okp: {
    pureAlgorithms: [
      { name: 'Ed25519', oid: OKP_CURVES.Ed25519.oid, securityBits: 128 },
      { name: 'Ed448', oid: OKP_CURVES.Ed448.oid, securityBits: 224 },
    ],
    securityBits: ({ curve }) => (curve.endsWith('448') ? 224 : 128),
  },
  'ml-dsa': postQuantumSignatures('ml-dsa'),
  'ml-kem': { pureAlgorithms: [], securityBits: (key) => parameterSetNamed(key.parameterSet).securityBits },
  'slh-dsa': postQuantumSignatures('slh-dsa'),
};

function postQuantumSignatures(type: 'ml-dsa' | 'slh-dsa'): SignatureType<PostQuantumKey> {
  return {
    pureAlgorithms: parameterSetsOf(type),
    securityBits: (key) => parameterSetNamed(key.parameterSet).securityBits,
    signMessage: async (...given) => (await import('./post-quantum.ts')).postQuantumSign(...given),
    verifyMessage: async (...given) => (await import('./post-quantum.ts')).postQuantumVerify(...given),
  };
}

export const PURE_ALGORITHMS = Object.values(SIGNATURE_TYPES).flatMap(({ pureAlgorithms = [] }) => pureAlgorithms);

/** Returns the table's row for the key's type. */
export function signatureTypeOf(key: Key): SignatureType<Key> {
  return SIGNATURE_TYPES[key.type];
}

/** Reports whether a signature with this key is made over a digest of the user's choice. */
export function signsWithDigest(key: Key): boolean {
  return !signatureTypeOf(key).pureAlgorithms;
}

/** Returns the algorithm of a key that does not sign with a digest, and throws if it cannot sign at all. */
export function requirePureAlgorithm(key: Key): PureAlgorithm {
  const algorithm = PURE_ALGORITHMS.find(({ name }) => name === algorithmName(key));
  if (algorithm) return algorithm;
  const use = key.type === 'ml-kem' ? 'key encapsulation' : 'key agreement';
  throw new TslError('unsupported', `${describeKey(key)} is for ${use}, and cannot sign`);
}
