import { TslError } from '../../../base/errors.ts';
import type { Key } from '../../../keys/model.ts';

/**
 * Throws unless the key passes its checks. The message starts with `prefix`, such as "RSA key not ok", which scripts
 * match.
 */
export async function requireValidKey(key: Key, prefix: string): Promise<void> {
  const { checkKey } = await import('../../../keys/checks/table.ts');
  requireNoFailures(await checkKey(key), prefix);
}

/** Throws an error that lists the failed checks after `prefix`, if there are any. */
export function requireNoFailures(failures: readonly string[], prefix: string): void {
  if (failures.length > 0) throw new TslError('invalid-key', `${prefix}: ${failures.join('; ')}`);
}
