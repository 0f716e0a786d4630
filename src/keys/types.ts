/** What each type of key is called, and which types have parameters. */
import type { Key, KeyType, Parameters } from './model.ts';

/** Reports whether the value is a key rather than bare parameters. */
export function isKey(value: Key | Parameters): value is Key {
  if (value.type === 'dsa') return 'y' in value;
  return value.type !== 'ec' || 'point' in value;
}

/** Returns the parameters of a key, or undefined if its type has none. */
export function parametersOf(value: Key | Parameters): Parameters | undefined {
  if (value.type === 'dsa') return { type: 'dsa', p: value.p, q: value.q, g: value.g };
  if (value.type === 'ec') return { type: 'ec', curve: value.curve, explicit: value.explicit };
  return undefined;
}

/** Returns OpenSSL's name for the algorithm, such as RSA-PSS or Ed25519. */
export function algorithmName(value: Key | Parameters): string {
  if (value.type === 'rsa') return value.pss ? 'RSA-PSS' : 'RSA';
  if (value.type === 'dsa' || value.type === 'ec') return value.type.toUpperCase();
  return value.type === 'okp' ? value.curve : value.parameterSet;
}

/** Names a key for a message, as in "an RSA key". */
export function describeKey(key: Key | Parameters): string {
  return describeKeyType(key.type, algorithmName(key));
}

export function describeKeyType(type: KeyType, name = type.toUpperCase()): string {
  return `${type === 'dsa' ? 'a' : 'an'} ${name} key`;
}
