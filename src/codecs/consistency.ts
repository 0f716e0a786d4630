import { TslError } from '../base/errors.ts';
import { checkArithmetic } from '../keys/checks/table.ts';
import type { Key } from '../keys/model.ts';

/**
 * Returns the key, and throws unless its numbers are consistent. The check applies to reading and writing the formats
 * that OpenSSL lacks, and to a key under the wrong PEM label. In OpenSSL's own formats, tsl accepts a broken key unless
 * -check is given, because OpenSSL does. The other formats have no such behaviour to match.
 */
export async function requireConsistent(key: Key): Promise<Key> {
  requirePassed(await checkArithmetic(key));
  return key;
}

/** Throws an error that names the first failed check, if there is one. */
export function requirePassed([failure]: readonly string[]): void {
  if (failure !== undefined) throw new TslError('invalid-key', `the key is damaged: ${failure}`);
}
