/** Where in an input something was found, and how the reader got there. */
import { toByteString, type ByteString } from '../base/byte-string.ts';
import type { TslError } from '../base/errors.ts';
import type { DekInfo } from '../ciphers/password/ssleay.ts';
import type { Kind } from '../codecs/codec.ts';

/** The input, a part of it, or what an unwrapper made of one. */
export interface Fragment {
  readonly text: ByteString;
  readonly parent?: Fragment;
  /** Where it starts in its parent. */
  readonly offset: number;
  /** What was undone to get it from its parent. */
  readonly repair?: string;
  /** Set when it was decoded from its parent, and so has lines of its own. */
  readonly encoding?: 'base64' | 'hex';
  /** Whether its parent has other words beside it. */
  readonly hasNeighbours?: boolean;
}

/** The text of a sound block is seldom needed, and may be large, so it is made only when it is asked for. */
export function fragmentOf(bytes: Buffer, parent?: Fragment, offset = 0): Fragment {
  let text: ByteString | undefined;
  return {
    get text() {
      return (text ??= toByteString(bytes));
    },
    parent,
    offset,
  };
}

/** The repair that takes for digits what may be spoiled characters, so that a key has to prove it right. */
export const BASE64URL = 'base64url';

/** Bytes that may be an item. They are decoded only when asked for, so that a long bundle costs little. */
export interface Candidate {
  readonly fragment: Fragment;
  /** Of its PEM block, if it has one. */
  readonly label?: string;
  readonly dekInfo?: DekInfo;
  /** Throws where the candidate is known to hold nothing readable. */
  readonly bytes: () => Buffer;
}

export function unreadableCandidate(fragment: Fragment, fault: TslError, label?: string): Candidate {
  const bytes = (): never => {
    throw fault;
  };
  return { fragment, label, bytes };
}

/** From the whole input down to this fragment. */
export function ancestryOf(fragment: Fragment): Fragment[] {
  return fragment.parent ? [...ancestryOf(fragment.parent), fragment] : [fragment];
}

/** As the user's editor counts. No unwrapper of text adds or removes a line end. */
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

/** What its label says that it holds. */
export function kindByLabel({ label = '', dekInfo }: Pick<Candidate, 'label' | 'dekInfo'>): Kind | undefined {
  return dekInfo ? 'private' : LABEL_KINDS.find(([pattern]) => pattern.test(label))?.[1];
}
