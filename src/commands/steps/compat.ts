/** The defaults on which the manuals and OpenSSL 3 disagree. TSL_COMPAT selects one set of them. */
import { quoted } from '../../base/display.ts';
import { usageError } from '../../base/errors.ts';
import type { Host } from '../../io/host.ts';

interface Compat {
  /** The `rsa` command writes a private key in this structure. */
  readonly rsa: 'traditional' | 'pkcs8';
  /** `genrsa`, `gendsa` and `dsaparam -genkey` write a new private key in this structure. */
  readonly generated: 'traditional' | 'pkcs8';
  /** PBKDF2 uses this many iterations for a new PKCS#8 file. */
  readonly iterations: number;
  readonly saltLength: number;
}

export const OPENSSL_ITERATIONS = 2048;
export const OPENSSL_DERIVATION = { iterations: OPENSSL_ITERATIONS, saltLength: 8 };
export const DEFAULT_DERIVATION = { iterations: 600_000, saltLength: 16 };

const COMPAT_MODES = new Map<string, Compat>([
  ['', { rsa: 'traditional', generated: 'pkcs8', ...DEFAULT_DERIVATION }],
  ['1', { rsa: 'traditional', generated: 'traditional', ...OPENSSL_DERIVATION }],
  ['3', { rsa: 'pkcs8', generated: 'pkcs8', ...OPENSSL_DERIVATION }],
]);

/**
 * Returns the defaults that TSL_COMPAT selects. If it is unset and tsl runs under the name `openssl`, those of OpenSSL
 * 3 apply.
 */
export function compatOf({ env, program }: Host): Compat {
  const setting = env.TSL_COMPAT ?? '';
  const compat = COMPAT_MODES.get(setting === '' && program === 'openssl' ? '3' : setting);
  if (!compat) throw usageError(`TSL_COMPAT must be 1, 3 or unset, not ${quoted(setting)}`);
  return compat;
}
