import { TslError } from '../../../base/errors.ts';
import type { Key } from '../../../keys/model.ts';

/** `verdict` is the phrase that scripts match, such as "RSA key not ok". */
export async function requireValidKey(key: Key, verdict: string): Promise<void> {
  const { checkKey } = await import('../../../keys/checks/table.ts');
  requireNoFailures(await checkKey(key), verdict);
}

export function requireNoFailures(failures: readonly string[], verdict: string): void {
  if (failures.length > 0) throw new TslError('invalid-key', `${verdict}: ${failures.join('; ')}`);
}
