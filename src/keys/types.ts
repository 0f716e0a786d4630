/** The table of key types: what each is called, and whether its keys have parameters. */
import type { Key, KeyType, Parameters } from './model.ts';

interface KeyTypeInfo<V extends Key | Parameters> {
  /** The article goes before the algorithm's name in a sentence. */
  readonly article: 'a' | 'an';
  /** Returns OpenSSL's name for the algorithm. */
  name(value: V): string;
  /** Only types whose keys share parameters have this entry. `publicField` is in a key but not in parameters. */
  readonly parameters?: { readonly publicField: string; of(value: V): Parameters };
}

const KEY_TYPES: { readonly [T in KeyType]: KeyTypeInfo<Extract<Key | Parameters, { type: T }>> } = {
  rsa: { article: 'an', name: ({ pss }) => (pss ? 'RSA-PSS' : 'RSA') },
  dsa: {
    article: 'a',
    name: () => 'DSA',
    parameters: { publicField: 'y', of: ({ type, p, q, g }) => ({ type, p, q, g }) },
  },
  ec: {
    article: 'an',
    name: () => 'EC',
    parameters: { publicField: 'point', of: ({ type, curve, explicit }) => ({ type, curve, explicit }) },
  },
  okp: { article: 'an', name: ({ curve }) => curve },
  'ml-dsa': { article: 'an', name: ({ parameterSet }) => parameterSet },
  'ml-kem': { article: 'an', name: ({ parameterSet }) => parameterSet },
  'slh-dsa': { article: 'an', name: ({ parameterSet }) => parameterSet },
};

const infoOf = (type: KeyType): KeyTypeInfo<Key | Parameters> => KEY_TYPES[type];

/** Reports whether the value is a key rather than bare parameters. */
export function isKey(value: Key | Parameters): value is Key {
  const { parameters } = infoOf(value.type);
  return !parameters || parameters.publicField in value;
}

/** Returns the parameters of a key, or undefined if its type has none. */
export function parametersOf(value: Key | Parameters): Parameters | undefined {
  return infoOf(value.type).parameters?.of(value);
}

/** Returns OpenSSL's name for the algorithm, such as RSA-PSS or Ed25519. */
export function algorithmName(value: Key | Parameters): string {
  return infoOf(value.type).name(value);
}

/** Names a key for a message, as in "an RSA key". */
export function describeKey(key: Key): string {
  return describeKeyType(key.type, algorithmName(key));
}

export function describeKeyType(type: KeyType, name = type.toUpperCase()): string {
  return `${infoOf(type).article} ${name} key`;
}
