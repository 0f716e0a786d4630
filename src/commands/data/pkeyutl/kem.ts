/** `pkeyutl -encap` and `-decap`. */
import { usageError } from '../../../base/errors.ts';
import { Settings } from '../../../base/values.ts';
import { isSameDestination } from '../../../io/destination.ts';
import type { Key } from '../../../keys/model.ts';
import { decapsulate, encapsulate } from '../../../operations/encapsulation.ts';
import type { Context } from '../../command.ts';
import { readData, resultOutput, type FileOptions } from './files.ts';

interface KemFlags extends FileOptions {
  readonly secret?: string;
  readonly pkeyopt?: readonly string[];
}

export async function runKem(key: Key, options: KemFlags, context: Context): Promise<number> {
  const { out, secret: secretPath } = options;
  new Settings('-pkeyopt', options.pkeyopt).finish('key encapsulation');
  if (!options.encap) {
    if (out !== undefined && secretPath !== undefined) throw usageError('-decap has one result: give -secret or -out');
    const secret = await decapsulate(key, readData(options, context));
    return resultOutput(secret, true, { ...options, out: secretPath ?? out }, context).commit();
  }
  if (secretPath === undefined) throw usageError('-encap needs -secret, to name a file for the shared secret');
  if (isSameDestination(secretPath, out, context)) throw usageError('the file of -secret is that of -out');
  const { ciphertext, secret } = await encapsulate(key);
  const secretOutput = resultOutput(secret, true, { out: secretPath }, context);
  return secretOutput.commit(0, [resultOutput(ciphertext, false, options, context)]);
}
