import type { Fragment } from '../candidate.ts';

/** A soft break replaces an escaped line end, so that it counts as white space but does not add a line. */
export const SOFT_BREAK = '\v';

export interface TextRange {
  readonly start: number;
  readonly end: number;
}

/** An Extraction is a range of text to be read on its own, either as it stands or replaced by `text`. */
export interface Extraction extends TextRange, Pick<Fragment, 'name' | 'comment'> {
  readonly text?: string;
  /** True if the range ends with a closing line or tag. Only then may it reach beyond a comment that it starts in. */
  readonly isClosed?: boolean;
}

/**
 * An Unwrapper undoes one kind of wrapping or damage. It acts only on evidence that base64 cannot spell, so that the
 * result never depends on the random bytes of a key.
 */
export interface Unwrapper {
  /**
   * The name appears in the repair note. An unwrapper without a name only finds a well-formed file among other text.
   */
  readonly name?: string;
  readonly encoding?: Fragment['encoding'];
  /** The text that the unwrapper returns has this standing. */
  readonly standing?: Fragment['standing'];
  /** If true, a result counts only if it is a sound item that needs no further repair. */
  readonly needsSoundItem?: boolean;
  /**
   * The scope is set if the unwrapper may be applied to a whole file that decides trust, because it cannot restore a
   * block that somebody has disabled. Such an unwrapper changes the file's encoding, changes characters wherever they
   * appear, or finds encoded values in the file.
   */
  readonly scope?: 'encoding' | 'characters' | 'values';
  /**
   * Returns the text without the wrapping, on the same lines, or the wrapped ranges of the text, in order. If the
   * unwrapper does not apply, it returns the same text or no ranges.
   */
  readonly undo: (text: string) => string | Iterable<Extraction>;
}

export function rangeOfMatch({ 0: match, index }: RegExpExecArray): TextRange {
  return { start: index, end: index + match.length };
}
