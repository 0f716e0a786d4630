/**
 * Byte strings. OpenSSL treats names, configurations and PEM as bytes in no particular encoding, and prints them back
 * unchanged. tsl holds such bytes in a string, one to a character, so that patterns and templates work on them. Their
 * type keeps ordinary text, such as an argument, from being passed in their place without a conversion.
 */

declare const brand: unique symbol;

/** A ByteString holds one byte in each character. Any substring of it is a ByteString too. */
export type ByteString = {
  readonly [brand]: true;
  slice(start?: number, end?: number): ByteString;
  split(separator: string | RegExp, limit?: number): ByteString[];
  replace(pattern: string | RegExp, replacement: string): ByteString;
} & string;

export function toByteString(bytes: Buffer, start?: number, end?: number): ByteString {
  return bytes.toString('latin1', start, end) as ByteString;
}

/** Casts a string to a ByteString. The string must have been composed only of byte strings and ASCII. */
export function asByteString(composed: string): ByteString {
  return composed as ByteString;
}

/** Encodes text as UTF-8. */
export function byteStringOfText(text: string): ByteString {
  return toByteString(Buffer.from(text));
}

/** Decodes a byte string as UTF-8, which is how it is shown to a person or used as a path. */
export function textOfByteString(bytes: ByteString): string {
  return Buffer.from(bytes, 'latin1').toString();
}

export const NO_BYTES = asByteString('');
