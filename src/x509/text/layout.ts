/** Layout functions that the parts of -text share. */
import { signedHex } from '../../asn1/text.ts';

/**
 * Indents each non-empty line. It is only for text that tsl composed, since a line feed that came from a file would
 * gain a margin too.
 */
export function indented(lines: string, indent: number): string {
  return lines.replace(/^(?=.)/gm, ' '.repeat(indent));
}

/** Converts hex digits to upper case, and breaks the line with a backslash after every 35 bytes. */
const wrappedHex = (digits: string): string => digits.toUpperCase().replace(/\w{70}(?=\w)/g, '$&\\\n');

export const serialText = (serial: bigint): string => wrappedHex(signedHex(serial));

/** Formats the bytes of an OCTET STRING as wrapped hex. As in OpenSSL, an empty one is shown as 0. */
export const octetsText = (bytes: Buffer): string => wrappedHex(bytes.toString('hex')) || '0';
