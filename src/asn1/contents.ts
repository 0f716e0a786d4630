/** The contents of primitive types (X.690 section 8). */
import type { Cursor } from './cursor.ts';

/** Section 8.3.2. */
export function isMinimalInteger({ bytes, start, stop }: Cursor): boolean {
  const topNineBits = stop - start > 1 ? ((bytes[start] ?? 0) << 1) | ((bytes[start + 1] ?? 0) >> 7) : 1;
  return stop > start && topNineBits !== 0 && topNineBits !== 0x1ff;
}

/** Section 8.6.2. The unused bits read as zero. */
export function bitsIn(contents: Buffer): Buffer {
  const bits = Buffer.from(contents.subarray(1));
  if (bits.length > 0) bits[bits.length - 1] = (bits.at(-1) ?? 0) & (0xff << (contents[0] ?? 0));
  return bits;
}

/** Section 8.19.2: every arc ends, and none starts with padding. */
export function isOid({ bytes, start, stop }: Cursor): boolean {
  let startsArc = true;
  for (let i = start; i < stop; i++) {
    const byte = bytes[i] ?? 0;
    if (startsArc && byte === 0x80) return false;
    startsArc = byte < 0x80;
  }
  return stop > start && startsArc;
}

/** A file names the same few identifiers again and again. They are kept here by their contents. */
const knownOids = new Map<string, string>();
const MOST_KNOWN_OIDS = 1000;

export function oidIn({ bytes, start, stop }: Cursor): string {
  const key = bytes.toString('latin1', start, stop);
  const known = knownOids.get(key);
  if (known !== undefined) return known;
  const arcs: bigint[] = [];
  let arc = 0n;
  for (const byte of bytes.subarray(start, stop)) {
    arc = (arc << 7n) | BigInt(byte & 0x7f);
    if (byte >= 0x80) continue;
    arcs.push(arc);
    arc = 0n;
  }
  // Section 8.19.4: the first two arcs share one number.
  const [joint = 0n, ...rest] = arcs;
  const top = joint < 80n ? joint / 40n : 2n;
  const oid = [top, joint - 40n * top, ...rest].join('.');
  if (knownOids.size < MOST_KNOWN_OIDS) knownOids.set(key, oid);
  return oid;
}
