/** Where the manuals and OpenSSL 3 disagree, TSL_COMPAT chooses from this table. */
import { quoted } from '../../base/display.ts';
import { usageError } from '../../base/errors.ts';
import type { Host } from '../../io/host.ts';

interface Compat {
  /** The structure in which `rsa` writes a private key. */
  readonly rsa: 'traditional' | 'pkcs8';
  /** The same for genrsa, gendsa and dsaparam -genkey. */
  readonly generated: 'traditional' | 'pkcs8';
  /** Of PBKDF2, for a new PKCS#8 file. */
  readonly iterations: number;
  readonly saltLength: number;
}

export const OPENSSL_ITERATIONS = 2048;
export const OPENSSL_DERIVATION = { iterations: OPENSSL_ITERATIONS, saltLength: 8 };
export const DEFAULT_DERIVATION = { iterations: 600_000, saltLength: 16 };

const TABLE = new Map<string, Compat>([
  ['', { rsa: 'traditional', generated: 'pkcs8', ...DEFAULT_DERIVATION }],
  ['1', { rsa: 'traditional', generated: 'traditional', ...OPENSSL_DERIVATION }],
  ['3', { rsa: 'pkcs8', generated: 'pkcs8', ...OPENSSL_DERIVATION }],
]);

export function compatOf({ env, program }: Host): Compat {
  const setting = env.TSL_COMPAT ?? '';
  const compat = TABLE.get(setting === '' && program === 'openssl' ? '3' : setting);
  if (!compat) throw usageError(`TSL_COMPAT must be 1, 3 or unset, not ${quoted(setting)}`);
  return compat;
}
