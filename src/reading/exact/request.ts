/** What is asked of the exact reader, and how it refuses. */
import { toByteString } from '../../base/byte-string.ts';
import { TslError } from '../../base/errors.ts';
import type { LABELS } from '../../codecs/der/structures.ts';
import { lineNumber } from '../candidate.ts';
import type { Item } from '../items.ts';
import type { ReadOptions } from '../open.ts';

export interface ExactRequest {
  readonly kinds: readonly (keyof typeof LABELS)[];
  /** Whether the first item is wanted, or all. */
  readonly count: 'first' | 'all';
  /**
   * What OpenSSL does at a block that it cannot read. It fails for -CAfile, -CApath, requests and messages, and skips the
   * block wherever else it loads certificates or CRLs.
   */
  readonly atBrokenBlock: 'fail' | 'skip';
  /** Whether OpenSSL reads trust settings under the plain label too, and fails on malformed ones, as for -CApath. */
  readonly isInFolder?: boolean;
  /** Whether the check of each certificate's fields is left to whoever decodes it, as for the many default roots. */
  readonly checksLater?: boolean;
  /** Whether a CRL that is left unread is an error, since it may be the one that revokes. */
  readonly needsEveryCrl?: boolean;
}

export type ExactOptions = ExactRequest & ReadOptions;

/** An item, before it is known what wrappings were undone to reach it. */
export type FoundItem = Omit<Item, 'repairs'>;

/** The start of DER, or of a BEGIN line, in base64. */
export const ENCODED_ITEM = /MI[GHI][A-Za-z0-9+/]{40}|LS0tLS1CRUdJT/;

export const lineAt = (bytes: Buffer, offset: number): number =>
  lineNumber({ text: toByteString(bytes, 0, offset + 1), offset: 0 }, offset);

/** `problem` continues the sentence that starts with the number of the line. */
export function lineError(line: number, problem: string): TslError {
  const hint =
    'tsl repairs no block that decides trust: mend it, or take it out; tsl inspect shows what the file holds';
  return new TslError('damaged', `line ${line} ${problem}`, hint);
}
