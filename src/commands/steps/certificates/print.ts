/** How the commands print the names, dates and keys of certificates, requests and CRLs. */
import { upperHex } from '../../../base/display.ts';
import { orUndefined } from '../../../base/errors.ts';
import { parseChoice } from '../../../base/values.ts';
import { decodeSpki, encodeSpki } from '../../../codecs/der/spki.ts';
import { armor } from '../../../codecs/pem/armor.ts';
import type { Certificate } from '../../../x509/certificate.ts';
import { forTerminal, parseNameStyle, type NameStyle } from '../../../x509/names/distinguished-text.ts';
import type { DateStyle } from '../../../x509/time.ts';
import type { Context } from '../../command.ts';
import { compatOf } from '../compat.ts';
import { DATE_STYLES } from './flags.ts';

/** Returns the style that -nameopt selects. On a terminal, control characters are escaped regardless of -nameopt. */
export function nameStyle({ nameopt }: { readonly nameopt?: readonly string[] }, context: Context): NameStyle {
  const style = parseNameStyle(nameopt ?? [compatOf(context).nameOptions]);
  return !style.has('esc_ctrl') && context.stdout.isTerminal() ? forTerminal(style) : style;
}

export function dateStyle({ dateopt }: { readonly dateopt?: string }): DateStyle {
  return parseChoice(dateopt?.toLowerCase() ?? 'rfc_822', DATE_STYLES, '-dateopt');
}

/** Returns the public key of a certificate or a request as a PEM block. */
export function publicKeyPem({ keyInfo }: Pick<Certificate, 'keyInfo'>): string {
  // A key whose algorithm tsl does not support is written unchanged.
  const key = orUndefined(() => decodeSpki(keyInfo));
  return armor({ label: 'PUBLIC KEY', bytes: key ? encodeSpki(key) : keyInfo }).toString('latin1');
}

/**
 * Returns the hex that -modulus prints, which is n for RSA and y for DSA, or undefined if the key's type is not in
 * `types`.
 */
export function modulusOf(
  { keyInfo }: Pick<Certificate, 'keyInfo'>,
  types: readonly ('rsa' | 'dsa')[],
): string | undefined {
  const key = decodeSpki(keyInfo);
  if ((key.type !== 'rsa' && key.type !== 'dsa') || !types.includes(key.type)) return undefined;
  return upperHex(key.type === 'rsa' ? key.n : key.y);
}
