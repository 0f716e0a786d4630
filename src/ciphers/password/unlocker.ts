import { isWrongPassphrase, TslError } from '../../base/errors.ts';
import { enforceIterationLimit } from '../../base/limits.ts';

/** A Passphrase holds the bytes that were given, and variants without what Windows tools may have added. */
export interface Passphrase {
  /** OpenSSL would use exactly these bytes. */
  readonly bytes: Buffer;
  /** The alternatives are what the user may have meant, if Windows added to the line or wrote it as UTF-16. */
  readonly alternatives: readonly Buffer[];
  /**
   * The unspaced variant is the last one that ends in a space, without that space, which cmd.exe's `echo` leaves before
   * a redirection. It is too uncertain a guess to try as a PIN.
   */
  readonly unspaced?: Buffer;
  /** The oddity describes what is unusual about the line, for a message, as in "ends in a carriage return". */
  readonly oddity?: string;
}

export interface PassphraseSource {
  /**
   * Returns the pass phrase, followed by other interpretations of it. It is called at most once, and only if the input
   * is encrypted.
   */
  readonly ask: () => Promise<readonly Buffer[]>;
  /** True if `ask` would prompt a person. */
  readonly prompts: boolean;
  /** True if no pass phrase was given in advance, so that what can be read without one is read without asking. */
  readonly isMissing?: boolean;
  /** A key in a keystore or a PKCS#12 file may have a pass phrase of its own, which this function returns. */
  readonly askForKey?: () => Promise<readonly Buffer[]>;
  /** Hints name this flag or option as the one that gives such a key's pass phrase. */
  readonly keyOption?: string;
}

const EMPTY = Buffer.alloc(0);

/**
 * Returns a hint if a pass phrase that failed has quotes or a line end around it, and quotes nothing of it. `tried`
 * holds the variants that were tried, so a line end is not blamed if one of them lacks it.
 */
export function strayCharactersHint(tried: readonly Buffer[]): string | undefined {
  const texts = tried.map(String);
  if (texts.some((text) => /^\\?["'`\u2018\u201c][^]*["'`\u2019\u201d]$/.test(text.trim())))
    return 'the pass phrase has quotes around it, which count as part of it; only a shell removes them';
  if (texts.length > 0 && texts.every((text) => /^[\r\n]|[\r\n]$/.test(text)))
    return 'the pass phrase starts or ends with a line end (a newline or a carriage return), which counts as part of it';
  if (texts.some((text) => /\\[rn]$/.test(text)))
    return 'the pass phrase ends in an escaped line end, whose backslash and letter count as part of it';
  return undefined;
}

/**
 * An Unlocker tries pass phrases on the encrypted parts of one file, and limits the total number of key derivation
 * iterations in that file.
 */
export class Unlocker {
  readonly #source: PassphraseSource;
  readonly #keyUnlocker: Unlocker | undefined;
  #answers: readonly Buffer[] | undefined;
  #accepted: Buffer | undefined;
  #iterations = 0;

  /** Without a source, there is no pass phrase to try. */
  constructor(source: PassphraseSource = { ask: () => Promise.resolve([]), prompts: false }) {
    this.#source = source;
    this.#keyUnlocker = source.askForKey && new Unlocker({ ask: source.askForKey, prompts: false });
  }

  /** Reports whether the user gave no pass phrase in advance. */
  get isMissing(): boolean {
    return this.#source.isMissing ?? false;
  }

  /** Returns the hint for a key whose pass phrase differs from its store's. */
  get keyHint(): string | undefined {
    const { keyOption } = this.#source;
    return keyOption && `give the key's own pass phrase with ${keyOption}`;
  }

  /**
   * Decrypts a key of a keystore or a PKCS#12 file, which messages call `name`. The pass phrase for keys is tried first,
   * and then the store's, since the keys of one store need not agree.
   */
  async openStoredKey<T>(name: string, decrypt: (unlocker: Unlocker) => Promise<T>): Promise<T> {
    for (const unlocker of this.#keyUnlocker ? [this.#keyUnlocker, this] : [this]) {
      try {
        return await decrypt(unlocker);
      } catch (error) {
        // Unless the store has accepted the pass phrase, nothing shows that the key has another.
        if (!isWrongPassphrase(error) || (unlocker === this && !this.#accepted)) throw error;
      }
    }
    if (!this.#keyUnlocker)
      throw new TslError('wrong-passphrase', `${name} has another pass phrase than the rest of the file`, this.keyHint);
    const message = `${name} opens neither with ${this.#source.keyOption} nor with the pass phrase of the file`;
    throw new TslError('wrong-passphrase', message, strayCharactersHint(this.#keyUnlocker.#answers ?? []));
  }

  /** Charges a key derivation to the file's iteration budget before it runs, and throws if the budget is exceeded. */
  chargeIterations(iterations: number): void {
    this.#iterations += iterations;
    enforceIterationLimit(this.#iterations);
  }

  /**
   * Calls `open` with each candidate pass phrase, and returns the first result that is not undefined. Throws if there
   * is none. With `orEmpty`, the empty pass phrase is tried as well, and before any prompt.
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
    if (this.#accepted)
      throw new TslError('wrong-passphrase', 'the pass phrase fits the rest of the file, but this part has another');
    const triedOnlyEmpty = tried.every(({ length }) => length === 0);
    throw new TslError(
      'wrong-passphrase',
      triedOnlyEmpty ? 'a pass phrase is needed, and none was given, or an empty one' : failure,
      strayCharactersHint(this.#answers ?? []),
    );
  }

  async *#candidates(orEmpty: boolean): AsyncGenerator<Buffer> {
    if (this.#accepted) yield this.#accepted;
    if (orEmpty && this.#source.prompts) yield EMPTY;
    yield* (this.#answers ??= await this.#source.ask());
    if (orEmpty) yield EMPTY;
  }
}
