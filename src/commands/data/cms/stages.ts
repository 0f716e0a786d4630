/** OpenSSL's exit statuses for cms and smime, which tell how far the command came. */
import { describeError, TslError } from '../../../base/errors.ts';
import type { Context } from '../../command.ts';

export const STATUS = { files: 2, making: 3, opening: 4, signersFile: 5, writing: 6 } as const;

/** An error with the status that it ends the command with, and the line of OpenSSL's that goes before it. */
export class StageFailure extends Error {
  readonly status: number;
  readonly #lines: readonly string[];

  constructor(status: number, error: TslError, heading?: string) {
    super(error.message);
    this.status = status;
    // Scripts match the words of a reason in lower case.
    const [sentence = '', ...hint] = describeError(error);
    this.#lines = heading === undefined ? [sentence, ...hint] : [heading, `reason: ${error.message}`, ...hint];
  }

  report(context: Context): number {
    for (const line of this.#lines) context.warn(line);
    return this.status;
  }
}

/** A mistake in the command line keeps its status of 1, and an inner stage keeps its own. */
export async function stage<T>(status: number, work: () => T | Promise<T>, heading?: string): Promise<T> {
  try {
    return await work();
  } catch (error) {
    const passes = !(error instanceof TslError) || error.code === 'usage' || error.code === 'closed-pipe';
    throw passes ? error : new StageFailure(status, error, heading);
  }
}
