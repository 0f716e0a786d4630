/** The address of a server, as a command line gives it. */
import { isIP } from 'node:net';
import { quoted } from '../base/display.ts';
import { usageError } from '../base/errors.ts';

export interface Address {
  /** The host is a name or an IP address. An IPv6 address has no brackets. */
  readonly host: string;
  readonly port: number;
}

/** A container may have no /etc/services, so the names of the usual ports are listed here. */
// prettier-ignore
const SERVICES = new Map(Object.entries({
  ftp: 21, smtp: 25, http: 80, pop3: 110, imap: 143, imap2: 143, ldap: 389, https: 443, smtps: 465, submissions: 465,
  nntps: 563, submission: 587, ldaps: 636, ftps: 990, imaps: 993, pop3s: 995, mysql: 3306, postgres: 5432, postgresql: 5432,
}));

const HIGHEST_PORT = 65_535;

export function parsePort(text: string): number {
  const port = /^\d+$/.test(text) ? Number(text) : SERVICES.get(text);
  if (!port || port > HIGHEST_PORT)
    throw usageError(`the port must be a number from 1 to ${HIGHEST_PORT}, not ${quoted(text)}`);
  return port;
}

/** Checks a host name or an IP address, and removes any brackets. The result is safe in a line of a protocol. */
export function parseHost(text: string): string {
  const host = text.replace(/^\[(.*)\]$/, '$1');
  if (isIP(host) || /^[\w.-]{1,255}$/.test(host)) return host;
  const hint = /[^ -~]/.test(host) ? 'write an internationalized name in its xn-- form' : undefined;
  throw usageError(`${quoted(text)} is not a host name or an IP address`, hint);
}

/** Parses HOST:PORT, HOST or :PORT. A missing part is taken from `defaults`. */
export function parseAddress(text: string, defaults: Address): Address {
  const [isValid, host, port] = /^(\[[^\]]*\]|[^:/@]*)(?::(\w*))?$/.exec(text) ?? [];
  // The text is not shown, since a URL may hold a password.
  if (isValid === undefined)
    throw usageError('an address must have the form HOST:PORT', 'write example.org:443, or [::1]:443 for IPv6');
  return { host: host ? parseHost(host) : defaults.host, port: port ? parsePort(port) : defaults.port };
}

export function addressText({ host, port }: Address): string {
  return `${host.includes(':') ? `[${host}]` : host}:${port}`;
}

/** A Url locates a resource on an HTTP server. */
export interface Url extends Address {
  readonly usesTls: boolean;
  /** The path includes any query. */
  readonly path: string;
}

/** Parses an http or https URL. As in OpenSSL, the scheme may be left out, and a user name is ignored. */
export function parseUrl(text: string): Url {
  const [, scheme = 'http', authority = '', rest = ''] =
    /^(?:(\w+):\/\/)?(?:[^/?#]*@)?([^/?#]*)([^#]*)/.exec(text) ?? [];
  if (!/^https?$/i.test(scheme)) throw usageError(`a URL must start with http:// or https://, not ${scheme}://`);
  const usesTls = scheme.toLowerCase() === 'https';
  const address = parseAddress(authority, { host: '', port: usesTls ? 443 : 80 });
  if (!address.host) throw usageError('the URL names no host');
  return { ...address, usesTls, path: parsePath(rest) };
}

/** Checks the target of an HTTP request. That is a path or, for a proxy, a whole URL. */
export function parsePath(text: string): string {
  if (/[^!-~]/.test(text)) throw usageError('the path holds a space or a character that needs escaping');
  return /^(?:\/|http:\/\/)/.test(text) ? text : `/${text}`;
}

/** Parses the address of an HTTP proxy, which may start with http://. */
export function parseProxy(text: string): Address {
  if (text.includes('@')) throw usageError('the address of a proxy cannot hold a user name or a password');
  const { host, port, usesTls } = parseUrl(text);
  if (usesTls) throw usageError('tsl speaks only plain HTTP to a proxy, and not https');
  return { host, port };
}

/** Returns the name to announce to a TLS server. RFC 6066 section 3 forbids an IP address there, and Node refuses one. */
export function serverNameOf(host: string): string | undefined {
  return isIP(host) ? undefined : host;
}
