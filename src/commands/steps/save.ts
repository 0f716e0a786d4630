/** The write-a-key step. */
import { cipherNamed } from '../../ciphers/table.ts';
import type { Writing } from '../../codecs/codec.ts';
import type { OutputFormat } from '../../codecs/formats.ts';
import { encodeKey, encodeParametersAs, OUTPUT_FORMATS } from '../../codecs/registry.ts';
import { TslError } from '../../errors.ts';
import { localPath } from '../../io/input.ts';
import { isSameFile, requireWritable, writeOutput } from '../../io/output.ts';
import { describeKey, type Key, type Parameters } from '../../keys/model.ts';
import { keyText } from '../../keys/text.ts';
import type { Context, Options } from '../command.ts';
import { compatOf } from './compat.ts';
import { PEM_OR_DER, type KEY_OUTPUT, type PVK_LEVELS } from './flags.ts';
import type { Passphrases } from './passphrases.ts';
import { parseFormat } from './values.ts';

type OutputOptions = Options<typeof KEY_OUTPUT & typeof PVK_LEVELS> & {
  readonly in?: string;
  readonly sgckey?: boolean;
};

/** What a command adds to the user's flags. `structure` is its default, which -traditional overrides. */
export type KeyStyle = Pick<Writing, 'structure' | 'rsaPublicKey' | 'encryption'> & { readonly prompt?: string };

/** A command's result, gathered in memory. Nothing is written until `commit`. */
export class Output {
  readonly format: OutputFormat;
  readonly #options: OutputOptions;
  readonly #context: Context;
  readonly #chunks: Buffer[] = [];
  #secret = false;
  #encoded = false;

  constructor(options: OutputOptions, context: Context, formats: readonly OutputFormat[] = OUTPUT_FORMATS) {
    this.format = parseFormat(options.outform ?? 'PEM', formats, '-outform');
    if (options.cipher !== undefined) cipherNamed(options.cipher);
    this.#options = options;
    this.#context = context;
  }

  /** For a command with long work ahead, which should not fail only at its end. */
  requireWritable(): this {
    requireWritable(this.#options.out, this.#context);
    return this;
  }

  /** One byte to a character. */
  addText(text: string, { secret = false } = {}): void {
    this.#chunks.push(Buffer.from(text, 'latin1'));
    this.#secret ||= secret;
  }

  addKeyText(key: Key): void {
    this.addText(keyText(key), { secret: key.secret !== undefined });
  }

  addEncoded(bytes: Buffer, { secret = false } = {}): void {
    this.#chunks.push(bytes);
    this.#secret ||= secret;
    this.#encoded = true;
  }

  addParameters(parameters: Parameters): void {
    this.addEncoded(encodeParametersAs(parameters, parseFormat(this.format, PEM_OR_DER, '-outform for parameters')));
  }

  async addKey(key: Key, style: KeyStyle, passphrases: Passphrases): Promise<void> {
    const options = this.#options;
    if (options.traditional && key.type === 'okp' && key.secret && this.format === 'PEM') {
      throw new TslError('unsupported', `${describeKey(key)} has no traditional form`, 'leave out -traditional');
    }
    const iterations = compatOf(this.#context).iterations;
    const bytes = await encodeKey(key, this.format, {
      encryption: options.cipher === undefined ? undefined : { algorithm: options.cipher, iterations },
      ...style,
      structure: options.traditional ? 'traditional' : style.structure,
      passphrase: () => passphrases.output(style.prompt),
      sgc: options.sgckey,
      pvkLevel: options['pvk-none'] ? 'none' : options['pvk-weak'] ? 'weak' : 'strong',
    });
    this.addEncoded(bytes, { secret: key.secret !== undefined });
  }

  /** Returns the exit status. */
  async commit(): Promise<number> {
    const { in: input, out } = this.#options;
    if (!this.#encoded && input !== undefined && out !== undefined && isSameFile(localPath(input), out)) {
      throw new TslError('usage', 'the output would replace the input file, and holds no key', 'choose another -out');
    }
    await writeOutput(out, Buffer.concat(this.#chunks), this.#secret, this.#context);
    return 0;
  }
}
