/** The table of consistency checks. A check returns the relations that fail, in words, and so none for a sound key. */
import { isPrivate, type DsaKey, type Key, type KeyOf, type KeyType } from '../model.ts';
import { DSA_CHECKS, dsaSizeRelation } from './dsa.ts';
import { EC_CHECKS } from './ec.ts';
import { OKP_CHECKS } from './okp.ts';
import { failures, type KeyChecks } from './relation.ts';
import { RSA_CHECKS } from './rsa.ts';

const CHECKS: { readonly [T in KeyType]: KeyChecks<KeyOf<T>> } = {
  rsa: RSA_CHECKS,
  dsa: DSA_CHECKS,
  ec: EC_CHECKS,
  okp: OKP_CHECKS,
};

const checksOf = (key: Key): KeyChecks<Key> => CHECKS[key.type];

export async function checkKey(key: Key): Promise<string[]> {
  const flaw = key.secret?.flaw;
  return [...(await failures(checksOf(key).all(key))), ...(flaw === undefined ? [] : [flaw])];
}

/** Checks that the numbers of a private key fit together. It tests no primes, so it is quick. */
export function checkArithmetic(key: Key): Promise<string[]> {
  return failures(isPrivate(key) ? checksOf(key).arithmetic(key) : []);
}

/** A key together with its parameters, which OpenSSL holds to a size that it does not ask of the key alone. */
export async function checkDsaKey(key: DsaKey): Promise<string[]> {
  return [...(await checkKey(key)), ...(await failures([dsaSizeRelation(key)]))];
}
