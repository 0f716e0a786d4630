/** The types and helpers that all codecs share. */
import { TslError } from '../base/errors.ts';
import type { EncryptionOptions } from '../ciphers/password/pbe.ts';
import type { Unlocker } from '../ciphers/password/unlocker.ts';
import type { Key, Parameters, RsaSecret } from '../keys/model.ts';
import { describeKey } from '../keys/types.ts';
import type { KeyForms } from './key-types/forms.ts';

/** A WantedKind names what the caller needs from a key file. */
export type WantedKind = 'private' | 'public' | 'parameters';

/** A Kind says what an item is, as far as can be told without its pass phrase. */
export type Kind = WantedKind | 'dh' | 'certificate' | 'request' | 'crl' | 'pkcs7' | 'pkcs12' | 'keystore';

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
  keystore: 'a Java keystore',
};

/** A Protection describes how an item is encrypted. */
export interface Protection {
  /** The description is a short phrase such as "AES-256-CBC under one round of MD5". */
  readonly description: string;
  /** The cipher is weak if it is broken or has 64-bit blocks, and the key derivation if it makes guessing cheap. */
  readonly weaknesses: readonly ('cipher' | 'derivation')[];
}

/** KeyMetadata is what a file says about its key. Some formats carry it over when the key is converted. */
export interface KeyMetadata {
  /** The comment of an SSH key need not be UTF-8. */
  readonly comment?: Buffer;
  /** These members of a JWK name the key and its purpose. */
  readonly jwk?: Readonly<Partial<Record<'kid' | 'use' | 'alg', string>>>;
}

export interface DecodeOptions {
  readonly want: WantedKind;
  readonly unlocker: Unlocker;
  /** For the NET format, `sgc` makes the SGC key derivation the first one tried. */
  readonly sgc?: boolean;
  /** The decoder calls this function if decryption shows that the PEM label was wrong. */
  readonly onMislabel?: () => void;
  readonly onMetadata?: (metadata: KeyMetadata) => void;
}

/** A StoreEntry is what a Java keystore or a PKCS#12 file keeps under one alias. */
export interface StoreEntry {
  readonly alias?: string;
  readonly kind: 'private key' | 'certificate' | 'secret key';
  /** A certificate is an entry only if Java trusts it. The uses are OIDs of extended key usages. */
  readonly trust?: { readonly certificate: Buffer; readonly uses: readonly string[] };
}

/** Returns the aliases of the secret keys in a store. Such keys are never read. */
export function secretKeysIn(entries: readonly StoreEntry[] = []): string[] {
  return entries.flatMap(({ kind, alias }) => (kind === 'secret key' ? (alias ?? []) : []));
}

/** A RecognisedItem is an item whose format and kind are known, but which has not been decoded yet. */
export interface RecognisedItem {
  /** The format is the name of a row in the registry. */
  readonly format: string;
  readonly kind: Kind;
  /** A description such as "DSA parameters" is used in messages if the name of the kind would say too little. */
  readonly description?: string;
  /** The name is a keystore's alias, a PKCS#12 friendly name or a JWK's kid. */
  readonly name?: string;
  /** An item from a keystore or a PKCS#12 file lists the entries that have been seen there, including its own. */
  readonly storeEntries?: readonly StoreEntry[];
  /** True for a certificate from a keystore whose integrity hash was not verified, for lack of a pass phrase. */
  readonly isUnchecked?: boolean;
  /** A JWK lists its members that are no part of the key, such as kid and use. No conversion keeps them. */
  readonly unreadMembers?: readonly string[];
  /** The pattern matches the PEM labels under which OpenSSL reads the item. */
  readonly labels?: RegExp;
  /** An ASN.1 item has its encoding here. */
  readonly der?: Buffer;
  /** The structure is named if the format has several, unless it is the format's plain or traditional one. */
  readonly structure?: 'PKCS#8' | 'SPKI' | 'JCEKS' | 'OpenSSH certificate';
  /** An S/MIME item has the whole message here, for cms/ to unwrap. */
  readonly mime?: Buffer;
  /**
   * The trailer holds the bytes after the item's ASN.1. It is kept only for DER input and under the PEM label TRUSTED
   * CERTIFICATE.
   */
  readonly trailer?: Buffer;
  /** True if the input holds more than the item that is decoded, such as data after its end. */
  readonly hasTrailer?: boolean;
  /** Describes how the item is encrypted, or returns undefined if it is not. This needs no pass phrase. */
  readonly protection?: () => Promise<Protection | undefined> | Protection | undefined;
  /** A container may hold items of these kinds. */
  readonly holds?: readonly Kind[];
  /** Describes the entries of a container, if they show without a pass phrase. */
  readonly entries?: () => Promise<string[]>;
  /** Yields the items of the given kinds in a container, best first, and throws if there are none. */
  readonly contents?: (
    kinds: readonly Kind[],
    unlocker: Unlocker,
  ) => AsyncIterable<RecognisedItem> | Iterable<RecognisedItem>;
  /** Decodes the key or the parameters. For a certificate or a request, the result is its public key. */
  readonly decode: (options: DecodeOptions) => Promise<Key | Parameters> | Key | Parameters;
}

/** Returns the encoding of an item whose kind is always ASN.1. */
export function derOf({ der }: RecognisedItem): Buffer {
  if (!der) throw new TslError('wrong-format', 'the input is not ASN.1');
  return der;
}

/** Throws an error that the input holds no key. It is the `decode` function of every item without a key. */
export function holdsNoKey(): never {
  throw new TslError('not-a-key', 'the input holds no key');
}

export interface EncodeOptions {
  /**
   * The structure applies to a private key in PEM or DER. A key that has no traditional structure is written as PKCS#8.
   */
  readonly structure: 'traditional' | 'pkcs8';
  /** If true, a public RSA key is written as RSAPublicKey. */
  readonly rsaPublicKey?: boolean;
  readonly forms?: KeyForms;
  readonly encryption?: EncryptionOptions;
  /** Returns the output pass phrase. An encoder calls it only after all its other checks have passed. */
  readonly passphrase: () => Promise<Buffer>;
  /** For the NET format, `sgc` selects the SGC key derivation. */
  readonly sgc?: boolean;
  /** The comment is the user's own, and replaces any in the metadata of the input. */
  readonly comment?: string;
  readonly metadata?: KeyMetadata;
  readonly pvkLevel?: 'none' | 'weak' | 'strong';
}

/**
 * Returns the output pass phrase, and throws if it is empty. It is for the formats in which an empty pass phrase has no
 * well-defined meaning.
 */
export async function nonEmptyPassphrase({ passphrase }: Pick<EncodeOptions, 'passphrase'>): Promise<Buffer> {
  const bytes = await passphrase();
  if (bytes.length > 0) return bytes;
  throw new TslError('no-passphrase', 'the output pass phrase is empty');
}

/**
 * Returns the error for a key that a format cannot represent. `what` is the key, or a phrase for the part that does not
 * fit, such as "more than two primes".
 */
export function cannotHold(format: string, what: Key | string, hint?: string): TslError {
  return new TslError(
    'unsupported',
    `the ${format} format cannot hold ${typeof what === 'string' ? what : describeKey(what)}`,
    hint,
  );
}

/** Returns the secret of an RSA key for a format that has room for only two primes, and throws if it has more. */
export function twoPrimeSecret(secret: RsaSecret, format: string): RsaSecret {
  if (secret.others.length > 0) throw cannotHold(format, 'an RSA key with more than two primes');
  return secret;
}
