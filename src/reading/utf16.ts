/**
 * Detects the byte order of UTF-16 text from its byte-order mark, or from the positions of the zero bytes in its ASCII
 * characters. Returns undefined if the bytes do not look like UTF-16.
 */
export function utf16Order(bytes: Buffer): 'LE' | 'BE' | undefined {
  const mark = bytes.toString('hex', 0, 2);
  if (mark === 'fffe' || mark === 'feff') return mark === 'fffe' ? 'LE' : 'BE';
  const sample = bytes.subarray(0, 512);
  if (!sample.includes(0)) return undefined;
  const zeros = (parity: number): number => sample.filter((byte, i) => byte === 0 && i % 2 === parity).length;
  const even = zeros(0);
  const odd = zeros(1);
  if (Math.abs(even - odd) < sample.length / 4) return undefined;
  return odd > even ? 'LE' : 'BE';
}

export function decodeUtf16(bytes: Buffer, order: 'LE' | 'BE'): string {
  const units = Buffer.from(bytes.subarray(0, bytes.length & ~1));
  return (order === 'BE' ? units.swap16() : units).toString('utf16le');
}
