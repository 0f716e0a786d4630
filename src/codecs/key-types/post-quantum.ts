/** ML-DSA, ML-KEM and SLH-DSA keys in ASN.1, as OpenSSL 3.5 reads and writes them. */
import type { Algorithm } from '../../asn1/modules/common.ts';
import * as asn from '../../asn1/schema.ts';
import { damaged, TslError } from '../../base/errors.ts';
import type { KeyOf, PostQuantumKey, Private } from '../../keys/model.ts';
import { postQuantumPublicKey } from '../../keys/post-quantum/public.ts';
import {
  parameterSetNamed,
  parameterSetsOf,
  type ParameterSet,
  type PostQuantumName,
} from '../../keys/post-quantum/sets.ts';
import { KEY_FORMS, type KeyForm, type KeyForms } from './forms.ts';
import { PUBLIC_KEY_MISMATCH, type KeyCodec } from './key-codec.ts';

/** Returns the codec for one of the three types. */
export function postQuantumCodec<T extends PostQuantumKey['type']>(type: T): KeyCodec<KeyOf<T>, PostQuantumName> {
  return {
    recognise: ({ oid }) => parameterSetsOf(type).find((set) => set.oid === oid)?.name,
    encodeAlgorithm: ({ parameterSet }: PostQuantumKey) => ({ oid: parameterSetNamed(parameterSet).oid }),
    decodePublic: (algorithm, bits, name) => postQuantumPublicKey(checkedSet(name, algorithm), bits) as KeyOf<T>,
    encodePublic: ({ publicKey }: PostQuantumKey) => Buffer.from(publicKey),
    decodePrivate: (algorithm, octets, name) => decodePrivate(checkedSet(name, algorithm), octets),
    encodePrivate,
  };
}

function checkedSet(name: PostQuantumName, { parameters }: Algorithm): ParameterSet {
  if (parameters) throw damaged(`its ${name} key has parameters`);
  return parameterSetNamed(name);
}

/** ML-DSA-PrivateKey and ML-KEM-PrivateKey are this CHOICE. */
const PRIVATE_KEY = asn.choice({
  seed: asn.named('seed', asn.implicit(0, asn.octetString)),
  expandedKey: asn.named('expandedKey', asn.octetString),
  both: asn.sequence({ seed: asn.octetString, expandedKey: asn.octetString }),
});

/** No form with ASN.1 has the length of one without, so the length tells the bare forms apart. */
async function decodePrivate(set: ParameterSet, octets: Buffer): Promise<PostQuantumKey> {
  const { keyFromBoth, keyFromPrivateKey, keyFromSeed } = await import('../../keys/post-quantum/private.ts');
  if (set.type === 'slh-dsa' || octets.length === set.privateLength) return keyFromPrivateKey(set, octets);
  if (octets.length === set.seedLength) return keyFromSeed(set, octets);
  const stored = asn.decode(PRIVATE_KEY, octets);
  if (stored.kind === 'seed') return keyFromSeed(set, stored.seed);
  if (stored.kind === 'both') return keyFromBoth(set, stored.seed, stored.expandedKey);
  if (stored.expandedKey.length !== set.privateLength + set.publicLength)
    return keyFromPrivateKey(set, stored.expandedKey);
  const key = await keyFromPrivateKey(set, stored.expandedKey.subarray(0, set.privateLength));
  if (stored.expandedKey.subarray(set.privateLength).equals(key.publicKey)) return key;
  throw damaged(PUBLIC_KEY_MISMATCH);
}

function encodePrivate(key: Private<PostQuantumKey>, forms: KeyForms = {}): Buffer {
  const expandedKey = Buffer.from(key.secret.privateKey);
  if (key.type === 'slh-dsa') return expandedKey;
  const seed = key.secret.seed && Buffer.from(key.secret.seed);
  const withPublicKey = Buffer.concat([expandedKey, key.publicKey]);
  // A form that needs the seed is undefined if the key has none.
  const encodings: Record<KeyForm, Buffer | undefined> = {
    'seed-priv': seed && asn.encode(PRIVATE_KEY, { kind: 'both', seed, expandedKey }),
    'priv-only': asn.encode(PRIVATE_KEY, { kind: 'expandedKey', expandedKey }),
    'seed-only': seed && asn.encode(PRIVATE_KEY, { kind: 'seed', seed }),
    oqskeypair: asn.encode(PRIVATE_KEY, { kind: 'expandedKey', expandedKey: withPublicKey }),
    'bare-priv': expandedKey,
    'bare-seed': seed,
  };
  const encoded = (forms[key.type] ?? KEY_FORMS).map((form) => encodings[form]).find((bytes) => bytes);
  if (encoded) return encoded;
  const hint = 'its file held only the expanded key, from which the seed cannot be recovered; priv-only can be written';
  throw new TslError('unsupported', `the ${key.parameterSet} key has no seed`, hint);
}
