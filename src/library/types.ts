/** The types of the library's arguments and results. They refer to nothing that a user would have to install. */
import type { Key } from '../keys/model.ts';

/** A string stands for its UTF-8. */
export type Bytes = Uint8Array | string;

/** A function is called only if a pass phrase turns out to be needed. It is an error if it then returns undefined. */
export type Passphrase = Bytes | (() => Bytes | undefined | Promise<Bytes | undefined>);

export interface Abortable {
  /** When this AbortSignal is aborted, the work stops and its promise is rejected with the signal's reason. */
  readonly signal?: { readonly aborted: boolean; readonly reason: unknown };
}

/** A key may also be given as a KeyObject, a CryptoKey or unencrypted PEM. */
export type KeyInput = Key | Bytes | { readonly type: 'private' | 'public' | 'secret' };

/** A Certificate is plain read-only data. The library's functions take it wherever they take a file of certificates. */
export interface Certificate {
  readonly pem: string;
  readonly der: Uint8Array;
  /** The names are written as in RFC 2253, such as "CN=example.org,O=Example". */
  readonly subject: string;
  readonly issuer: string;
  /** Each alternative name starts with its type, such as "DNS:example.org" or "IP Address:127.0.0.1". */
  readonly altNames: readonly string[];
  /** The serial number is in upper-case hex, as `x509 -serial` prints it. */
  readonly serial: string;
  /** The SHA-256 of the DER is in upper-case hex with colons, as in Node's X509Certificate. */
  readonly fingerprint256: string;
  readonly notBefore: Date;
  readonly notAfter: Date;
  /** The basic constraints allow a CA to issue other certificates. */
  readonly ca: boolean;
}

declare module '../base/errors.ts' {
  /** An error with the code 'untrusted' has these fields. */
  interface TslError {
    /** The reason is a code of Node's TLS errors, such as CERT_HAS_EXPIRED, or UNSPECIFIED if Node has none. */
    readonly reason?: string;
    /** The depth is the place of the failed certificate in the chain, where the first has 0. */
    readonly depth?: number;
    readonly certificate?: Certificate;
  }
}

type CertificateSource = Bytes | Omit<Certificate, 'fingerprint256'> | { readonly raw: Uint8Array };

/**
 * Certificates are given as the contents of a file, as a Certificate, as Node's X509Certificate, or as a list of those.
 */
export type Certificates = CertificateSource | readonly CertificateSource[];

/** The fields of a subject go by OpenSSL's names, such as CN or O, and keep their order. A list repeats a field. */
export type Subject = Readonly<Record<string, string | readonly string[] | undefined>>;

/** A purpose is a TLS server, a TLS client, or the signing of e-mail. */
export type Purpose = 'server' | 'client' | 'email';
