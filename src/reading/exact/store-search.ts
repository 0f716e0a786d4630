/**
 * Where OpenSSL's commands go on after a block that they cannot use. They try the same bytes as DER, and go on behind
 * whatever length the text seems to state. From there they may miss a block, or see one that nobody else sees.
 */
import { findBeginLine, type PemBlock } from '../pem.ts';

/** OpenSSL reads this much before it looks at a tag. */
const LEAST_STEP = 8;
/** With more text than this before the block, OpenSSL's course through it is not worked out. */
const LONGEST_TEXT = 16_384;

/** The offset behind the bytes at `offset`, taken as one element of DER. Undefined where that is hard to foresee. */
function stepOver(bytes: Buffer, offset: number): number | undefined {
  const [tag = 0, length = 0] = bytes.subarray(offset, offset + 2);
  if ((tag & 0x1f) === 0x1f) {
    const shortLength = bytes[offset + 2] ?? 0;
    return length < 0x80 && shortLength < 0x80 ? offset + Math.max(3 + shortLength, LEAST_STEP) : undefined;
  }
  if (length < 0x80) return offset + Math.max(2 + length, LEAST_STEP);
  // A length of more bytes than were read is an error, after which OpenSSL goes on.
  return length > 0x80 + LEAST_STEP ? offset + LEAST_STEP : undefined;
}

/**
 * The offset at which the search resumes, if it leads from `from` past the unusable block to the next one.
 * Undefined if it may lead anywhere else.
 */
export function resumeAfter(bytes: Buffer, from: number, unusable: PemBlock, next: PemBlock): number | undefined {
  if (unusable.start - from > LONGEST_TEXT) return undefined;
  for (let offset = stepOver(bytes, from); offset !== undefined; offset = stepOver(bytes, offset)) {
    const isPast = offset > unusable.start;
    if (findBeginLine(bytes, offset)?.start !== (isPast ? next : unusable).start) return undefined;
    if (isPast) return offset;
  }
  return undefined;
}
