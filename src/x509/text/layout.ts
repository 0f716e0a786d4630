/** What the parts of -text share. */
import { signedHex } from '../../asn1/text.ts';
import { hexPairs } from '../../base/display.ts';

const BYTES_PER_LINE = 18;

/** For lines that tsl composed: a line feed from a file would gain a margin too. */
export function indented(lines: string, indent: number): string {
  return lines.replace(/^(?=.)/gm, ' '.repeat(indent));
}

/** A signature or a unique ID. */
export function hexBlock(bytes: Uint8Array, indent: number): string {
  const lines: string[] = [];
  for (let i = 0; i < bytes.length; i += BYTES_PER_LINE)
    lines.push(' '.repeat(indent) + hexPairs(bytes.subarray(i, i + BYTES_PER_LINE)).join(':'));
  return `${lines.join(':\n')}\n`;
}

/** "0A1B", which a backslash continues after every 35 bytes. */
export const wrappedHex = (digits: string): string => digits.toUpperCase().replace(/\w{70}(?=\w)/g, '$&\\\n');

export const serialText = (serial: bigint): string => wrappedHex(signedHex(serial));
