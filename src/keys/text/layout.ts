/** The layout of a key's numbers and bytes in `-text`. Trailing spaces match OpenSSL's output. */
import { toSignedBytes } from '../../base/bigint.ts';
import { hexPairs } from '../../base/display.ts';
import type { Key } from '../model.ts';

const BYTES_PER_LINE = 15;

export const keyTitle = ({ secret }: Key): string => (secret ? 'Private-Key' : 'Public-Key');

/** Formats a number after its label: on the same line if it fits in 64 bits, and otherwise as rows of hex bytes. */
export function labelledNumber(label: string, value: bigint): string {
  if (value === 0n) return `${label} 0\n`;
  return value < 2n ** 64n
    ? `${label} ${value} (0x${value.toString(16)})\n`
    : labelledBytes(label, toSignedBytes(value));
}

/** Formats bytes as indented rows of hex below their label. */
export function labelledBytes(label: string, value: Uint8Array): string {
  const lines: string[] = [];
  for (let i = 0; i < value.length; i += BYTES_PER_LINE) {
    lines.push(`    ${hexPairs(value.subarray(i, i + BYTES_PER_LINE)).join(':')}`);
  }
  return `${label}\n${lines.join(':\n')}\n`;
}
