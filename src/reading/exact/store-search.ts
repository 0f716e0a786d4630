/**
 * Predicts where OpenSSL's commands resume after a block that they cannot use. They retry the same bytes as DER, and
 * skip whatever length the text appears to declare. From there they may miss a block, or see one that no other program
 * sees.
 */
import { findBeginLine, type PemBlock } from '../pem.ts';

/** OpenSSL reads this many bytes before it looks at a tag. */
const MIN_STEP = 8;
/** If more text than this precedes the block, no attempt is made to predict OpenSSL's path through it. */
const LONGEST_TEXT = 16_384;

/**
 * Returns the offset after the bytes at `offset` when they are read as one DER element, or undefined if that is hard to
 * predict.
 */
function stepOver(bytes: Buffer, offset: number): number | undefined {
  const [tag = 0, length = 0] = bytes.subarray(offset, offset + 2);
  if ((tag & 0x1f) === 0x1f) {
    const shortLength = bytes[offset + 2] ?? 0;
    return length < 0x80 && shortLength < 0x80 ? offset + Math.max(3 + shortLength, MIN_STEP) : undefined;
  }
  if (length < 0x80) return offset + Math.max(2 + length, MIN_STEP);
  // A length field with more bytes than were read is an error, after which OpenSSL continues.
  return length > 0x80 + MIN_STEP ? offset + MIN_STEP : undefined;
}

/**
 * Returns the offset at which OpenSSL's search resumes, if it leads from `from` past the unusable block to the next
 * one. Returns undefined if the search may lead anywhere else.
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
