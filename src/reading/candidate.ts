/** Fragments and candidates record where in an input something was found, and how the reader got there. */
import { toByteString, type ByteString } from '../base/byte-string.ts';
import type { TslError } from '../base/errors.ts';
import type { DekInfo } from '../ciphers/password/ssleay.ts';
import type { Kind } from '../codecs/codec.ts';

/**
 * A Standing says how far an item counts when there is a choice:
 *
 * - `plain`: nothing speaks against it.
 * - `damaged`: it is a broken block that starts where OpenSSL looks, in a file that also has sound blocks.
 * - `aside`: it is quoted as in e-mail, or is indented or embedded in a file that also has sound blocks.
 * - `disabled`: it is behind a comment sign, or under a label that no program uses.
 */
export type Standing = 'plain' | 'damaged' | 'aside' | 'disabled';

/** A Fragment is the input, a part of it, or the result of applying an unwrapper to another fragment. */
export interface Fragment {
  readonly text: ByteString;
  readonly parent?: Fragment;
  /** The fragment starts at this offset in its parent. */
  readonly offset: number;
  /** The repair names what was undone to get the fragment from its parent. */
  readonly repair?: string;
  /** The encoding is set if the fragment was decoded from its parent, and so has its own line numbers. */
  readonly encoding?: 'base64' | 'hex';
  /** True if the parent has other words outside this fragment. */
  readonly hasSurroundingText?: boolean;
  /** The standing comes from the fragment's place in its parent, and applies to everything within it. */
  readonly standing?: Standing;
  /** The fragment is the value of this variable or field of its parent. */
  readonly field?: string;
  /** The parent has this comment for the SSH public key in the fragment, with one byte in each character. */
  readonly comment?: string;
  /** The parent gives the item this name of its own, such as the comment of an SSH key. */
  readonly name?: string;
}

/**
 * Returns a fragment whose text is built on first use, since the text of a well-formed block is seldom needed and may
 * be large.
 */
export function fragmentOf(bytes: Buffer, parent?: Fragment, offset = 0, standing?: Standing): Fragment {
  let text: ByteString | undefined;
  return {
    get text() {
      return (text ??= toByteString(bytes));
    },
    parent,
    offset,
    standing,
  };
}

/**
 * The base64url repair treats "-" and "_" as digits although they may be corrupted characters, so a key that needs it
 * must pass a consistency check.
 */
export const BASE64URL = 'base64url';

/** A Candidate holds bytes that may be an item. They are decoded only on request, so a long bundle costs little. */
export interface Candidate {
  readonly fragment: Fragment;
  /** The label is set if the candidate is a PEM block. */
  readonly label?: string;
  readonly dekInfo?: DekInfo;
  /** The fault is set if the candidate is known to be unreadable. */
  readonly fault?: TslError;
  /** Returns the bytes, or throws the fault. */
  readonly bytes: () => Buffer;
}

/** Returns a candidate that throws `fault` when its bytes are requested. */
export function unreadableCandidate(fragment: Fragment, fault: TslError, label?: string): Candidate {
  const bytes = (): never => {
    throw fault;
  };
  return { fragment, label, fault, bytes };
}

/** Returns the chain of fragments from the whole input down to this one. */
export function ancestryOf(fragment: Fragment): Fragment[] {
  return fragment.parent ? [...ancestryOf(fragment.parent), fragment] : [fragment];
}

/**
 * Returns the line number of an offset in a fragment, as the user's editor would count it. This works because no
 * unwrapper of text adds or removes a line end.
 */
export function lineNumber({ text, parent, offset: start, encoding }: Fragment, offset: number): number {
  let line = parent && !encoding ? lineNumber(parent, start) : 1;
  for (let i = 0; i < offset; i++) if (text[i] === '\n' || (text[i] === '\r' && text[i + 1] !== '\n')) line++;
  return line;
}

const LABEL_KINDS: readonly (readonly [label: RegExp, kind: Kind])[] = [
  [/PRIVATE KEY$/, 'private'],
  [/PUBLIC KEY$/, 'public'],
  [/REQUEST$/, 'request'],
  [/CERTIFICATE/, 'certificate'],
  [/DH PARAMETERS$/, 'dh'],
  [/PARAMETERS$/, 'parameters'],
  [/CRL$/, 'crl'],
  [/^(?:PKCS ?#?7|CMS)/, 'pkcs7'],
];

/** Returns the kind of item that a PEM block claims to hold. An encrypted block counts as a private key. */
export function kindByLabel({ label = '', dekInfo }: Pick<Candidate, 'label' | 'dekInfo'>): Kind | undefined {
  return dekInfo ? 'private' : LABEL_KINDS.find(([pattern]) => pattern.test(label))?.[1];
}
