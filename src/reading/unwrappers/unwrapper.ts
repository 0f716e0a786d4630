import type { Fragment } from '../candidate.ts';

/** Stands for a line end that was escaped, so that it counts as white space and not as a line. */
export const SOFT_BREAK = '\v';

export interface TextRange {
  readonly start: number;
  readonly end: number;
}

/** A span that is to be read by itself, as it stands or as `text`. */
export interface Extraction extends TextRange {
  readonly text?: string;
}

export interface Unwrapper {
  /** For the repair note. One without a name only finds a sound file among other text. */
  readonly name?: string;
  readonly encoding?: Fragment['encoding'];
  /**
   * Set if it may be applied to a whole file that decides trust, because it cannot bring back a block that somebody has
   * switched off. It changes the file's encoding, or its characters wherever they stand, or finds encoded values in it.
   */
  readonly scope?: 'encoding' | 'characters' | 'values';
  /**
   * The text without the wrapping, on the same lines; or the parts of it that are wrapped, in order.
   * Where it does not apply: the same text, or no parts.
   */
  readonly undo: (text: string) => string | Iterable<Extraction>;
}

export function rangeOfMatch({ 0: match, index }: RegExpExecArray): TextRange {
  return { start: index, end: index + match.length };
}
