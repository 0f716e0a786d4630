/** The report on one item. Users rely on these names, which docs/inspect.md lists. */

export type ReportKind =
  | 'private-key'
  | 'public-key'
  | 'parameters'
  | 'certificate'
  | 'request'
  | 'crl'
  | 'pkcs7'
  | 'pkcs12'
  | 'keystore'
  | 'unknown';

/** Warning codes are stable, whereas messages are meant for people. */
export type WarningCode =
  | 'weak-size'
  | 'weak-encryption'
  | 'weak-signature'
  | 'small-factor'
  | 'close-primes'
  | 'expired'
  | 'expires-soon'
  | 'not-yet-valid'
  | 'repaired'
  | 'unchecked'
  | 'disabled'
  | 'malformed'
  | 'unsupported';

export interface Warning {
  readonly code: WarningCode;
  readonly message: string;
}

/**
 * A Report is plain data and holds no secret. Fields that do not apply or cannot be determined are left out. Text from
 * the file is not escaped.
 */
export interface Report {
  readonly kind: ReportKind;
  /** The format is "PEM", "DER", "OPENSSH" and so on. */
  readonly format?: string;
  /** The structure is given if the format has several, such as "PKCS#8", "traditional" and "SPKI". */
  readonly structure?: string;
  /** The container is the kind of the earlier item that holds this one. */
  readonly container?: 'pkcs7' | 'pkcs12' | 'keystore' | 'jwk';
  /** The name is a keystore's alias, a PKCS#12 friendly name, a JWK's kid, or the variable or field that holds the item. */
  readonly name?: string;
  /** A keystore lists its entries, each in a form such as "server (private key)". */
  readonly entries?: readonly string[];
  /** The item's encryption is described in words. */
  readonly encryption?: string;
  /** A locked item is encrypted, and was not opened because no pass phrase was given. */
  readonly locked?: true;

  readonly algorithm?: string;
  readonly bits?: number;
  readonly curve?: string;
  /** The SHA-256 hash of the SubjectPublicKeyInfo is given in base64. */
  readonly spkiSha256?: string;
  readonly sshFingerprint?: string;
  readonly jwkThumbprint?: string;

  /** The subject is formatted as in RFC 2253. */
  readonly subject?: string;
  /** Each alternative name has a form such as "DNS:example.com". */
  readonly altNames?: readonly string[];
  readonly issuer?: string;
  /** A certificate's SHA-256 is given in hex with colons. */
  readonly fingerprint256?: string;
  readonly ca?: boolean;
  /** Both dates are in ISO 8601. For a CRL, they are its last and its next update. */
  readonly notBefore?: string;
  readonly notAfter?: string;
  /** The number of days is rounded down, so it is negative once the item has expired. */
  readonly daysLeft?: number;
  /** A CRL lists this many revoked certificates. */
  readonly revoked?: number;
  /** The field names the signature algorithm. The signature is not verified. */
  readonly signature?: string;

  readonly warnings: readonly Warning[];
  /** The error says why the item is damaged. The other fields hold whatever could be read. */
  readonly error?: string;
}
