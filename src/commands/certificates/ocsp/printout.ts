/** The output of `ocsp`: the details of -text, the verdict on standard error, the summary, and the DER files. */
import { asByteString, type ByteString } from '../../../base/byte-string.ts';
import type { Context } from '../../command.ts';
import { Output } from '../../steps/save.ts';

/** The C library holds back output to a file or a pipe until it has filled a block of this size. */
const STDIO_BLOCK = 4096;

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

  /** Writes everything and returns `status`. After a failure the DER files are left alone, so a good staple survives. */
  async commit(status: number, verdict: readonly string[] = []): Promise<number> {
    const text = asByteString(this.#details + this.#summary);
    const before = new Output({ out: this.#path }, this.#context);
    const after = new Output({}, this.#context);
    const split = this.#path === undefined ? this.#verdictOffset(before.isShown) : text.length;
    before.addUntrustedText(text.slice(0, split));
    after.addUntrustedText(text.slice(split));
    await before.commit(status, status === 0 ? this.#files : []);
    verdict.forEach(this.#context.warn);
    return after.commit(status);
  }

  /**
   * Scripts read this command with 2>&1, so the verdict must land where OpenSSL's does. That is after the details on a
   * terminal, and elsewhere after their last full block.
   */
  #verdictOffset(isTerminal: boolean): number {
    const { length } = this.#details;
    return isTerminal ? length : Math.max(0, Math.ceil(length / STDIO_BLOCK) - 1) * STDIO_BLOCK;
  }
}
