/** What every codec has in common. */
import { TslError } from '../base/errors.ts';
import type { SchemeChoice } from '../ciphers/password/pbe.ts';
import type { Unlocker } from '../ciphers/password/unlocker.ts';
import type { Key, Parameters } from '../keys/model.ts';
import { describeKey } from '../keys/types.ts';
import type { Format } from './formats.ts';

export type Want = 'private' | 'public' | 'parameters';

/** What an item is, as far as shows without its pass phrase. */
export type Kind = Want | 'dh' | 'certificate' | 'request' | 'crl' | 'pkcs7' | 'pkcs12';

export const KIND_NAMES: Readonly<Record<Kind, string>> = {
  private: 'a private key',
  public: 'a public key',
  parameters: 'a set of parameters',
  dh: 'a set of DH parameters',
  certificate: 'a certificate',
  request: 'a certificate request',
  crl: 'a certificate revocation list (CRL)',
  pkcs7: 'a PKCS#7 (CMS) structure',
  pkcs12: 'a PKCS#12 file',
};

export interface Protection {
  /** "AES-256-CBC under one round of MD5". */
  readonly description: string;
  readonly isWeak: boolean;
}

export interface DecodeOptions {
  readonly want: Want;
  readonly unlocker: Unlocker;
  /** NET: try the SGC derivation first. */
  readonly sgc?: boolean;
  /** Told when decryption shows that the label was wrong. */
  readonly onMislabel?: () => void;
}

/** Bytes that a codec has claimed. */
export interface Recognised {
  readonly format: Format;
  readonly kind: Kind;
  /** For messages, where the name of its kind would say too little: "DSA parameters". */
  readonly description?: string;
  /** The PEM labels under which OpenSSL reads it. */
  readonly labels?: RegExp;
  /** Its encoding, if it is ASN.1. */
  readonly der?: Buffer;
  /** For a key in ASN.1, unless it is in a traditional structure. */
  readonly standard?: 'PKCS#8' | 'SPKI';
  /** For S/MIME, the whole message, which cms/ unwraps. */
  readonly mime?: Buffer;
  /** The bytes after its ASN.1, in DER or under the label TRUSTED CERTIFICATE. */
  readonly trailer?: Buffer;
  /** Whether it comes with more than it gives, such as data after its end. */
  readonly hasTrailer?: boolean;
  /** How it is encrypted, if it is. This needs no pass phrase. */
  readonly protection?: () => Promise<Protection | undefined> | Protection | undefined;
  /** For a container, the items of these kinds in it, best first. It throws if there is none. */
  readonly contents?: (kinds: readonly Kind[], unlocker: Unlocker) => AsyncIterable<Recognised>;
  /** The key that it is or certifies, or its parameters. */
  readonly decode: (reading: DecodeOptions) => Promise<Key | Parameters> | Key | Parameters;
}

/** The encoding of an item of a kind that is always ASN.1. */
export function derOf({ der }: Recognised): Buffer {
  if (!der) throw new TslError('wrong-format', 'the input is not ASN.1');
  return der;
}

/** For the `decode` of what is no key. */
export function holdsNoKey(): never {
  throw new TslError('not-a-key', 'the input holds no key');
}

export interface EncodeOptions {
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
export async function nonEmptyPassphrase({ passphrase }: Pick<EncodeOptions, 'passphrase'>): Promise<Buffer> {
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
