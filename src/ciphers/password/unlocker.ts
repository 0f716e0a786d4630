import { TslError } from '../../base/errors.ts';
import { enforceIterationLimit } from '../../base/limits.ts';

export interface PassphraseSource {
  /** The pass phrase, then other readings of it. Called once at most, and only when encryption is met. */
  readonly ask: () => Promise<readonly Buffer[]>;
  /** Whether `ask` would put a question to a person. */
  readonly prompts: boolean;
}

const EMPTY = Buffer.alloc(0);

/** Tries pass phrases on the encrypted parts of one file, and keeps account of the work that the file demands. */
export class Unlocker {
  readonly #source: PassphraseSource;
  #answers: readonly Buffer[] | undefined;
  #accepted: Buffer | undefined;
  #iterations = 0;

  /** Without a source, there is no pass phrase to try. */
  constructor(source: PassphraseSource = { ask: () => Promise.resolve([]), prompts: false }) {
    this.#source = source;
  }

  /** Books a key derivation before it runs. */
  chargeIterations(iterations: number): void {
    this.#iterations += iterations;
    enforceIterationLimit(this.#iterations);
  }

  /**
   * Returns what `open` makes of the first pass phrase for which it returns anything.
   * With `orEmpty`, the empty pass phrase is tried as well, and ahead of any prompt.
   */
  async attempt<T>(
    open: (passphrase: Buffer) => Promise<T | undefined> | T | undefined,
    { orEmpty = false, failure = 'the pass phrase is wrong, or the encrypted data is damaged' } = {},
  ): Promise<T> {
    const tried: Buffer[] = [];
    for await (const passphrase of this.#candidates(orEmpty)) {
      if (tried.some((earlier) => earlier.equals(passphrase))) continue;
      tried.push(passphrase);
      const opened = await open(passphrase);
      if (opened === undefined) continue;
      this.#accepted = passphrase;
      return opened;
    }
    if (this.#accepted) {
      const message = 'the pass phrase fits the rest of the file, but this part has another';
      throw new TslError(
        'wrong-passphrase',
        message,
        'keytool -keypasswd, or the program that made the file, can make them the same',
      );
    }
    const isNone = tried.every(({ length }) => length === 0);
    throw new TslError(
      'wrong-passphrase',
      isNone ? 'a pass phrase is needed, and none was given, or an empty one' : failure,
    );
  }

  async *#candidates(orEmpty: boolean): AsyncGenerator<Buffer> {
    if (this.#accepted) yield this.#accepted;
    if (orEmpty && this.#source.prompts) yield EMPTY;
    yield* (this.#answers ??= await this.#source.ask());
    if (orEmpty) yield EMPTY;
  }
}
