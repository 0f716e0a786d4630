/** ML-DSA, ML-KEM and SLH-DSA keys in ASN.1, as OpenSSL 3.5 reads and writes them. */
import type { Algorithm } from '../../asn1/modules/common.ts';
import { unsupportedOid } from '../../asn1/oids.ts';
import * as asn from '../../asn1/schema.ts';
import { damaged, TslError } from '../../base/errors.ts';
import type { KeyOf, PostQuantumKey, Private } from '../../keys/model.ts';
import { postQuantumPublicKey } from '../../keys/post-quantum/public.ts';
import { parameterSetOf, parameterSetsOf, type ParameterSet } from '../../keys/post-quantum/sets.ts';
import { KEY_FORMS, type KeyForm, type KeyForms } from './forms.ts';
import { PUBLIC_KEY_MISMATCH, type KeyCodec } from './key-codec.ts';

/** Returns the codec for one of the three types. */
export function postQuantumCodec<T extends PostQuantumKey['type']>(type: T): KeyCodec<KeyOf<T>> {
  const find = ({ oid }: Algorithm): ParameterSet | undefined => parameterSetsOf(type).find((set) => set.oid === oid);
  const requireSet = (algorithm: Algorithm): ParameterSet => {
    const set = find(algorithm);
    if (!set) throw unsupportedOid('key algorithm', algorithm.oid);
    if (algorithm.parameters) throw damaged(`its ${set.name} key has parameters`);
    return set;
  };
  const codec: KeyCodec<PostQuantumKey> = {
    recognise: (algorithm) => find(algorithm)?.name,
    encodeAlgorithm: (key) => ({ oid: parameterSetOf(key).oid }),
    decodePublic: (algorithm, bits) => postQuantumPublicKey(requireSet(algorithm), bits),
    encodePublic: ({ publicKey }) => Buffer.from(publicKey),
    decodePrivate: (algorithm, octets) => decodePrivate(requireSet(algorithm), octets),
    encodePrivate,
  };
  return codec as KeyCodec<KeyOf<T>>;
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
  if (key.type === 'slh-dsa') return Buffer.from(key.secret.privateKey);
  const encoded = (forms[key.type] ?? KEY_FORMS).map((form) => encodeForm(key, form)).find((bytes) => bytes);
  if (encoded) return encoded;
  const hint = 'its file held only the expanded key, from which the seed cannot be recovered; priv-only can be written';
  throw new TslError('unsupported', `the ${key.parameterSet} key has no seed`, hint);
}

/** Returns undefined if the form needs the seed, and the key has none. */
function encodeForm({ publicKey, secret }: Private<PostQuantumKey>, form: KeyForm): Buffer | undefined {
  const expandedKey = Buffer.from(secret.privateKey);
  const seed = secret.seed && Buffer.from(secret.seed);
  switch (form) {
    case 'seed-priv':
      return seed && asn.encode(PRIVATE_KEY, { kind: 'both', seed, expandedKey });
    case 'priv-only':
      return asn.encode(PRIVATE_KEY, { kind: 'expandedKey', expandedKey });
    case 'seed-only':
      return seed && asn.encode(PRIVATE_KEY, { kind: 'seed', seed });
    case 'oqskeypair':
      return asn.encode(PRIVATE_KEY, { kind: 'expandedKey', expandedKey: Buffer.concat([expandedKey, publicKey]) });
    case 'bare-priv':
      return expandedKey;
    case 'bare-seed':
      return seed;
  }
}
