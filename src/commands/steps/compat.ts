/** The behaviour on which the manuals, OpenSSL 3.0 and OpenSSL 3.5 disagree. TSL_COMPAT chooses among them. */
import { quoted } from '../../base/display.ts';
import { usageError } from '../../base/errors.ts';
import type { Host } from '../../io/host.ts';

/** Each row gives the behaviour of OpenSSL 3.0, and then that of OpenSSL 3.5. */
const BY_VERSION = {
  /** Under the name `openssl`, `version` prints this version. */
  version: ['3.0', '3.5'],
  /** PBES2 within a new PKCS#12 file uses a salt of this length. */
  pkcs12SaltLength: [8, 16],
  /** A new RSA-PSS signature has this rsa_pss_saltlen. */
  pssSaltLength: ['auto', 'auto-digestmax'],
  /** `cms` and `smime` encrypt with this cipher. */
  messageCipher: ['des3', 'aes256'],
  /** Names are printed as if -nameopt had these options. */
  nameOptions: ['oneline', 'sep_comma_plus_space,esc_ctrl,utf8,dump_nostr,dump_der'],
  /** `-text` lays out extensions as this version does. */
  textLayout: ['3.0', '3.5'],
  /** Every new certificate is of version 3 with key identifiers, or only one that has other extensions. */
  keyIdentifiers: ['with extensions', 'always'],
  /** If true, `req` takes -extensions and -reqexts for the same flag. */
  hasOneExtensionsFlag: [false, true],
  /** `req -verify` reports its success on this stream. */
  reqVerifyStream: ['stderr', 'stdout'],
  /** `x509` exits with this status if -checkhost, -checkemail or -checkip finds no match. */
  mismatchStatus: [0, 1],
  /** If true, `x509 -purpose` lists code signing. */
  listsCodeSigning: [false, true],
  /** If true, `x509 -days -1` makes a certificate that expires before it starts. */
  allowsNegativeDays: [true, false],
  /** If true, `pkcs7 -print_certs -quiet` leaves out the names. */
  quietOmitsNames: [false, true],
  /** If true, `dgst` takes an Ed25519 or Ed448 key. */
  dgstSignsWithEddsa: [false, true],
  /** If true, authorityKeyIdentifier = issuer names a self-signed certificate as its own issuer. */
  namesItselfAsAuthority: [true, false],
  /** If true, new DH parameters state how long a private key should be. */
  statesDhPrivateLength: [false, true],
  /** If true, `enc -K` needs no -iv for key wrap. */
  impliesWrapIv: [false, true],
  /** `s_client` words its report as this version does. */
  tlsReport: ['3.0', '3.5'],
  /** If true, `ocsp` trusts a response that -issuer signed, even if no root vouches for that issuer. */
  trustsOcspIssuer: [true, false],
} as const;

type VersionedBehaviour = { readonly [Name in keyof typeof BY_VERSION]: (typeof BY_VERSION)[Name][number] };

interface Compat extends VersionedBehaviour {
  /** The `rsa` command writes a private key in this structure. */
  readonly rsa: 'traditional' | 'pkcs8';
  /** `genrsa`, `gendsa` and `dsaparam -genkey` write a new private key in this structure. */
  readonly generated: 'traditional' | 'pkcs8';
  /** PBKDF2 uses this many iterations for a new PKCS#8 file, and a salt of this length. */
  readonly iterations: number;
  readonly saltLength: number;
}

export const OPENSSL_ITERATIONS = 2048;
export const OPENSSL_DERIVATION = { iterations: OPENSSL_ITERATIONS, saltLength: 8 };
export const DEFAULT_DERIVATION = { iterations: 600_000, saltLength: 16 };

function opensslIn(column: 0 | 1): Compat {
  const rows = Object.entries(BY_VERSION).map(([name, row]) => [name, row[column]]);
  const behaviour = Object.fromEntries(rows) as VersionedBehaviour;
  return { ...behaviour, rsa: 'pkcs8', generated: 'pkcs8', ...OPENSSL_DERIVATION };
}

const OPENSSL_3_0 = opensslIn(0);

const COMPAT_MODES = new Map<string, Compat>([
  ['', { ...OPENSSL_3_0, rsa: 'traditional', ...DEFAULT_DERIVATION }],
  ['1', { ...OPENSSL_3_0, rsa: 'traditional', generated: 'traditional' }],
  ['3', OPENSSL_3_0],
  ['3.5', { ...opensslIn(1), saltLength: 16 }],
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
