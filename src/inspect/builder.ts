/** A report in the making, which outlasts a failure in any of its parts. */
import { TslError } from '../base/errors.ts';
import type { Key } from '../keys/model.ts';
import type { Report, ReportKind, Warning, WarningCode } from './report.ts';

/** A report, and what it takes to compare its item with others. */
export interface Finding {
  readonly report: Report;
  /** The public part only. */
  readonly key?: Key;
  /** A certificate's, in a form in which equal names are equal strings. */
  readonly names?: { readonly subject: string; readonly issuer: string };
}

export type Facts = Partial<Omit<Report, 'kind' | 'warnings'>>;

export class ReportBuilder {
  key: Finding['key'];
  names: Finding['names'];
  readonly #kind: ReportKind;
  readonly #facts: Facts = {};
  readonly #warnings: Warning[] = [];

  constructor(kind: ReportKind) {
    this.#kind = kind;
  }

  add(facts: Facts): void {
    for (const [name, value] of Object.entries<unknown>(facts))
      if (value !== undefined) Object.assign(this.#facts, { [name]: value });
  }

  warn(code: WarningCode, message: string): void {
    if (!this.#warnings.some((earlier) => earlier.message === message)) this.#warnings.push({ code, message });
  }

  /** Notes why a part could not be read. A wrong pass phrase is the caller's mistake, and is thrown. */
  fail(error: unknown): void {
    if (!(error instanceof TslError) || error.code === 'wrong-passphrase') throw error;
    const message = error.message.replace(/^the input\b/, 'it');
    if (error.code === 'no-passphrase') this.add({ locked: true });
    else if (error.code === 'unsupported' || error.code === 'not-a-key') this.warn('unsupported', message);
    else this.add({ error: this.#facts.error ?? message });
  }

  async attempt<T>(part: () => T | Promise<T>): Promise<T | undefined> {
    try {
      return await part();
    } catch (error) {
      this.fail(error);
      return undefined;
    }
  }

  finish(): Finding {
    return { report: { kind: this.#kind, ...this.#facts, warnings: this.#warnings }, key: this.key, names: this.names };
  }
}
