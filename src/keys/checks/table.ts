/** The table of consistency checks. A check returns a message for each failed relation, and none for a valid key. */
import { isPrivate, type DsaKey, type Key, type KeyOf, type KeyType } from '../model.ts';
import { dsaKeyRelations, dsaPrimeRelations, dsaSizeRelation } from './dsa.ts';
import { ecRelations } from './ec.ts';
import { okpRelations, postQuantumRelations } from './pairs.ts';
import { failures, type Relation } from './relation.ts';
import { rsaPrimeRelations, rsaRelations } from './rsa.ts';

/** A row lists the relations among the numbers of a key that need no primality test. */
const RELATIONS: { readonly [T in KeyType]: (key: KeyOf<T>) => Relation[] } = {
  rsa: rsaRelations,
  dsa: dsaKeyRelations,
  ec: ecRelations,
  okp: okpRelations,
  'ml-dsa': postQuantumRelations,
  'ml-kem': postQuantumRelations,
  'slh-dsa': postQuantumRelations,
};

const relationsOf = <T extends KeyType>(key: KeyOf<T> & { readonly type: T }): Relation[] => RELATIONS[key.type](key);

/** The primality tests are not in the table, so that a bundle which never runs them can leave out their thread. */
function primeRelationsOf(key: Key): Relation[] {
  if (key.type === 'rsa') return rsaPrimeRelations(key);
  return key.type === 'dsa' ? dsaPrimeRelations(key) : [];
}

/** Runs every check of `-check`, and also reports any flaw that was found when the key was read. */
export async function checkKey(key: Key): Promise<string[]> {
  const flaw = key.secret?.flaw;
  return [...(await failures([...primeRelationsOf(key), ...relationsOf(key)])), ...(flaw === undefined ? [] : [flaw])];
}

/** Checks that the numbers of a private key are consistent. It runs no primality test, so it is quick. */
export function checkArithmetic(key: Key): Promise<string[]> {
  return failures(isPrivate(key) ? relationsOf(key) : []);
}

/** Checks a DSA key together with its parameters. OpenSSL requires a minimum size of them, but not of the key alone. */
export async function checkDsaKey(key: DsaKey): Promise<string[]> {
  return [...(await checkKey(key)), ...(await failures([dsaSizeRelation(key)]))];
}
