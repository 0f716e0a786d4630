/** The output of `ocsp`: the details of -text, the verdict on standard error, the summary, and the DER files. */
import type { Context } from '../../command.ts';
import { Output } from '../../steps/save.ts';

export class Printout {
  readonly details: Output;
  /** With -out, the summary follows the details in that file. */
  readonly summary: Output;
  readonly #context: Context;
  readonly #files: Output[] = [];

  constructor(path: string | undefined, context: Context) {
    this.details = new Output({ out: path }, context);
    this.summary = path === undefined ? new Output({}, context) : this.details;
    this.#context = context;
  }

  /** Adds the file for -reqout or -respout, if that flag is given. */
  addFile(path: string | undefined, bytes: Buffer): void {
    if (path === undefined) return;
    const file = new Output({ out: path }, this.#context);
    file.addEncoded(bytes, []);
    this.#files.push(file);
  }

  /**
   * Writes the details and the files, then the verdict, then the summary, and returns `status`. By default a failure
   * leaves the DER files alone, so that a good staple survives.
   */
  async commit(status: number, verdict: readonly string[] = [], writesFiles = status === 0): Promise<number> {
    await this.details.commit(status, writesFiles ? this.#files : []);
    verdict.forEach(this.#context.warn);
    return this.summary === this.details ? status : this.summary.commit(status);
  }
}
