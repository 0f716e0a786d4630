/** The input and output pass phrases of one command: from -passin and -passout, else from a prompt. */
import type { ByteString } from '../../base/byte-string.ts';
import { TslError } from '../../base/errors.ts';
import { Unlocker } from '../../ciphers/password/unlocker.ts';
import { readPassphraseLine, type Passphrase } from '../../passphrase/line.ts';
import { readPassphrases } from '../../passphrase/sources.ts';
import type { Context } from '../command.ts';

export class Passphrases {
  readonly #context: Context;
  #input: Passphrase | undefined;
  #output: Passphrase | undefined;
  readonly #outputFlag: string;
  #chosen: Promise<Buffer> | undefined;
  #warned = false;

  /** Reads the sources at once, as OpenSSL does, so that a key can follow its pass phrase on standard input. */
  constructor(
    { passin, passout }: { readonly passin?: string; readonly passout?: string },
    context: Context,
    outputFlag = '-passout',
  ) {
    this.#context = context;
    this.#outputFlag = outputFlag;
    [this.#input, this.#output] = readPassphrases([passin, passout], context);
  }

  /** Takes the pass phrases of a configuration where the flags gave none. */
  orElse(input: ByteString | undefined, output?: ByteString): this {
    const stated = (text: ByteString | undefined): Passphrase | undefined =>
      text === undefined ? undefined : { bytes: Buffer.from(text, 'latin1'), alternatives: [] };
    this.#warned ||= !this.#output;
    this.#input ??= stated(input);
    this.#output ??= stated(output);
    return this;
  }

  /** What -passin gave. */
  get given(): Passphrase | undefined {
    return this.#input;
  }

  /** With `emptyAtEnd`, the end of standard input stands for the empty pass phrase. */
  unlocker(prompt: string, { emptyAtEnd = false } = {}): Unlocker {
    const ask = async (): Promise<Buffer[]> => {
      const answer = this.#input ?? (emptyAtEnd ? await this.#prompt(prompt) : await this.ask(prompt));
      return answer ? [answer.bytes, ...answer.alternatives, answer.unspaced ?? answer.bytes] : [Buffer.alloc(0)];
    };
    return new Unlocker({ ask, prompts: !this.#input });
  }

  async ask(prompt: string, flag = '-passin'): Promise<Passphrase> {
    const answer = await this.#prompt(prompt);
    if (answer) return answer;
    const hint = `give it with ${flag}, as in ${flag} env:NAME or ${flag} file:PATH`;
    throw new TslError('no-passphrase', 'a pass phrase is needed, and there is no terminal to ask on', hint);
  }

  /** On the terminal; without one, from standard input. */
  async #prompt(prompt: string): Promise<Passphrase | undefined> {
    const typed = await this.#context.askSecret(prompt);
    if (typed) return { bytes: typed, alternatives: [] };
    const line = readPassphraseLine(this.#context.stdin);
    if (line) this.#context.notify(prompt);
    return line;
  }

  /** Asked for once, however often it is needed. */
  output(prompt = 'Enter PEM pass phrase:', { mayBeEmpty = false } = {}): Promise<Buffer> {
    return (this.#chosen ??= this.#choose(prompt, mayBeEmpty));
  }

  /** For after a key is encoded: whoever gives a pass phrase takes the result to be encrypted. */
  warnIfUnused(): void {
    if (!this.#output || this.#chosen || this.#warned) return;
    this.#warned = true;
    this.#context.warn(
      `warning: ${this.#outputFlag} has no effect: only a private key with a cipher, such as -aes256, is encrypted`,
    );
  }

  async #choose(prompt: string, mayBeEmpty: boolean): Promise<Buffer> {
    const { bytes, oddity } = this.#output ?? (await this.ask(prompt, this.#outputFlag));
    // An empty one is taken where it was clearly meant.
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
