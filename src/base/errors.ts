import { capitalised } from './display.ts';

/** An ErrorCode says why something failed. Codes are stable, whereas messages and hints are meant for people. */
export type ErrorCode =
  /** A flag, an argument or a combination of them makes no sense. */
  | 'usage'
  /** A file or stream could not be read or written. */
  | 'io'
  /** The reader of the output has closed its end of the pipe. */
  | 'closed-pipe'
  /** The input is empty. */
  | 'empty'
  /** The input holds something other than a key. */
  | 'not-a-key'
  /** A private key was wanted, and the input holds a public key. */
  | 'is-public-key'
  /** A private key was wanted, and the input holds a certificate or a request. */
  | 'is-certificate'
  /** A key was wanted, and the input holds parameters. */
  | 'is-parameters'
  /** The input is not in the required format. */
  | 'wrong-format'
  /** The key is not of the required algorithm. */
  | 'wrong-type'
  | 'truncated'
  | 'damaged'
  /** tsl does not support an algorithm, or the chosen format cannot hold the key. */
  | 'unsupported'
  | 'limit'
  /** A pass phrase is needed, and no usable one was available. */
  | 'no-passphrase'
  | 'wrong-passphrase'
  /** The numbers of a key or of parameters fail a check. */
  | 'invalid-key'
  /** A chain of certificates is not valid. */
  | 'untrusted'
  | 'engine';

/** A TslError is the only error that tsl throws on purpose. Its message never holds key material or a pass phrase. */
export class TslError extends Error {
  /** Node prints the name of the class, which minifying would change. */
  static override readonly name = 'TslError';
  override readonly name = 'TslError';
  readonly code: ErrorCode;
  /** The hint suggests what to try next, if anything would help. */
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

/** Returns the error for malformed input. `detail` completes "the input is damaged: ". */
export function damaged(detail: string): TslError {
  return new TslError('damaged', `the input is damaged: ${detail}`);
}

/** Returns the error for input that ends early. `detail` completes "the input is truncated: ". */
export function truncated(detail: string): TslError {
  return new TslError(
    'truncated',
    `the input is truncated: ${detail}`,
    'copy it again, whole, from where it came from',
  );
}

export function isWrongPassphrase(error: unknown): boolean {
  return error instanceof TslError && error.code === 'wrong-passphrase';
}

/** Ignores a TslError and rethrows any other error. It can be passed to a promise's `catch`. */
export function ignoreTslError(error: unknown): undefined {
  if (!(error instanceof TslError)) throw error;
}

/** Returns the result of `work`, or undefined if it throws a TslError. */
export function orUndefined<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    ignoreTslError(error);
    return undefined;
  }
}

/**
 * Returns an error that says what was being read, such as "the OCSP response". A failure of the system or of the command
 * line names its own subject, and is returned as it is. Any error but a TslError is thrown again.
 */
export function readingError(what: string, error: unknown, hints: Partial<Record<ErrorCode, string>> = {}): TslError {
  if (!(error instanceof TslError)) throw error;
  const { code, message, hint = hints[code] } = error;
  return code === 'io' || code === 'usage' ? error : new TslError(code, `could not read ${what}: ${message}`, hint);
}

/** Runs a decoder, and throws any failure as a `readingError`. */
export function whileReading<T>(what: string, decode: () => T): T {
  try {
    return decode();
  } catch (error) {
    throw readingError(what, error);
  }
}

/** Returns the `code` of an error from Node, such as ENOENT. */
export function systemCode(error: unknown): unknown {
  return error instanceof Error && 'code' in error ? error.code : undefined;
}

/** Returns the lines that report an error to the user: the message, and the hint if there is one. */
export function describeError({ message, hint }: TslError): string[] {
  const sentence = /^(?:tsl|line) /.test(message) ? message : capitalised(message);
  return hint === undefined ? [sentence] : [sentence, `hint: ${hint}`];
}
