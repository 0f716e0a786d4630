/** Turning the flags of `s_client` into a route to the server, the settings of TLS, and the rules for the chain. */
import { TslError, usageError } from '../../../base/errors.ts';
import { parseChoice, parseSigned } from '../../../base/values.ts';
import { encodePkcs8 } from '../../../codecs/der/pkcs8.ts';
import { armor } from '../../../codecs/pem/armor.ts';
import { isPrivate } from '../../../keys/model.ts';
import { parseAddress, parseHost, parsePort, parseProxy, serverNameOf } from '../../../network/address.ts';
import type { Starttls } from '../../../network/starttls.ts';
import type { Proxy, Route } from '../../../network/tcp.ts';
import {
  prepareSettings,
  securityLevelOf,
  TLS_VERSIONS,
  type TlsSettings,
  type TlsVersion,
} from '../../../network/tls-settings.ts';
import { certificatePem } from '../../../x509/certificate.ts';
import { buildPath, type PathOptions } from '../../../x509/path/build.ts';
import { isKeyOf } from '../../../x509/signature-check.ts';
import { anyGiven, type Context } from '../../command.ts';
import { loadCertificate, loadCertificates } from '../../steps/certificates/load.ts';
import { nameStyle } from '../../steps/certificates/print.ts';
import { loadVerifyOptions } from '../../steps/certificates/verification.ts';
import { loadKey } from '../../steps/load.ts';
import { Passphrases } from '../../steps/passphrases.ts';
import { DEFAULT_CLIENT_NAME, DEFAULT_SERVER, STARTTLS_PROTOCOLS, VERSION_FLAGS, type ClientOptions } from './flags.ts';
import type { Policy } from './verdict.ts';

export function routeOf(options: ClientOptions, operand: string | undefined, context: Context): Route {
  if (operand !== undefined && options.connect !== undefined)
    throw usageError('the server is given twice, by -connect and as an argument');
  if (options[4] && options[6]) throw usageError('the flags -4 and -6 exclude each other');
  const defaults = {
    host: parseHost(options.host ?? DEFAULT_SERVER.host),
    port: options.port === undefined ? DEFAULT_SERVER.port : parsePort(options.port),
  };
  return {
    server: parseAddress(options.connect ?? operand ?? '', defaults),
    proxy: proxyOf(options, context),
    family: options[4] ? 4 : options[6] && 6,
  };
}

function proxyOf({ proxy, proxy_user: user, proxy_pass: source }: ClientOptions, context: Context): Proxy | undefined {
  if (source !== undefined && user === undefined) throw usageError('the flag -proxy_pass needs -proxy_user');
  if (proxy === undefined) return undefined;
  const password = new Passphrases({ passin: source }, context).given?.bytes ?? Buffer.alloc(0);
  const credentials = user === undefined ? undefined : Buffer.concat([Buffer.from(`${user}:`), password]);
  return { ...parseProxy(proxy), credentials };
}

export function starttlsOf(
  { starttls, name = DEFAULT_CLIENT_NAME }: ClientOptions,
  context: Context,
): Starttls | undefined {
  if (starttls === undefined) return undefined;
  if (!/^[!-~]+$/.test(name)) throw usageError('the value of -name must be one word');
  return {
    protocol: parseChoice(starttls, STARTTLS_PROTOCOLS, '-starttls'),
    clientName: name,
    onNotOffered: () => {
      context.warn("Didn't find STARTTLS in server response, trying anyway...");
    },
  };
}

export async function loadPolicy(options: ClientOptions, context: Context): Promise<Policy> {
  const depth = options.verify === undefined ? -1 : parseSigned(options.verify, '-verify');
  if (options.verify !== undefined && !anyGiven(options, 'quiet', 'brief')) context.warn(`verify depth is ${depth}`);
  const flags = {
    purpose: 'sslserver',
    auth_level: String(securityLevelOf(options.cipher)),
    ...options,
    CRLfile: [...(options.CRLfile ?? []), ...(options.CRL ?? [])],
  };
  return {
    verifyOptions: await loadVerifyOptions(flags, context),
    isStrict: anyGiven(options, 'verify_return_error'),
    toleratedDepth: depth < 0 ? Infinity : depth,
    showsOnlyErrors: anyGiven(options, 'verify_quiet', 'brief'),
    names: nameStyle(options, context),
  };
}

export async function loadTlsSettings(
  options: ClientOptions,
  route: Route,
  trust: PathOptions,
  context: Context,
): Promise<ReturnType<typeof prepareSettings>> {
  return prepareSettings({
    servername: chooseServerName(options, route),
    ...versionsOf(options),
    ciphers: options.cipher,
    suites: options.ciphersuites,
    ecdhCurve: options.groups,
    sigalgs: options.sigalgs,
    ALPNProtocols: options.alpn === undefined ? undefined : parseProtocols(options.alpn),
    requestOCSP: options.status,
    refusesTickets: options.no_ticket,
    allowsLegacyServer: anyGiven(options, 'legacy_server_connect', 'legacy_renegotiation'),
    ...(await loadIdentity(options, trust, context)),
  });
}

/** As in OpenSSL, the host is announced by default only if it looks like a full DNS name, or is behind a proxy. */
function chooseServerName({ servername, noservername }: ClientOptions, { server, proxy }: Route): string | undefined {
  if (noservername && servername !== undefined)
    throw usageError('the flags -servername and -noservername exclude each other');
  if (servername !== undefined && !/^[!-~]{1,255}$/.test(servername))
    throw usageError('the value of -servername must be one word, in ASCII');
  if (servername !== undefined) return serverNameOf(servername);
  const isFullName = /^[^.]+(?:\.[^.]+)+$/.test(server.host);
  return !noservername && (isFullName || proxy) ? serverNameOf(server.host) : undefined;
}

function versionsOf(options: ClientOptions): Pick<TlsSettings, 'minVersion' | 'maxVersion'> {
  const bound = (flag: 'min_protocol' | 'max_protocol'): TlsVersion | undefined => {
    const text = options[flag];
    return text === undefined || text === 'None' ? undefined : parseChoice(text, TLS_VERSIONS, `-${flag}`);
  };
  const [only, another] = TLS_VERSIONS.filter((version) => options[VERSION_FLAGS[version]]);
  if (another) throw usageError('only one of -tls1, -tls1_1, -tls1_2 and -tls1_3 can be given');
  const from = TLS_VERSIONS.indexOf(only ?? bound('min_protocol') ?? 'TLSv1');
  const to = TLS_VERSIONS.indexOf(only ?? bound('max_protocol') ?? 'TLSv1.3');

  // A client offers a range of versions without gaps. As in OpenSSL, the oldest such range applies.
  const range: TlsVersion[] = [];
  for (const version of TLS_VERSIONS.slice(from, to + 1)) {
    if (!options[`no_${VERSION_FLAGS[version]}`]) range.push(version);
    else if (range.length > 0) break;
  }
  const [minVersion] = range;
  if (!minVersion) throw usageError('the flags and settings leave no version of TLS to offer');
  return { minVersion, maxVersion: range.at(-1) ?? minVersion };
}

/** The name of an application protocol has 1 to 255 bytes (RFC 7301 section 3.1). */
function parseProtocols(list: string): string[] {
  const names = list.split(',');
  if (names.every((name) => /^[ -~]{1,255}$/.test(name))) return names;
  throw usageError('the value of -alpn must be names separated by commas, such as h2,http/1.1');
}

async function loadIdentity(
  options: ClientOptions,
  trust: PathOptions,
  context: Context,
): Promise<Pick<TlsSettings, 'key' | 'cert'>> {
  if (options.cert === undefined) {
    if (anyGiven(options, 'key', 'cert_chain'))
      context.warn('warning: -key and -cert_chain have no effect without -cert');
    return {};
  }
  const passphrases = new Passphrases({ passin: options.pass, keypass: options.keypass }, context, '-pass');
  const keyInput = { in: options.key ?? options.cert, inform: options.keyform, pick: false } as const;
  const certificateInput = { in: options.cert, inform: options.certform, pick: false } as const;
  const key = await loadKey(keyInput, 'private', context, passphrases);
  const certificate = await loadCertificate(certificateInput, context, passphrases);
  if (!isPrivate(key) || !isKeyOf(certificate, key))
    throw new TslError('invalid-key', "key values mismatch: the client's key is not the one in its certificate");
  // Without -cert_chain, OpenSSL sends whichever issuers it finds among the trusted certificates.
  const chain =
    options.cert_chain === undefined
      ? (await buildPath(certificate, { ...trust, purpose: undefined })).chain
      : [certificate, ...(await loadCertificates({ in: options.cert_chain }, context, passphrases))];
  return {
    key: armor({ label: 'PRIVATE KEY', bytes: encodePkcs8(key) }),
    cert: Buffer.concat(chain.map(certificatePem)),
  };
}
