/** How text from files and arguments is shown to a person. */
import { textOfByteString, type ByteString } from './byte-string.ts';

const LONGEST_QUOTE = 200;

/** Escapes whatever could steer a terminal or reorder a line. */
export function printable(text: string): string {
  if (!/[^ -~]/.test(text)) return text;
  return text.replace(/[\p{Cc}\p{Cf}\u2028\u2029]/gu, (character) => {
    const code = character.codePointAt(0) ?? 0;
    return code < 0x100 ? `\\x${code.toString(16).padStart(2, '0')}` : `\\u{${code.toString(16)}}`;
  });
}

/** Whether an argument is a key itself, as when a script says "$KEY" where a file name belongs. */
export function looksLikeKeyText(text: string): boolean {
  // No key is shorter, and this spares every ordinary name the patterns.
  if (text.length < 60 && !text.includes('--')) return false;
  if (/---- ?(?:BEGIN|END)|"kty|DEK-Info|PuTTY-User-Key/.test(text)) return true;
  const squeezed = text.replace(/\\n|\s/g, '');
  if (/[^A-Za-z0-9+/=]/.test(squeezed)) return false;
  // In base64, DER starts with M. The smallest private key takes 64 characters.
  return squeezed.length >= (squeezed.startsWith('M') ? 60 : 150);
}

/** A name or value for a message: escaped, shortened, and withheld where it looks like a secret. */
export function shown(text: string): string {
  if (looksLikeKeyText(text)) return '(the text of a key)';
  const secret = /^pass:|pin-value=/.exec(text);
  const kept = text.slice(0, Math.min(LONGEST_QUOTE, secret ? secret.index + secret[0].length : Infinity));
  return printable(kept) + (kept.length < text.length ? '...' : '');
}

export function quoted(text: string): string {
  return `'${shown(text)}'`;
}

export function capitalised(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** "a", "a or b", "a, b or c". */
export function listed(items: readonly string[], conjunction: 'and' | 'or'): string {
  if (items.length < 2) return items.join('');
  return `${items.slice(0, -1).join(', ')} ${conjunction} ${items.slice(-1).join('')}`;
}

/** Each byte as two lower-case hex digits. */
export function hexPairs(bytes: Uint8Array): string[] {
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0'));
}

/** "0A:1B". */
export function colonHex(bytes: Uint8Array): string {
  return hexPairs(bytes).join(':').toUpperCase();
}

/** A number as `-modulus` prints it. */
export function upperHex(value: bigint): string {
  return value.toString(16).toUpperCase();
}

/** Quotes a byte string for a message, as the text that its UTF-8 spells. */
export function quotedBytes(text: ByteString): string {
  return quoted(textOfByteString(text));
}
