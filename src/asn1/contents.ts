/** The contents of primitive types (X.690 section 8). */
import type { Cursor } from './cursor.ts';

/** Reports whether an INTEGER has contents and no redundant leading byte (X.690 section 8.3.2). */
export function isMinimalInteger({ bytes, start, contentsEnd }: Cursor): boolean {
  const topNineBits = contentsEnd - start > 1 ? ((bytes[start] ?? 0) << 1) | ((bytes[start + 1] ?? 0) >> 7) : 1;
  return contentsEnd > start && topNineBits !== 0 && topNineBits !== 0x1ff;
}

/** Returns the bits of a BIT STRING, with the unused bits set to zero (X.690 section 8.6.2). */
export function decodeBits(contents: Buffer): Buffer {
  const bits = Buffer.from(contents.subarray(1));
  if (bits.length > 0) bits[bits.length - 1] = (bits.at(-1) ?? 0) & (0xff << (contents[0] ?? 0));
  return bits;
}

/** Reports whether an OID is well formed: each arc is complete and has no leading padding (X.690 section 8.19.2). */
export function isOid({ bytes, start, contentsEnd }: Cursor): boolean {
  let startsArc = true;
  for (let i = start; i < contentsEnd; i++) {
    const byte = bytes[i] ?? 0;
    if (startsArc && byte === 0x80) return false;
    startsArc = byte < 0x80;
  }
  return contentsEnd > start && startsArc;
}

/** Decoded OIDs are cached by their contents, since a file repeats the same few many times. */
const oidCache = new Map<string, string>();
const MAX_CACHED_OIDS = 1000;

/** Decodes an OBJECT IDENTIFIER to dotted form. */
export function decodeOid({ bytes, start, contentsEnd }: Cursor): string {
  const key = bytes.toString('latin1', start, contentsEnd);
  const cached = oidCache.get(key);
  if (cached !== undefined) return cached;
  const arcs: bigint[] = [];
  let arc = 0n;
  for (const byte of bytes.subarray(start, contentsEnd)) {
    arc = (arc << 7n) | BigInt(byte & 0x7f);
    if (byte >= 0x80) continue;
    arcs.push(arc);
    arc = 0n;
  }
  // The first two arcs are encoded as one number (X.690 section 8.19.4).
  const [firstTwoArcs = 0n, ...rest] = arcs;
  const firstArc = firstTwoArcs < 80n ? firstTwoArcs / 40n : 2n;
  const oid = [firstArc, firstTwoArcs - 40n * firstArc, ...rest].join('.');
  if (oidCache.size < MAX_CACHED_OIDS) oidCache.set(key, oid);
  return oid;
}
