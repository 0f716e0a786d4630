/** From a caller's plain options to the names and purposes of X.509. */
import { domainToASCII } from 'node:url';
import type { Extension, Name } from '../asn1/modules/x509.ts';
import { oidNamed } from '../asn1/objects.ts';
import { EXTENSION } from '../asn1/oids.ts';
import * as asn from '../asn1/schema.ts';
import { byteStringOfText } from '../base/byte-string.ts';
import { quoted } from '../base/display.ts';
import { usageError } from '../base/errors.ts';
import { LEVEL_BITS } from '../operations/signatures/strength.ts';
import { buildName, stringRules, unknownFieldError } from '../x509/names/distinguished-build.ts';
import { GENERAL_NAMES, type GeneralName } from '../x509/names/general.ts';
import { ipText, parseIp } from '../x509/names/ip.ts';
import { choiceOf, TEXT, WORDS, type Rule } from './arguments.ts';
import type { Purpose, Subject } from './types.ts';

/** Each purpose has a name in an extendedKeyUsage, and another in path validation. */
export const PURPOSE_NAMES: Readonly<Record<Purpose, { readonly usage: string; readonly check: string }>> = {
  server: { usage: 'serverAuth', check: 'sslserver' },
  client: { usage: 'clientAuth', check: 'sslclient' },
  email: { usage: 'emailProtection', check: 'smimesign' },
};

export const PURPOSE: Rule = choiceOf(Object.keys(PURPOSE_NAMES));

export const PURPOSE_LIST: Rule = {
  what: `an array of one or more of ${PURPOSE.what}`,
  holds: (list) => Array.isArray(list) && list.length > 0 && Array.from(list).every(PURPOSE.holds),
};

/** OpenSSL's level 2 asks for 112 bits of security, which rules out RSA below 2048 bits, SHA-1 and MD5. */
export const DEFAULT_SECURITY_LEVEL = 2;

export const SECURITY_LEVEL: Rule = {
  what: 'a whole number from 0 to 5',
  holds: (value) => typeof value === 'number' && value in LEVEL_BITS,
};

export const SUBJECT: Rule = {
  what: "an object of strings, such as { CN: 'example.org' }",
  holds: (value) =>
    Object.prototype.toString.call(value) === '[object Object]' &&
    Object.values(value as object).every((field) => field === undefined || TEXT.holds(field) || WORDS.holds(field)),
};

/** RFC 5280 appendix A.1 allows a common name this many characters. */
const LONGEST_COMMON_NAME = 64;

/** Builds a subject. Without one, the first alternative name that is short enough becomes the common name. */
export function subjectFrom(subject: Subject | undefined, altNames: readonly GeneralName[]): Name {
  const texts = altNames.flatMap((name) => (name.kind === 'ip' ? ipText(name.bytes) : 'text' in name ? name.text : []));
  const fields = Object.entries(
    subject ?? { CN: texts.find(({ length }) => length <= LONGEST_COMMON_NAME) ?? [] },
  ).flatMap(([name, values = []]) => {
    const oid = oidNamed(name);
    if (oid === undefined) throw unknownFieldError(byteStringOfText(name));
    return [values].flat().map((value) => ({ oid, text: byteStringOfText(value) }));
  });
  if (fields.length === 0)
    throw usageError(
      'the subject would be empty',
      `give a subject, or an alternative name of at most ${LONGEST_COMMON_NAME} characters`,
    );
  return buildName(fields, stringRules(true));
}

/** Parses an alternative name. A host name, an IP address or a mailbox needs no prefix. */
export function altNameFrom(given: string): GeneralName {
  const [, prefix, text = given] = /^(DNS|IP|IP Address|email|URI):([^]*)$/.exec(given) ?? [];
  // Some programs read a number with a leading zero as octal.
  const address = /(?:^|\.)0\d+(?:\.|$)/.test(text) ? undefined : parseIp(text);
  const type = prefix?.replace(' Address', '') ?? (address ? 'IP' : text.includes('@') ? 'email' : 'DNS');
  const host = type === 'DNS' ? asciiHost(text) : undefined;
  if (type === 'IP' && address) return { kind: 'ip', bytes: address };
  if (host !== undefined) return { kind: 'dns', text: host };
  if (type === 'email' && /^[\w.!#$%&'*+=?^{|}~-]+@[\w.-]+$/.test(text)) return { kind: 'email', text };
  if (type === 'URI' && /^[a-z][a-z\d+.-]*:[!-~]+$/i.test(text)) return { kind: 'uri', text };
  const hint = 'give each name by itself: a host name, an IP address, a mailbox, or URI: and a URI';
  throw usageError(`${quoted(given)} is not a valid alternative name`, hint);
}

/**
 * Returns a host name as a certificate has it, in Punycode if need be. The result is undefined if it is no host name.
 */
export function asciiHost(host: string): string | undefined {
  const ascii = /^[ -~]*$/.test(host) ? host : /^(?:[\w*.-]|[^\0-\x7f])*$/.test(host) ? domainToASCII(host) : '';
  const isWellFormed = ascii.length <= 253 && /^(?:\*\.)?[\w-]{1,63}(?:\.[\w-]{1,63})*$/.test(ascii);
  const looksLikeAddress = /(?:^|\.)\d+$/.test(ascii);
  return isWellFormed && !looksLikeAddress ? ascii : undefined;
}

/** Returns the subjectAltName extension for these names, or nothing if there are none. */
export function altNamesExtension(names: readonly GeneralName[]): Extension[] {
  if (names.length === 0) return [];
  return [{ oid: EXTENSION.subjectAltName, isCritical: false, value: asn.encode(GENERAL_NAMES, names) }];
}
