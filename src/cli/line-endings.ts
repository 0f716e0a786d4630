/** A shell leaves a carriage return on the last word of each line of a script that has Windows line endings. */
import { usageError, type TslError } from '../base/errors.ts';

const HINT = 'the script probably has Windows line endings (CRLF); save it with LF';

export const endsInReturn = (word: string | undefined): boolean => word?.endsWith('\r') ?? false;

/** Returns the error for a word that its carriage return makes invalid. `what` names the word. */
export function returnError(what: string): TslError {
  return usageError(`${what} ends in a carriage return (CR)`, HINT);
}

/** Returns the warning for a value or an operand that is used with its carriage return, as OpenSSL would use it. */
export function returnWarning(what: string): string {
  return `warning: ${what} ends in a carriage return (CR), which counts as part of it; ${HINT}`;
}
