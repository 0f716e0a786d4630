/** What every codec has in common. */
import type { Element } from '../asn1/read.ts';
import type { SchemeChoice } from '../ciphers/pbe.ts';
import type { Unlocker } from '../ciphers/unlocker.ts';
import { TslError } from '../errors.ts';
import { describeKey, type Key, type Parameters } from '../keys/model.ts';
import type { Format } from './formats.ts';

export type Want = 'private' | 'public' | 'parameters';

/** What a file holds, as far as shows without its pass phrase. A request counts as a certificate. */
export type Holds = Want | 'certificate';

export interface Reading {
  readonly want: Want;
  readonly unlocker: Unlocker;
  /** NET: try the SGC derivation first. */
  readonly sgc?: boolean;
}

/** Bytes that a codec has claimed. */
export interface Recognised {
  readonly format: Format;
  readonly holds: Holds;
  /** For messages: "a public key". */
  readonly description?: string;
  /** The PEM labels under which OpenSSL reads it. */
  readonly labels?: RegExp;
  /** For a certificate or a request, its encoding. */
  readonly element?: Element;
  decode(reading: Reading): Promise<Key | Parameters> | Key | Parameters;
}

export interface Writing {
  /** For a private key in PEM or DER. A key that has no traditional structure is written as PKCS#8. */
  readonly structure: 'traditional' | 'pkcs8';
  /** Write a public RSA key as RSAPublicKey. */
  readonly rsaPublicKey?: boolean;
  readonly encryption?: SchemeChoice;
  /** Called only once everything else is known to be in order. */
  readonly passphrase: () => Promise<Buffer>;
  /** NET: use the SGC derivation. */
  readonly sgc?: boolean;
  readonly pvkLevel?: 'none' | 'weak' | 'strong';
}

/** For the formats that have no sound meaning for an empty pass phrase. */
export async function nonEmptyPassphrase({ passphrase }: Pick<Writing, 'passphrase'>): Promise<Buffer> {
  const bytes = await passphrase();
  if (bytes.length > 0) return bytes;
  throw new TslError('no-passphrase', 'the output pass phrase is empty');
}

/** `what` is the key, or the thing about it that does not fit: "more than two primes". */
export function cannotHold(format: Format, what: Key | string): TslError {
  return new TslError(
    'unsupported',
    `the ${format} format cannot hold ${typeof what === 'string' ? what : describeKey(what)}`,
  );
}
