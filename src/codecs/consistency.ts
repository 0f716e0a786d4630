import { TslError } from '../base/errors.ts';
import { checkArithmetic } from '../keys/checks/table.ts';
import type { Key } from '../keys/model.ts';

/**
 * For the formats that OpenSSL lacks, in both directions, and for a key under the label of another. In OpenSSL's
 * formats a broken key passes until -check, as it does there; the others have no such custom to keep.
 */
export async function requireConsistent(key: Key): Promise<Key> {
  const [failure] = await checkArithmetic(key);
  if (failure !== undefined) throw new TslError('invalid-key', `the key is damaged: ${failure}`);
  return key;
}
