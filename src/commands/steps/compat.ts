/** The behaviour on which the manuals, OpenSSL 3.0 and OpenSSL 3.5 disagree. TSL_COMPAT selects one row of it. */
import { quoted } from '../../base/display.ts';
import { usageError } from '../../base/errors.ts';
import type { Host } from '../../io/host.ts';

interface Compat {
  /** Under the name `openssl`, `version` prints this version. */
  readonly version: '3.0' | '3.5';
  /** The `rsa` command writes a private key in this structure. */
  readonly rsa: 'traditional' | 'pkcs8';
  /** `genrsa`, `gendsa` and `dsaparam -genkey` write a new private key in this structure. */
  readonly generated: 'traditional' | 'pkcs8';
  /** PBKDF2 uses this many iterations for a new PKCS#8 file, and a salt of this length. */
  readonly iterations: number;
  readonly saltLength: number;
  /** PBES2 within a new PKCS#12 file uses a salt of this length. */
  readonly pkcs12SaltLength: number;
  /** A new RSA-PSS signature has this rsa_pss_saltlen. */
  readonly pssSaltLength: 'auto' | 'auto-digestmax';
  /** `cms` and `smime` encrypt with this cipher. */
  readonly messageCipher: string;
  /** Names are printed as if -nameopt had these options. */
  readonly nameOptions: string;
  /** `-text` lays out extensions as this version does. */
  readonly textLayout: '3.0' | '3.5';
  /** Every new certificate is of version 3 with key identifiers, or only one that has other extensions. */
  readonly keyIdentifiers: 'always' | 'with extensions';
  /** If true, `req` takes -extensions and -reqexts for the same flag. */
  readonly hasOneExtensionsFlag: boolean;
  /** `req -verify` reports its success on this stream. */
  readonly reqVerifyStream: 'stdout' | 'stderr';
  /** `x509` exits with this status if -checkhost, -checkemail or -checkip finds no match. */
  readonly mismatchStatus: 0 | 1;
  /** If true, `x509 -purpose` lists code signing. */
  readonly listsCodeSigning: boolean;
  /** If true, `x509 -days -1` makes a certificate that expires before it starts. */
  readonly allowsNegativeDays: boolean;
  /** If true, `pkcs7 -print_certs -quiet` leaves out the names. */
  readonly quietOmitsNames: boolean;
  /** If true, `dgst` takes an Ed25519 or Ed448 key. */
  readonly dgstSignsWithEddsa: boolean;
  /** If true, authorityKeyIdentifier = issuer names a self-signed certificate as its own issuer. */
  readonly namesItselfAsAuthority: boolean;
  /** If true, new DH parameters state how long a private key should be. */
  readonly statesDhPrivateLength: boolean;
  /** If true, `enc -K` needs no -iv for key wrap. */
  readonly impliesWrapIv: boolean;
  /** `s_client` words its report as this version does. */
  readonly tlsReport: '3.0' | '3.5';
  /** If true, `ocsp` trusts a response that -issuer signed, even if no root vouches for that issuer. */
  readonly trustsOcspIssuer: boolean;
}

export const OPENSSL_ITERATIONS = 2048;
export const OPENSSL_DERIVATION = { iterations: OPENSSL_ITERATIONS, saltLength: 8 };
export const DEFAULT_DERIVATION = { iterations: 600_000, saltLength: 16 };

const OPENSSL_3_0: Compat = {
  version: '3.0',
  rsa: 'pkcs8',
  generated: 'pkcs8',
  ...OPENSSL_DERIVATION,
  pkcs12SaltLength: 8,
  pssSaltLength: 'auto',
  messageCipher: 'des3',
  nameOptions: 'oneline',
  textLayout: '3.0',
  keyIdentifiers: 'with extensions',
  hasOneExtensionsFlag: false,
  reqVerifyStream: 'stderr',
  mismatchStatus: 0,
  listsCodeSigning: false,
  allowsNegativeDays: true,
  quietOmitsNames: false,
  dgstSignsWithEddsa: false,
  namesItselfAsAuthority: true,
  statesDhPrivateLength: false,
  impliesWrapIv: false,
  tlsReport: '3.0',
  trustsOcspIssuer: true,
};

const OPENSSL_3_5: Compat = {
  version: '3.5',
  rsa: 'pkcs8',
  generated: 'pkcs8',
  iterations: OPENSSL_ITERATIONS,
  saltLength: 16,
  pkcs12SaltLength: 16,
  pssSaltLength: 'auto-digestmax',
  messageCipher: 'aes256',
  nameOptions: 'sep_comma_plus_space,esc_ctrl,utf8,dump_nostr,dump_der',
  textLayout: '3.5',
  keyIdentifiers: 'always',
  hasOneExtensionsFlag: true,
  reqVerifyStream: 'stdout',
  mismatchStatus: 1,
  listsCodeSigning: true,
  allowsNegativeDays: false,
  quietOmitsNames: true,
  dgstSignsWithEddsa: true,
  namesItselfAsAuthority: false,
  statesDhPrivateLength: true,
  impliesWrapIv: true,
  tlsReport: '3.5',
  trustsOcspIssuer: false,
};

const COMPAT_MODES = new Map<string, Compat>([
  ['', { ...OPENSSL_3_0, rsa: 'traditional', ...DEFAULT_DERIVATION }],
  ['1', { ...OPENSSL_3_0, rsa: 'traditional', generated: 'traditional' }],
  ['3', OPENSSL_3_0],
  ['3.5', OPENSSL_3_5],
]);

/**
 * Returns the defaults that TSL_COMPAT selects. If it is unset and tsl runs under the name `openssl`, those of OpenSSL
 * 3 apply.
 */
export function compatOf({ env, program }: Host): Compat {
  const setting = env.TSL_COMPAT ?? '';
  const compat = COMPAT_MODES.get(setting === '' && program === 'openssl' ? '3' : setting);
  if (!compat) throw usageError(`TSL_COMPAT must be 1, 3, 3.5 or unset, not ${quoted(setting)}`);
  return compat;
}
