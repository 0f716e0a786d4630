/** The options of the exact reader, and the errors with which it refuses a file. */
import { toByteString } from '../../base/byte-string.ts';
import { TslError } from '../../base/errors.ts';
import type { LABELS } from '../../codecs/der/structures.ts';
import { lineNumber } from '../candidate.ts';
import type { Item } from '../items.ts';
import type { ReadOptions } from '../open.ts';

/** An ExactRequest says which items to read, and which of OpenSSL's ways of reading a file to follow. */
export interface ExactRequest {
  readonly kinds: readonly (keyof typeof LABELS)[];
  /** The caller wants either the first item or all of them. */
  readonly count: 'first' | 'all';
  /**
   * At a block that it cannot read, OpenSSL either fails or skips the block. It fails for -CAfile, -CApath, requests
   * and messages, and skips the block wherever else it loads certificates or CRLs.
   */
  readonly atBrokenBlock: 'fail' | 'skip';
  /**
   * If set, trust settings are also read under the plain label and malformed ones are an error, as with OpenSSL's
   * -CApath.
   */
  readonly isCaPath?: boolean;
  /** If set, each certificate's fields are checked only when it is decoded, which suits the many default roots. */
  readonly defersCertificateCheck?: boolean;
  /** If set, a CRL that is left unread is an error, since it may be the one that revokes a certificate. */
  readonly needsEveryCrl?: boolean;
}

export type ExactOptions = ExactRequest & ReadOptions;

/** A FoundItem is an item without the list of the wrappings that were undone to reach it. */
export type FoundItem = Omit<Item, 'repairs'>;

/** The pattern matches the base64 encoding of the start of DER or of a BEGIN line. */
export const ENCODED_ITEM = /MI[GHI][A-Za-z0-9+/]{40}|LS0tLS1CRUdJT/;

/** Returns the number of the line that contains `offset`. */
export const lineAt = (bytes: Buffer, offset: number): number =>
  lineNumber({ text: toByteString(bytes, 0, offset + 1), offset: 0 }, offset);

/** Returns the error that refuses a file. `problem` completes a sentence that starts with "line N". */
export function lineError(line: number, problem: string): TslError {
  const hint =
    'tsl repairs no block that decides trust: mend it, or take it out; tsl inspect shows what the file holds';
  return new TslError('damaged', `line ${line} ${problem}`, hint);
}
