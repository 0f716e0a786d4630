/** How `-text` lays out the numbers and bytes of a key. Trailing spaces are OpenSSL's too. */
import { toSignedBytes } from '../../base/bigint.ts';
import { hexPairs } from '../../base/display.ts';
import type { Key } from '../model.ts';

const BYTES_PER_LINE = 15;

export const keyTitle = ({ secret }: Key): string => (secret ? 'Private-Key' : 'Public-Key');

/** A number that fits a machine word stays on its label's line. */
export function labelledNumber(label: string, value: bigint): string {
  if (value === 0n) return `${label} 0\n`;
  return value < 2n ** 64n
    ? `${label} ${value} (0x${value.toString(16)})\n`
    : labelledBytes(label, toSignedBytes(value));
}

export function labelledBytes(label: string, value: Uint8Array): string {
  const lines: string[] = [];
  for (let i = 0; i < value.length; i += BYTES_PER_LINE) {
    lines.push(`    ${hexPairs(value.subarray(i, i + BYTES_PER_LINE)).join(':')}`);
  }
  return `${label}\n${lines.join(':\n')}\n`;
}
