/** Builds a report step by step, so that a failure in one part does not lose the others. */
import { TslError } from '../base/errors.ts';
import type { Key } from '../keys/model.ts';
import type { Report, ReportKind, Warning, WarningCode } from './report.ts';

/** A Finding is a report, together with the data needed to compare its item with others. */
export interface Finding {
  readonly report: Report;
  /** The key holds only the public part. */
  readonly key?: Key;
  /** A certificate's names are held in canonical form, so that equal names are equal strings. */
  readonly names?: { readonly subject: string; readonly issuer: string };
  /** The item is in the value of this variable or field. */
  readonly field?: string;
  readonly isDisabled?: boolean;
}

/** Facts are the fields of a report that can be added one by one. */
export type Facts = Partial<Omit<Report, 'kind' | 'warnings'>>;

/** A ReportBuilder collects the facts and warnings about one item. */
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

  /** Records why a part could not be read. A wrong pass phrase is the caller's mistake, so that error is rethrown. */
  fail(error: unknown): void {
    if (!(error instanceof TslError) || error.code === 'wrong-passphrase') throw error;
    const message = error.message.replace(/^the input\b/, 'it');
    if (error.code === 'no-passphrase') this.add({ locked: true });
    else if (error.code === 'unsupported' || error.code === 'not-a-key') this.warn('unsupported', message);
    else this.add({ error: this.#facts.error ?? message });
  }

  /** Runs one step, and records its failure in the report as `fail` does. */
  async attempt<T>(step: () => T | Promise<T>): Promise<T | undefined> {
    try {
      return await step();
    } catch (error) {
      this.fail(error);
      return undefined;
    }
  }

  finish(): Finding {
    return { report: { kind: this.#kind, ...this.#facts, warnings: this.#warnings }, key: this.key, names: this.names };
  }
}
