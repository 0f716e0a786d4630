/** The layout of a key's numbers and bytes in `-text`. Trailing spaces match OpenSSL's output. */
import { toSignedBytes } from '../../base/bigint.ts';
import { hexPairs } from '../../base/display.ts';
import type { Key } from '../model.ts';

const KEY_BYTES_PER_LINE = 15;

export const keyTitle = ({ secret }: Key): string => (secret ? 'Private-Key' : 'Public-Key');

/**
 * Formats a number after its label: on the same line if it fits in 64 bits, and otherwise as rows of hex bytes. Nothing
 * is printed for a number that is absent.
 */
export function labelledNumber(label: string, value: bigint | undefined): string {
  if (value === undefined) return '';
  if (value === 0n) return `${label} 0\n`;
  return value < 2n ** 64n
    ? `${label} ${value} (0x${value.toString(16)})\n`
    : labelledBytes(label, toSignedBytes(value));
}

/** Formats bytes as indented rows of hex below their label, unless they are absent. */
export function labelledBytes(label: string, value: Uint8Array | undefined): string {
  return value ? `${label}\n${hexBlock(value, 4, KEY_BYTES_PER_LINE)}` : '';
}

/** Formats bytes as indented lines of colon-separated hex. The default width is that of a signature or a unique ID. */
export function hexBlock(bytes: Uint8Array, indent: number, bytesPerLine = 18): string {
  const lines: string[] = [];
  for (let i = 0; i < bytes.length; i += bytesPerLine)
    lines.push(' '.repeat(indent) + hexPairs(bytes.subarray(i, i + bytesPerLine)).join(':'));
  return `${lines.join(':\n')}\n`;
}
