/** Collecting and writing a command's output: keys, other items and text. */
import { existsSync } from 'node:fs';
import { bitLength } from '../../base/bigint.ts';
import { byteStringOfText, type ByteString } from '../../base/byte-string.ts';
import { printableLines, quoted } from '../../base/display.ts';
import { TslError } from '../../base/errors.ts';
import { enforceBundleLimit } from '../../base/limits.ts';
import { pbes2CipherNamed } from '../../ciphers/table.ts';
import type { Kind, EncodeOptions } from '../../codecs/codec.ts';
import { encodeParameters } from '../../codecs/der/encode.ts';
import { SSH_FORMATS } from '../../codecs/formats/ssh.ts';
import { hasTraditionalStructure } from '../../codecs/key-types/table.ts';
import { armor } from '../../codecs/pem/armor.ts';
import { encodeKey, OUTPUT_FORMATS, rowOf, type OutputFormat } from '../../codecs/registry.ts';
import { writePreservingStatus } from '../../io/descriptors.ts';
import { isReadableByOthers, isSameFile, requireWritable } from '../../io/destination.ts';
import { descriptorOrPath } from '../../io/input.ts';
import { writeResults, type OutputFile } from '../../io/output.ts';
import type { AnyParameters } from '../../keys/dh.ts';
import type { Key } from '../../keys/model.ts';
import { describeKey } from '../../keys/types.ts';
import type { Context, LoadedFile, Options } from '../command.ts';
import { compatOf } from './compat.ts';
import { PEM_OR_DER, type KEY_OUTPUT, type PVK_LEVELS } from './flags.ts';
import { keyFormsOf } from './keys/forms.ts';
import { Passphrases } from './passphrases.ts';
import { parseFormat } from './values.ts';

type OutputOptions = Options<typeof KEY_OUTPUT & typeof PVK_LEVELS> & {
  readonly sgckey?: boolean;
  readonly comment?: string;
};

/**
 * A KeyStyle holds a command's own choices for writing a key. `structure` is a default, which -traditional overrides.
 */
export type KeyStyle = Pick<EncodeOptions, 'structure' | 'rsaPublicKey' | 'encryption'> & {
  readonly prompt?: string;
  readonly format?: OutputFormat;
  readonly cipher?: string;
};

/** An Output collects a command's result in memory. Nothing is written until `commit` is called. */
export class Output {
  readonly format: OutputFormat;
  readonly #options: OutputOptions;
  readonly #context: Context;
  readonly #chunks: Buffer[] = [];
  /** This list has the kind of each item that was added in an encoded form, which can be read back. */
  readonly #items: Kind[] = [];
  #isSecret = false;
  #hasPrivateKey = false;

  constructor(options: OutputOptions, context: Context, formats: readonly OutputFormat[] = OUTPUT_FORMATS) {
    this.format = parseFormat(options.outform ?? 'PEM', formats, '-outform');
    if (options.cipher !== undefined) pbes2CipherNamed(options.cipher);
    this.#options = options;
    this.#context = context;
  }

  /** Reports whether the output goes to a terminal. */
  get isShown(): boolean {
    return [undefined, '-', '/dev/stdout'].includes(this.#options.out) && this.#context.stdout.isTerminal();
  }

  /**
   * Throws unless the output can be written. A slow command calls this first, so that it does not fail only at the end.
   */
  requireWritable(): this {
    requireWritable(this.#options.out, this.#context);
    return this;
  }

  /** Throws if the output would replace a protected input. A slow command calls this once it has read its inputs. */
  async requireNoProtectedInput(): Promise<void> {
    const input = this.#replacedInput();
    if (input && 'isProtected' in input) await this.#checkOverwrite(input);
  }

  async #checkOverwrite(input: LoadedFile): Promise<void> {
    const { checkOverwrite } = await import('./overwrite.ts');
    checkOverwrite(this.#options.out ?? '-', input, this.#items, this.#context, rowOf(this.format).keptMembers);
  }

  #replacedInput(): LoadedFile | undefined {
    const { out = '-' } = this.#options;
    const context = this.#context;
    const inputs =
      out === '-' ? [] : context.loaded.filter(({ path }) => isSameFile(out, descriptorOrPath(path, context)));
    // A file that was read in several roles is protected if any one of them protects it.
    return inputs.find((input) => 'isProtected' in input) ?? inputs[0];
  }

  /** Adds text that tsl itself composed. With `secret`, a new file is readable only by its owner. */
  addText(text: string, options?: { secret: boolean }): void {
    this.addBytes(byteStringOfText(text), options);
  }

  /** Adds bytes as they are, even on a terminal. */
  addBytes(bytes: ByteString, { secret = false } = {}): void {
    this.#chunks.push(Buffer.from(bytes, 'latin1'));
    this.#isSecret ||= secret;
  }

  /**
   * Adds text that includes data from an input file. Pipes and files get the same bytes as from OpenSSL, and a terminal
   * gets them escaped.
   */
  addUntrustedText(text: ByteString, options?: { secret: boolean }): void {
    // The text is tested first, because checking for a terminal takes a tenth of the time of a short run.
    if (/[^\n\t -~]/.test(text) && this.isShown) this.addText(printableLines(text), options);
    else this.addBytes(text, options);
  }

  /** Adds a DER structure such as a certificate, wrapped in PEM if that is the output format. */
  addItem(kind: Kind, label: string, bytes: Buffer): void {
    const encoded = this.format === 'PEM' ? armor({ label, bytes }) : bytes;
    enforceBundleLimit(encoded.length);
    this.addEncoded(encoded, [kind]);
  }

  /** Adds the numbers of a key as -text prints them. */
  async addKeyText(key: Key): Promise<void> {
    this.addText((await import('../../keys/text/table.ts')).keyText(key));
    this.#hasPrivateKey ||= key.secret !== undefined;
  }

  /** Adds bytes that are already encoded. `kinds` lists the items that they hold. */
  addEncoded(bytes: Buffer, kinds: readonly Kind[]): void {
    this.#chunks.push(bytes);
    for (const kind of kinds) this.#items.push(kind);
    this.#hasPrivateKey ||= kinds.includes('private');
  }

  addParameters(parameters: AnyParameters): void {
    parseFormat(this.format, PEM_OR_DER, '-outform for parameters');
    const { label, bytes } = encodeParameters(parameters);
    this.addItem('type' in parameters ? 'parameters' : 'dh', label, bytes);
  }

  async addKey(key: Key, style: KeyStyle, passphrases = new Passphrases({}, this.#context)): Promise<void> {
    const options = this.#options;
    if (options.traditional && !hasTraditionalStructure(key) && key.secret && this.format === 'PEM') {
      throw new TslError('unsupported', `${describeKey(key)} has no traditional form`, 'leave out -traditional');
    }
    const { iterations, saltLength } = compatOf(this.#context);
    const algorithm = style.cipher ?? options.cipher;
    const bytes = await encodeKey(key, style.format ?? this.format, {
      encryption: algorithm === undefined ? undefined : { algorithm, iterations, saltLength },
      ...style,
      structure: options.traditional ? 'traditional' : style.structure,
      passphrase: () => passphrases.output(style.prompt),
      forms: keyFormsOf(this.#context),
      sgc: options.sgckey,
      comment: options.comment,
      metadata: this.#context.loaded.find((file) => 'metadata' in file)?.metadata,
      pvkLevel: options['pvk-none'] ? 'none' : options['pvk-weak'] ? 'weak' : 'strong',
    });
    this.addEncoded(bytes, [key.secret ? 'private' : 'public']);
    // An ssh-dss signature has room for two numbers of 160 bits (RFC 4253, section 6.6).
    if (key.type === 'dsa' && (style.format ?? this.format) in SSH_FORMATS && bitLength(key.q) !== 160)
      this.#context.warn(`warning: SSH cannot use this DSA key, since its q has ${bitLength(key.q)} bits and not 160`);
    if (key.secret && this.format === 'JWKS')
      this.#context.warn('warning: this JWK set holds the private key; write one to publish with -pubout');
    passphrases.warnIfUnused();
  }

  /** Writes this output together with `others`, and returns `status`. */
  async commit(status = 0, others: readonly Output[] = []): Promise<number> {
    const results: OutputFile[] = [];
    for (const output of [this, ...others]) results.push(await output.result());
    return writePreservingStatus(status, () => writeResults(results, this.#context));
  }

  /**
   * Returns the file to write, after checking what it would replace. A command that does its own writing calls this
   * instead of `commit`.
   */
  async result(): Promise<OutputFile> {
    const { out } = this.#options;
    const context = this.#context;
    if (out !== undefined && out !== '-' && existsSync(out)) {
      const input = this.#replacedInput();
      if (input) await this.#checkOverwrite(input);
      if (this.#hasPrivateKey && isReadableByOthers(out, context))
        context.warn(`warning: other users can read ${quoted(out)}, which gets a private key; chmod 600 stops that`);
    }
    const [first, second] = this.#chunks;
    const contents = first && !second ? first : Buffer.concat(this.#chunks);
    return { path: out, contents, secret: this.#isSecret || this.#hasPrivateKey };
  }
}
