/** Reports on what a file holds. */
import type { Report } from '../inspect/report.ts';
import { PASSPHRASE, requireOptions } from './arguments.ts';
import { bytesOfInput, withPathHint } from './input.ts';
import { unlockerOf } from './passphrase.ts';
import type { Abortable, Bytes, Passphrase } from './types.ts';

/** Says what each item of a file is, as `tsl inspect -json` does. No report holds a secret. */
export async function inspect(
  /** The input is the contents of a file, a KeyObject, a CryptoKey or a JWK. */
  input: Bytes | object,
  options: Abortable & {
    /** Without it, an encrypted item is reported as locked. */
    readonly passphrase?: Passphrase;
  } = {},
): Promise<Report[]> {
  requireOptions(options, { passphrase: PASSPHRASE });
  const bytes = bytesOfInput(input);
  const { passphrase } = options;
  const { examineItems } = await import('../inspect/items.ts');
  const unlocker = passphrase === undefined ? undefined : unlockerOf(passphrase);
  const findings = await examineItems(bytes, { unlocker, now: Date.now() }).catch(withPathHint(input));
  return findings.map(({ report }) => report);
}
