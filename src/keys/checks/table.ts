/** The table of consistency checks. A check returns a message for each failed relation, and none for a valid key. */
import { isPrivate, type DsaKey, type Key, type KeyOf, type KeyType } from '../model.ts';
import { DSA_CHECKS, dsaSizeRelation } from './dsa.ts';
import { EC_CHECKS } from './ec.ts';
import { OKP_CHECKS, POST_QUANTUM_CHECKS } from './pairs.ts';
import { failures, type KeyChecks, type SecretPrimalityTest } from './relation.ts';
import { RSA_CHECKS } from './rsa.ts';

const CHECKS: { readonly [T in KeyType]: KeyChecks<KeyOf<T>> } = {
  rsa: RSA_CHECKS,
  dsa: DSA_CHECKS,
  ec: EC_CHECKS,
  okp: OKP_CHECKS,
  'ml-dsa': POST_QUANTUM_CHECKS,
  'ml-kem': POST_QUANTUM_CHECKS,
  'slh-dsa': POST_QUANTUM_CHECKS,
};

const checksOf = (key: Key): KeyChecks<Key> => CHECKS[key.type];

const testSecrets: SecretPrimalityTest = async (candidates) =>
  (await import('../../math/secret-factors.ts')).areSecretPrimes(candidates);

/** Runs every check of `-check`, and also reports any flaw that was found when the key was read. */
export async function checkKey(key: Key): Promise<string[]> {
  const flaw = key.secret?.flaw;
  return [...(await failures(checksOf(key).all(key, testSecrets))), ...(flaw === undefined ? [] : [flaw])];
}

/** Checks that the numbers of a private key are consistent. It runs no primality test, so it is quick. */
export function checkArithmetic(key: Key): Promise<string[]> {
  return failures(isPrivate(key) ? checksOf(key).arithmetic(key) : []);
}

/** Checks a DSA key together with its parameters. OpenSSL requires a minimum size of them, but not of the key alone. */
export async function checkDsaKey(key: DsaKey): Promise<string[]> {
  return [...(await checkKey(key)), ...(await failures([dsaSizeRelation(key)]))];
}
