/** Ed25519, Ed448, X25519 and X448 keys as `-text` prints them. */
import type { OkpKey } from '../model.ts';
import { keyTitle, labelledBytes } from './layout.ts';

export function okpKeyText(key: OkpKey): string {
  const secret = labelledBytes('priv:', key.secret?.privateKey);
  return `${key.curve.toUpperCase()} ${keyTitle(key)}:\n${secret}${labelledBytes('pub:', key.publicKey)}`;
}
