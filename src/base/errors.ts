import { capitalised } from './display.ts';

/** Why something failed. Codes are stable; messages and hints are for people. */
export type ErrorCode =
  /** A flag, an argument or a combination of them makes no sense. */
  | 'usage'
  /** A file or stream could not be read or written. */
  | 'io'
  /** Whoever was reading the output has gone. */
  | 'closed-pipe'
  /** The input holds nothing. */
  | 'empty'
  /** The input holds something else than a key. */
  | 'not-a-key'
  /** A private key was wanted, and the input holds a public key. */
  | 'is-public-key'
  /** A private key was wanted, and the input holds a certificate or a request. */
  | 'is-certificate'
  /** A key was wanted, and the input holds parameters. */
  | 'is-parameters'
  /** The input is not in the format that was demanded. */
  | 'wrong-format'
  /** The key is of another algorithm than the one that was demanded. */
  | 'wrong-type'
  | 'truncated'
  | 'damaged'
  /** An algorithm that tsl lacks, or a key that the chosen format cannot hold. */
  | 'unsupported'
  | 'limit'
  /** A pass phrase is needed, and no usable one was to be had. */
  | 'no-passphrase'
  | 'wrong-passphrase'
  /** The numbers of a key or of parameters fail a check. */
  | 'invalid-key'
  | 'engine';

/** The one error that tsl throws on purpose. Its message never holds key material or a pass phrase. */
export class TslError extends Error {
  /** Node prints the name of the class, which minifying would change. */
  static override readonly name = 'TslError';
  override readonly name = 'TslError';
  readonly code: ErrorCode;
  /** What to try next, where something would help. */
  readonly hint: string | undefined;

  constructor(code: ErrorCode, message: string, hint?: string) {
    super(message);
    this.code = code;
    this.hint = hint;
  }
}

export function usageError(message: string, hint?: string): TslError {
  return new TslError('usage', message, hint);
}

export function damaged(detail: string): TslError {
  return new TslError('damaged', `the input is damaged: ${detail}`);
}

export function truncated(detail: string): TslError {
  return new TslError(
    'truncated',
    `the input is truncated: ${detail}`,
    'copy it again, whole, from where it came from',
  );
}

/** Gives undefined for an error that tsl threw on purpose, and throws any other again. It fits a promise's `catch`. */
export function ignoreExpected(error: unknown): undefined {
  if (!(error instanceof TslError)) throw error;
}

/** Gives the result of `work`, or undefined where that fails on purpose. */
export function orUndefined<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    ignoreExpected(error);
    return undefined;
  }
}

/** The `code` of an error from Node, such as ENOENT. */
export function systemCode(error: unknown): unknown {
  return error instanceof Error && 'code' in error ? error.code : undefined;
}

/** The lines that tell a person of an error: a sentence, and the hint if there is one. */
export function describeError({ message, hint }: TslError): string[] {
  const sentence = /^(?:tsl|line) /.test(message) ? message : capitalised(message);
  return hint === undefined ? [sentence] : [sentence, `hint: ${hint}`];
}
