/** The output of `ocsp`: the details of -text, the verdict on standard error, the summary, and the DER files. */
import { asByteString, type ByteString } from '../../../base/byte-string.ts';
import type { Context } from '../../command.ts';
import { Output } from '../../steps/save.ts';

export class Printout {
  readonly #path: string | undefined;
  readonly #context: Context;
  readonly #files: Output[] = [];
  #details = '';
  #summary = '';

  constructor(path: string | undefined, context: Context) {
    this.#path = path;
    this.#context = context;
  }

  addDetails(text: ByteString): void {
    this.#details += text;
  }

  addSummary(text: string): void {
    this.#summary += text;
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
    const details = new Output({ out: this.#path }, this.#context);
    const summary = new Output({}, this.#context);
    details.addUntrustedText(asByteString(this.#details));
    (this.#path === undefined ? summary : details).addUntrustedText(asByteString(this.#summary));
    await details.commit(status, writesFiles ? this.#files : []);
    verdict.forEach(this.#context.warn);
    return summary.commit(status);
  }
}
