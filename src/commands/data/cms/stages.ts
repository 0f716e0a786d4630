/** OpenSSL's exit statuses for cms and smime, which tell at which stage the command failed. */
import { describeError, TslError } from '../../../base/errors.ts';

/**
 * The stages are parsing the flags, reading the files, creating the message, decrypting or verifying it, writing the
 * certificates to their own file, and writing the output.
 */
export const STATUS = { flags: 1, files: 2, making: 3, opening: 4, signersFile: 5, writing: 6 } as const;

/** A StageFailure is an error with an exit status, and optionally a heading in OpenSSL's words to print before it. */
export class StageFailure extends Error {
  readonly status: number;
  readonly lines: readonly string[];

  constructor(status: number, error: TslError, heading?: string) {
    super(error.message);
    this.status = status;
    // After a heading, the reason is not capitalised, because scripts match its words in lower case.
    const [sentence = '', ...hint] = describeError(error);
    this.lines = heading === undefined ? [sentence, ...hint] : [heading, `reason: ${error.message}`, ...hint];
  }
}

/**
 * Runs `work`, and turns a TslError into a StageFailure with the given status. A usage error keeps its status of 1, and
 * a closed pipe or the failure of an inner stage also passes through unchanged.
 */
export async function stage<T>(status: number, work: () => T | Promise<T>, heading?: string): Promise<T> {
  try {
    return await work();
  } catch (error) {
    const isPassedOn = !(error instanceof TslError) || error.code === 'usage' || error.code === 'closed-pipe';
    throw isPassedOn ? error : new StageFailure(status, error, heading);
  }
}
