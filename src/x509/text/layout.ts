/** Layout functions that the parts of -text share. */
import { signedHex } from '../../asn1/text.ts';
import { hexPairs } from '../../base/display.ts';

const BYTES_PER_LINE = 18;

/**
 * Indents each non-empty line. It is only for text that tsl composed, since a line feed that came from a file would
 * gain a margin too.
 */
export function indented(lines: string, indent: number): string {
  return lines.replace(/^(?=.)/gm, ' '.repeat(indent));
}

/** Formats a signature or a unique ID as indented lines of colon-separated hex. */
export function hexBlock(bytes: Uint8Array, indent: number): string {
  const lines: string[] = [];
  for (let i = 0; i < bytes.length; i += BYTES_PER_LINE)
    lines.push(' '.repeat(indent) + hexPairs(bytes.subarray(i, i + BYTES_PER_LINE)).join(':'));
  return `${lines.join(':\n')}\n`;
}

/** Converts hex digits to upper case, and breaks the line with a backslash after every 35 bytes. */
export const wrappedHex = (digits: string): string => digits.toUpperCase().replace(/\w{70}(?=\w)/g, '$&\\\n');

export const serialText = (serial: bigint): string => wrappedHex(signedHex(serial));

/** Formats the bytes of an OCTET STRING as wrapped hex. As in OpenSSL, an empty one is shown as 0. */
export const octetsText = (bytes: Buffer): string => wrappedHex(bytes.toString('hex')) || '0';
