/** How text from files and arguments is shown to a person. */
import { textOfByteString, type ByteString } from './byte-string.ts';

const MAX_QUOTE_LENGTH = 200;

/** Escapes the characters that could control a terminal or reorder a line. */
export function printable(text: string): string {
  if (!/[^ -~]/.test(text)) return text;
  return text.replace(/[\p{Cc}\p{Cf}\u2028\u2029]/gu, escaped);
}

/** Escapes text from a file or a server for a terminal, but keeps its lines and tabs. */
export function printableLines(text: ByteString): string {
  return textOfByteString(text).replace(/[^\n\t]+/g, printable);
}

function escaped(character: string): string {
  const code = character.codePointAt(0) ?? 0;
  return code < 0x100 ? `\\x${code.toString(16).padStart(2, '0')}` : `\\u{${code.toString(16)}}`;
}

/** Reports whether an argument is the text of a key, as when a script passes "$KEY" instead of a file name. */
export function looksLikeKeyText(text: string): boolean {
  // No key is this short, so ordinary names skip the patterns below.
  if (text.length < 60 && !text.includes('--')) return false;
  if (/---- ?(?:BEGIN|END)|"kty|DEK-Info|PuTTY-User-Key/.test(text)) return true;
  const compact = text.replace(/\\n|\s/g, '');
  if (/[^A-Za-z0-9+/=]/.test(compact)) return false;
  // In base64, DER starts with M. The smallest private key takes 64 characters.
  return compact.length >= (compact.startsWith('M') ? 60 : 150);
}

/** Formats a name or value for a message. The text is escaped, shortened, and withheld if it looks like a secret. */
export function shown(text: string): string {
  if (looksLikeKeyText(text)) return '(the text of a key)';
  const secret = /^pass:|pin-value=/.exec(text);
  const kept = text.slice(0, Math.min(MAX_QUOTE_LENGTH, secret ? secret.index + secret[0].length : Infinity));
  // A no-break space, as pasted from a web page, would look like an ordinary one.
  const visible = /[^ -~]/.test(kept) ? printable(kept).replace(/(?! )\p{Zs}/gu, escaped) : kept;
  return visible + (kept.length < text.length ? '...' : '');
}

/** Formats text for a message as `shown` does, in single quotes. */
export function quoted(text: string): string {
  return `'${shown(text)}'`;
}

export function capitalised(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** Joins items into a phrase, such as "a", "a or b" or "a, b or c". */
export function listed(items: readonly string[], conjunction: 'and' | 'or'): string {
  if (items.length < 2) return items.join('');
  return `${items.slice(0, -1).join(', ')} ${conjunction} ${items.slice(-1).join('')}`;
}

/** Returns two lower-case hex digits for each byte. */
export function hexPairs(bytes: Uint8Array): string[] {
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0'));
}

/** Formats bytes as upper-case hex with colons, such as "0A:1B". */
export function colonHex(bytes: Uint8Array): string {
  return hexPairs(bytes).join(':').toUpperCase();
}

/** Formats a number as `-modulus` prints it. */
export function upperHex(value: bigint): string {
  return value.toString(16).toUpperCase();
}

/** Decodes a byte string as UTF-8 and quotes it for a message. */
export function quotedBytes(text: ByteString): string {
  return quoted(textOfByteString(text));
}
