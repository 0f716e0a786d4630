/** What a TLS client offers. The defaults are those of OpenSSL 3 rather than Node's, so both reach the same result. */
import { constants } from 'node:crypto';
import { createSecureContext, type ConnectionOptions, type SecureVersion } from 'node:tls';
import { TslError } from '../base/errors.ts';
import { reasonOf } from './errors.ts';

export const TLS_VERSIONS = ['TLSv1', 'TLSv1.1', 'TLSv1.2', 'TLSv1.3'] as const satisfies readonly SecureVersion[];
export type TlsVersion = (typeof TLS_VERSIONS)[number];

/** This level is the default of OpenSSL 3.5, and of Debian's build of 3.0. */
const DEFAULT_SECURITY_LEVEL = 2;
const DEFAULT_SUITES = 'TLS_AES_256_GCM_SHA384:TLS_CHACHA20_POLY1305_SHA256:TLS_AES_128_GCM_SHA256';

/** The client's `key`, and its `cert` followed by the issuers, are in PEM. */
type NodeSettings = Pick<ConnectionOptions, 'servername' | 'ecdhCurve' | 'sigalgs' | 'ALPNProtocols' | 'key' | 'cert'>;

export interface TlsSettings extends NodeSettings {
  readonly minVersion: TlsVersion;
  readonly maxVersion: TlsVersion;
  /** The ciphers are for TLS 1.2 and earlier, and the suites for TLS 1.3. Both lists are in OpenSSL's notation. */
  readonly ciphers?: string;
  readonly suites?: string;
  /** If set, the server is asked to staple an OCSP response. */
  readonly requestOCSP?: boolean;
  readonly refusesTickets?: boolean;
  /** If set, the server need not have secure renegotiation (RFC 5746). */
  readonly allowsLegacyServer?: boolean;
}

/** Returns the security level that a list of ciphers sets with @SECLEVEL, or else the default. */
export function securityLevelOf(ciphers = ''): number {
  return Number(/.*@SECLEVEL=(\d)/.exec(ciphers)?.[1] ?? DEFAULT_SECURITY_LEVEL);
}

/** Converts the settings for node:tls, and throws if Node's OpenSSL cannot use them. */
export function prepareSettings(settings: TlsSettings): ConnectionOptions {
  const options = {
    ...settings,
    ciphers: cipherList(settings),
    secureOptions:
      (settings.refusesTickets ? constants.SSL_OP_NO_TICKET : 0) |
      (settings.allowsLegacyServer ? constants.SSL_OP_LEGACY_SERVER_CONNECT : 0),
    // The caller validates the chain with tsl's own code, so Node gets no roots and its verdict is ignored.
    ca: [],
    rejectUnauthorized: false,
    // The security level decides which DH groups are too small.
    minDHSize: 1,
  };
  try {
    return { ...options, secureContext: createSecureContext(options) };
  } catch (error) {
    if (!(error instanceof Error)) throw error;
    const hint =
      "the algorithms are those of Node's OpenSSL; -cipher DEFAULT@SECLEVEL=0 allows weak ones, and small keys";
    throw new TslError('unsupported', `cannot set up TLS: ${reasonOf(error)}`, hint);
  }
}

/** Node takes one list for all versions, in which the names that start with TLS_ are the suites of TLS 1.3. */
function cipherList({ ciphers = 'DEFAULT', suites = DEFAULT_SUITES, maxVersion }: TlsSettings): string {
  const isSuite = (name: string): boolean => /^!?TLS_/.test(name);
  const older = ciphers.split(':').filter((name) => name && !isSuite(name));
  const newer = suites.split(':').filter(isSuite);
  if (older.length === 0 || (maxVersion === 'TLSv1.3' && newer.length === 0)) {
    const hint = 'the names that start with TLS_ go after -ciphersuites, and all others after -cipher';
    throw new TslError('unsupported', 'cannot set up TLS: no cipher match', hint);
  }
  return [...newer, ...older, `@SECLEVEL=${securityLevelOf(ciphers)}`].join(':');
}
