/** The settings of an encryption or a decryption by `enc`. */
import type { TslError } from '../../base/errors.ts';
import type { Derivation } from '../password/salted.ts';
import type { Passphrase } from '../password/unlocker.ts';
import type { Cipher, KeyAndIv } from '../table.ts';

export interface EncRequest {
  readonly cipher: Cipher;
  readonly isDecryption: boolean;
  readonly isPadded: boolean;
  readonly derivation: Derivation;
  /** Only a pass phrase's exact bytes are used. Its alternatives and its oddity serve for a hint after a failure. */
  readonly passphrase: Passphrase | undefined;
  readonly isSalted: boolean;
  /** The length is the value of -saltlen, which is parsed only if a salt is needed. */
  readonly saltLength: string | undefined;
  /** These hex digits override the salt, and the key and IV that come from the pass phrase. */
  readonly hex: { readonly salt?: string; readonly key?: string; readonly iv?: string };
  /** If true, key wrap defaults to the standard IV. */
  readonly impliesWrapIv: boolean;
  /** Logs a routine line. */
  readonly notify: (line: string) => void;
  readonly warn: (line: string) => void;
}

/** A KeyedRequest is a request whose salt, key and IV have been determined. */
export interface KeyedRequest extends EncRequest {
  readonly salt: Buffer;
  readonly keyAndIv: KeyAndIv;
  /** The header is written before the ciphertext, and may be empty. */
  readonly header: Buffer;
  /** The input continues after any header that was read. */
  readonly input: AsyncIterable<Buffer>;
}

/**
 * Logs OpenSSL's message `line`, and returns `error` for the caller to throw. The message gets a line of its own
 * before the explanation, because scripts match it.
 */
export function withOpensslLine(line: string, error: TslError, { warn }: EncRequest): TslError {
  warn(line);
  return error;
}
