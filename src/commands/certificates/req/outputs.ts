/** The outputs of `req`. The result goes to -out, and a private key goes either there or to its own file. */
import { asByteString, textOfByteString } from '../../../base/byte-string.ts';
import { quoted } from '../../../base/display.ts';
import { isSameDestination } from '../../../io/destination.ts';
import type { Key } from '../../../keys/model.ts';
import { Output } from '../../steps/save.ts';
import type { ReqRun } from './load.ts';

export class ReqOutputs {
  readonly #run: ReqRun;
  readonly #main: Output;
  /** The key's path is undefined if no key is written. */
  readonly #keyPath: string | undefined;
  /** The key has a separate output only if its destination differs from that of -out. */
  readonly #keyOutput: Output | undefined;
  /** The cipher is undefined if the key is written in the clear. */
  readonly #cipher: string | undefined;

  constructor(main: Output, run: ReqRun) {
    const { options, context, setting, key, isNew } = run;
    const path =
      isNew && !key
        ? (options.keyout ?? textOfByteString(setting('default_keyfile') ?? asByteString('-')))
        : key && options.keyout;
    const hasOwnFile = path !== undefined && !isSameDestination(path, options.out, context);
    this.#run = run;
    this.#main = main;
    this.#keyPath = path;
    this.#keyOutput = hasOwnFile ? new Output({ out: path }, context) : undefined;
    const isPlain = options.noenc ?? options.nodes ?? (setting('encrypt_rsa_key') ?? setting('encrypt_key')) === 'no';
    this.#cipher = isPlain ? undefined : (options.cipher ?? 'aes256');
  }

  /**
   * Checks that no protected input would be replaced, and asks for the key's pass phrase, before any slow work starts.
   */
  async prepare(): Promise<void> {
    const { options, context, passphrases } = this.#run;
    for (const output of [this.#main, this.#keyOutput]) await output?.requireNoProtectedInput();
    if (this.#keyPath === undefined) return;
    if (options.verbose)
      context.notify(`Writing private key to ${this.#keyPath === '-' ? 'stdout' : quoted(this.#keyPath)}`);
    if (this.#cipher !== undefined) await passphrases.output();
    context.notify('-----');
  }

  /** Adds the key to its output, if the flags ask for it to be written. */
  async addKey(key: Key | undefined): Promise<void> {
    if (!key || this.#keyPath === undefined) return;
    const style = { structure: 'pkcs8', format: 'PEM', cipher: this.#cipher } as const;
    await (this.#keyOutput ?? this.#main).addKey(key, style, this.#run.passphrases);
  }

  /** Writes the key before the result, so that no certificate exists without its key. */
  commit(): Promise<number> {
    return this.#keyOutput ? this.#keyOutput.commit(0, [this.#main]) : this.#main.commit();
  }
}
