/** The contents of primitive types (X.690 section 8), for the readers that work without a tree from asn1js. */

/** Section 8.3.2. */
export function isMinimalInteger(contents: Buffer): boolean {
  const topNineBits = contents.length > 1 ? contents.readUInt16BE() >> 7 : 1;
  return contents.length > 0 && topNineBits !== 0 && topNineBits !== 0x1ff;
}

/** Section 8.6.2. The unused bits read as zero. */
export function bitsIn(contents: Buffer): Buffer {
  const mask = 0xff << (contents[0] ?? 0);
  return Buffer.from(contents.subarray(1).map((byte, i) => (i === contents.length - 2 ? byte & mask : byte)));
}

/** Section 8.19.2: every arc ends, and none starts with padding. */
export function isOid(contents: Buffer): boolean {
  return (
    (contents.at(-1) ?? 0x80) < 0x80 && contents.every((byte, i) => byte !== 0x80 || (contents[i - 1] ?? 0) >= 0x80)
  );
}

/** Section 8.19.4: the first two arcs share one number. */
export function oidIn(contents: Buffer): string {
  const arcs: bigint[] = [];
  let arc = 0n;
  for (const byte of contents) {
    arc = (arc << 7n) | BigInt(byte & 0x7f);
    if (byte >= 0x80) continue;
    arcs.push(arc);
    arc = 0n;
  }
  const [joint = 0n, ...rest] = arcs;
  const top = joint < 80n ? joint / 40n : 2n;
  return [top, joint - 40n * top, ...rest].join('.');
}
