/** The pass phrases of one command. They come from -passin, -passout and -keypass, or else from a prompt. */
import type { ByteString } from '../../base/byte-string.ts';
import { TslError } from '../../base/errors.ts';
import { Unlocker, type Passphrase } from '../../ciphers/password/unlocker.ts';
import { readPassphraseLine } from '../../passphrase/line.ts';
import { readPassphrases } from '../../passphrase/sources.ts';
import type { Context } from '../command.ts';

const spellingsOf = ({ bytes, alternatives, unspaced }: Passphrase): Buffer[] => [
  bytes,
  ...alternatives,
  unspaced ?? bytes,
];

export class Passphrases {
  readonly #context: Context;
  #input: Passphrase | undefined;
  #output: Passphrase | undefined;
  readonly #key: Passphrase | undefined;
  readonly #inputFlag: string;
  readonly #outputFlag: string;
  #resolvedOutput: Promise<Buffer> | undefined;
  #warned = false;

  /**
   * Reads the sources immediately, as OpenSSL does, so that a key can follow its pass phrase on standard input. `flag`
   * is what the command has in place of -passin and -passout, such as -pass.
   */
  constructor(
    { passin, passout, keypass }: { readonly passin?: string; readonly passout?: string; readonly keypass?: string },
    context: Context,
    flag?: string,
  ) {
    this.#context = context;
    this.#inputFlag = flag ?? '-passin';
    this.#outputFlag = flag ?? '-passout';
    [this.#input, this.#output, this.#key] = readPassphrases([passin, passout, keypass], context);
  }

  /** Falls back on the pass phrases from a configuration file for any that the flags did not give. */
  withDefaults(input: ByteString | undefined, output?: ByteString): this {
    const fromConfig = (text: ByteString | undefined): Passphrase | undefined =>
      text === undefined ? undefined : { bytes: Buffer.from(text, 'latin1'), alternatives: [] };
    this.#warned ||= !this.#output;
    this.#input ??= fromConfig(input);
    this.#output ??= fromConfig(output);
    return this;
  }

  /** Returns the input pass phrase from -passin or the configuration, without prompting. */
  get given(): Passphrase | undefined {
    return this.#input;
  }

  /**
   * Returns an Unlocker that uses the input pass phrase, or prompts if none was given. With `emptyAtEnd`, reaching the
   * end of standard input counts as entering the empty pass phrase.
   */
  unlocker(prompt: string, { emptyAtEnd = false } = {}): Unlocker {
    const ask = async (): Promise<Buffer[]> => {
      const answer = this.#input ?? (emptyAtEnd ? await this.prompt(prompt) : await this.ask(prompt));
      return answer ? spellingsOf(answer) : [Buffer.alloc(0)];
    };
    const key = this.#key;
    return new Unlocker({
      ask,
      prompts: !this.#input,
      isMissing: !this.#input,
      askForKey: key && (() => Promise.resolve(spellingsOf(key))),
      keyOption: '-keypass',
    });
  }

  /** Warns if -keypass was given. Call this for a key that is in no keystore and no PKCS#12 file. */
  warnOfKeypass(): void {
    if (this.#key)
      this.#context.warn('warning: -keypass has no effect: the key is not read from a keystore or PKCS#12');
  }

  /** Prompts for a pass phrase. If none can be read, it throws an error that suggests `flag`. */
  async ask(prompt: string, flag = this.#inputFlag): Promise<Passphrase> {
    const answer = await this.prompt(prompt);
    if (answer) return answer;
    const hint = `give it with ${flag}, as in ${flag} env:NAME or ${flag} file:PATH`;
    throw new TslError('no-passphrase', 'a pass phrase is needed, and there is no terminal to ask on', hint);
  }

  /** Reads a pass phrase from the terminal, or else from standard input. Returns undefined if that has ended. */
  async prompt(prompt: string): Promise<Passphrase | undefined> {
    const typed = await this.#context.askSecret(prompt);
    if (typed) return { bytes: typed, alternatives: [] };
    const line = readPassphraseLine(this.#context.stdin);
    if (line) this.#context.notify(prompt);
    return line;
  }

  /** Returns the output pass phrase. The user is asked to choose it only once, however often it is needed. */
  output(prompt = 'Enter PEM pass phrase:', { mayBeEmpty = false } = {}): Promise<Buffer> {
    return (this.#resolvedOutput ??= this.#resolveOutput(prompt, mayBeEmpty));
  }

  /**
   * Warns if an output pass phrase was given but not used, since the user then expects an encrypted result. Call this
   * after a key has been encoded.
   */
  warnIfUnused(): void {
    if (!this.#output || this.#resolvedOutput || this.#warned) return;
    this.#warned = true;
    this.#context.warn(
      `warning: ${this.#outputFlag} has no effect: only a private key with a cipher, such as -aes256, is encrypted`,
    );
  }

  async #resolveOutput(prompt: string, mayBeEmpty: boolean): Promise<Buffer> {
    const { bytes, oddity } = this.#output ?? (await this.ask(prompt, this.#outputFlag));
    // An empty pass phrase is accepted only if it was clearly intended.
    if (bytes.length === 0 && (oddity || !(this.#output ?? mayBeEmpty))) {
      throw new TslError('no-passphrase', `the output pass phrase is empty${oddity ? `: it ${oddity}` : ''}`);
    }
    if (!this.#output && !(await this.ask(`Verifying - ${prompt}`, this.#outputFlag)).bytes.equals(bytes)) {
      throw new TslError('no-passphrase', 'the two pass phrases differ; nothing was written');
    }
    if (oddity) this.#context.warn(`warning: the output pass phrase ${oddity}, as in OpenSSL`);
    return bytes;
  }
}
