/** Matching a certificate to a host, email or IP address (RFC 6125 section 6.4), by OpenSSL's default rules. */
import type { ByteString } from '../../base/byte-string.ts';
import type { Certificate } from '../certificate.ts';
import { subjectAltNames } from '../extensions/values.ts';
import { asciiLowerCase, NAME_PART, valuesIn } from './distinguished.ts';
import { SMTP_UTF8_MAILBOX, utf8Mailbox } from './general.ts';

/** Returns the alternative names of one kind or, only if there are none, the subject's `fallback` attributes. */
function namesOf({ subject, extensions }: Certificate, kind: 'dns' | 'email', fallback: string): string[] {
  const alternatives = (subjectAltNames(extensions) ?? []).filter(
    (name) => name.kind === kind || (kind === 'email' && name.kind === 'other' && name.oid === SMTP_UTF8_MAILBOX),
  );
  const names = alternatives.flatMap((name) => ('text' in name ? name.text : (utf8Mailbox(name) ?? [])));
  return (alternatives.length > 0 ? names : valuesIn(subject, fallback)).filter((name) => !name.includes('\0'));
}

const LABEL = '[a-z0-9](?:[a-z0-9-]*[a-z0-9])?';
/** A wildcard name has one asterisk, at either end of its first label, and at least two further labels. */
const WILDCARD = new RegExp(`^(?!xn--)(?:(${LABEL})\\*|\\*((?:[a-z0-9-]*[a-z0-9])?))((?:\\.${LABEL}){2,})$`);
const MAX_HOST_LENGTH = 255;

function matchesHost(pattern: string, host: string): boolean {
  // A host that starts with a dot matches any of its subdomains.
  if (host.length > 1 && host.startsWith('.')) return pattern.endsWith(host);
  const [isWildcard, prefix = '', infix = '', domain = ''] =
    (pattern.length <= MAX_HOST_LENGTH && WILDCARD.exec(pattern)) || [];
  if (!isWildcard) return pattern === host;
  const suffix = infix + domain;
  if (host.length < prefix.length + suffix.length || !host.startsWith(prefix) || !host.endsWith(suffix)) return false;
  const part = host.slice(prefix.length, -suffix.length);
  // A wildcard for part of a label may match the empty string, but never matches in an internationalized label.
  return (prefix + infix === '' ? part !== '' : !host.startsWith('xn--')) && /^(?:[a-z0-9-]*|\*)$/.test(part);
}

/** Returns the name in a certificate that matches a host, or undefined if none does. */
export function nameMatchingHost(certificate: Certificate, host: ByteString): string | undefined {
  const names = host === '' ? [] : namesOf(certificate, 'dns', NAME_PART.commonName);
  return names.find((name) => matchesHost(asciiLowerCase(name), asciiLowerCase(host)));
}

export function isForHost(certificate: Certificate, host: ByteString): boolean {
  return nameMatchingHost(certificate, host) !== undefined;
}

/** Reports whether a certificate is for an email address. Only the part before the last @ is case-sensitive. */
export function isForEmail(certificate: Certificate, address: ByteString): boolean {
  const folded = (text: string): string => text.replace(/@[^@]*$/, asciiLowerCase);
  return (
    address !== '' && namesOf(certificate, 'email', NAME_PART.email).some((name) => folded(name) === folded(address))
  );
}

export function isForIp({ extensions }: Certificate, address: Buffer): boolean {
  return subjectAltNames(extensions)?.some((name) => name.kind === 'ip' && address.equals(name.bytes)) ?? false;
}
