/** The errors of connections, in the words that scripts look for. */
import { constants } from 'node:os';
import { systemCode, TslError } from '../base/errors.ts';

/** These are the C library's words, which OpenSSL prints too. */
const REASONS = new Map<unknown, string>([
  ['ECONNREFUSED', 'Connection refused'],
  ['ECONNRESET', 'Connection reset by peer'],
  ['EPIPE', 'Connection reset by peer'],
  ['ETIMEDOUT', 'Connection timed out'],
  ['EHOSTUNREACH', 'No route to host'],
  ['ENETUNREACH', 'Network is unreachable'],
  ['EADDRNOTAVAIL', 'Cannot assign requested address'],
  ['EAFNOSUPPORT', 'Address family not supported by protocol'],
  ['EACCES', 'Permission denied'],
  ['ENOTFOUND', 'Name or service not known'],
  ['EAI_AGAIN', 'Temporary failure in name resolution'],
]);

/** A NetworkError is the failure of a connection. `errno` is the system's number for its cause, or else 0. */
export class NetworkError extends TslError {
  readonly errno: number;

  constructor(message: string, hint?: string, errno = 0) {
    super('io', message, hint);
    this.errno = errno;
  }
}

export const closedByServer = (): NetworkError => new NetworkError('the server closed the connection');

/** Returns the cause of an error from a socket or from Node's OpenSSL, as a phrase. */
export function reasonOf(error: Error): string {
  const reason = 'reason' in error && typeof error.reason === 'string' ? error.reason : undefined;
  return REASONS.get(systemCode(error)) ?? reason ?? error.message;
}

/**
 * Converts an error to a NetworkError that reads "cannot ACTION: REASON". An error without a code is a bug, and is
 * returned unchanged.
 */
export function networkError(action: string, error: unknown, hint?: string): unknown {
  const cause = error instanceof Error ? unwrapAbort(error) : undefined;
  const code = systemCode(cause);
  if (!cause || typeof code !== 'string') return error;
  const numbers: Partial<Record<string, number>> = constants.errno;
  const ownHint = cause instanceof TslError ? cause.hint : undefined;
  return new NetworkError(`cannot ${action}: ${reasonOf(cause)}`, ownHint ?? hint, numbers[code]);
}

/** Node reports an aborted socket with an error of its own, which holds the reason that tsl gave. */
export function unwrapAbort(error: Error): Error {
  return systemCode(error) === 'ABORT_ERR' && error.cause instanceof Error ? error.cause : error;
}
