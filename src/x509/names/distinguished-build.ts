/** Building distinguished names from text. */
import { isUtf8 } from 'node:buffer';
import type { Name, NamePart } from '../../asn1/modules/x509.ts';
import { longName, oidNamed, shortName } from '../../asn1/objects.ts';
import { characterWidth, codePoints, encodeCodePoints, NOT_PRINTABLE, STRING_TAG } from '../../asn1/strings.ts';
import { asByteString, type ByteString } from '../../base/byte-string.ts';
import { quotedBytes } from '../../base/display.ts';
import { TslError, usageError } from '../../base/errors.ts';
import { closest } from '../../base/suggest.ts';
import { makeName } from './distinguished.ts';

type StringType = 'numeric' | 'printable' | 'ia5' | 't61' | 'bmp' | 'utf8';

/** StringRules determine how text is converted to an ASN.1 string. */
export interface StringRules {
  /** The text is read as UTF-8 if this is set, and as Latin-1 otherwise. */
  readonly isUtf8: boolean;
  /** A field that allows several string types is limited to these, which are listed simplest first. */
  readonly types: readonly StringType[];
}

/** The string types are listed simplest first, each with its bit in OpenSSL's masks and the characters that it lacks. */
const STRING_TYPES: readonly (readonly [type: StringType, bit: number, forbidden?: RegExp])[] = [
  ['numeric', 0x1, /[^\d ]/],
  ['printable', 0x2, NOT_PRINTABLE],
  ['ia5', 0x10, /[^\0-\x7f]/],
  ['t61', 0x4, /[^\0-\xff]/],
  ['bmp', 0x800, /[^\0-\uffff]/u],
  ['utf8', 0x2000],
];

/** Reports whether a string with this tag can hold the text. As in OpenSSL, a type that is not listed holds any. */
export function canHold(tag: number, text: string): boolean {
  return !STRING_TYPES.some(([type, , forbidden]) => STRING_TAG[type] === tag && forbidden?.test(text));
}

const MASKS = new Map(Object.entries({ utf8only: 0x2000, pkix: ~0x4, nombstr: ~0x2800, default: ~0 }));

/** Returns the rules for an input encoding and a configuration's string_mask. */
export function stringRules(isUtf8: boolean, mask = asByteString('utf8only')): StringRules {
  const bits = MASKS.get(mask) ?? (/^MASK:(?:0x[\da-f]+|\d+)$/i.test(mask) ? Number(mask.slice(5)) : undefined);
  if (bits === undefined) throw usageError(`unknown string_mask ${quotedBytes(mask)}`, 'utf8only is the usual choice');
  return { isUtf8, types: STRING_TYPES.filter(([, bit]) => bits & bit).map(([type]) => type) };
}

const DIRECTORY_STRING: readonly StringType[] = ['printable', 't61', 'bmp', 'utf8'];

/**
 * Each field has a minimum and a maximum number of characters (RFC 5280 appendix A.1), and a string type if it is not a
 * DirectoryString.
 */
// prettier-ignore
const FIELD_RULES = new Map<string, readonly [minLength: number, maxLength: number, type?: StringType | 'pkcs9']>(Object.entries({
  CN: [1, 64], O: [1, 64], OU: [1, 64], L: [1, 128], ST: [1, 128],
  GN: [1, 32_768], SN: [1, 32_768], initials: [1, 32_768], name: [1, 32_768],
  C: [2, 2, 'printable'], jurisdictionC: [2, 2, 'printable'], c3: [3, 3, 'printable'], n3: [3, 3, 'numeric'],
  serialNumber: [1, 64, 'printable'], dnQualifier: [0, Infinity, 'printable'],
  emailAddress: [1, 128, 'ia5'], DC: [1, Infinity, 'ia5'], dnsName: [0, Infinity, 'utf8'],
  challengePassword: [1, Infinity, 'pkcs9'], unstructuredName: [1, Infinity, 'pkcs9'], unstructuredAddress: [1, Infinity],
  friendlyName: [0, Infinity, 'bmp'], CSPName: [0, Infinity, 'bmp'],
  INN: [1, 12, 'numeric'], OGRN: [1, 13, 'numeric'], SNILS: [1, 11, 'numeric'],
} as const));

/**
 * Builds one attribute of a name, or the value of a request's attribute. Error messages never include the value, which
 * may be a password.
 */
export function makePart(oid: string, text: ByteString, rules: StringRules): NamePart {
  const refuse = (problem: string, hint?: string): never => {
    throw usageError(`the value of ${longName(oid)} ${problem}`, hint);
  };
  const bytes = Buffer.from(text, 'latin1');
  if (rules.isUtf8 && !isUtf8(bytes)) refuse('is not UTF-8');
  const characters = bytes.toString(rules.isUtf8 ? 'utf8' : 'latin1');
  const codes = codePoints(bytes, rules.isUtf8 ? 0 : 1);
  const [minLength, maxLength, fixedType] = FIELD_RULES.get(shortName(oid)) ?? [0, Infinity];
  if (codes.length < minLength || codes.length > maxLength) {
    const bounds =
      minLength === maxLength ? minLength : codes.length < minLength ? `at least ${minLength}` : `at most ${maxLength}`;
    refuse(
      `must have ${bounds} characters, not ${codes.length}`,
      maxLength === 2 ? 'a country goes by its code, such as DE or US' : undefined,
    );
  }
  const choices = rules.types.filter(
    (type) => DIRECTORY_STRING.includes(type) || (fixedType === 'pkcs9' && type === 'ia5'),
  );
  const allowed = fixedType && fixedType !== 'pkcs9' ? [fixedType] : choices;
  const type =
    allowed.find((candidate) => canHold(STRING_TAG[candidate], characters)) ??
    refuse('has a character that its type of string cannot hold');
  return { oid, tag: STRING_TAG[type], contents: encodeCodePoints(codes, characterWidth(STRING_TAG[type]) ?? 1) };
}

/** A Field is an attribute type and its value. If `joins` is set, it shares an RDN with the previous field. */
export interface Field {
  readonly oid: string;
  readonly text: ByteString;
  readonly joins?: boolean;
}

export function buildName(fields: readonly Field[], rules: StringRules): Name {
  const rdns: NamePart[][] = [];
  for (const { oid, text, joins } of fields) {
    if (!joins || rdns.length === 0) rdns.push([]);
    rdns.at(-1)?.push(makePart(oid, text, rules));
  }
  return makeName(rdns);
}

/** Returns the error for an unknown field name, with a suggestion if a known name is close. */
export function unknownFieldError(name: ByteString): TslError {
  const suggestion = closest(name, [...FIELD_RULES.keys(), 'commonName', 'countryName', 'organizationName']);
  return usageError(`unknown field ${quotedBytes(name)} in a name`, suggestion && `did you mean ${suggestion}?`);
}

/**
 * Parses the name of a field in a configuration, or returns undefined if it is unknown. A prefix as in "1.OU" lets a
 * field repeat, and a plus sign as in "+UID" adds it to the previous RDN.
 */
export function fieldNamed(key: string, toOid = oidNamed): { oid: string; joins: boolean } | undefined {
  const name = key.replace(/^[^.,:]*[.,:](?=.)/, '');
  const oid = toOid(name.replace(/^\+/, '')) ?? toOid(key);
  return oid === undefined ? undefined : { oid, joins: name.startsWith('+') };
}

/**
 * Parses a -subj value such as /C=US/CN=a+UID=b, in which a backslash escapes the next character. Like OpenSSL, it
 * skips unknown and empty fields, and reports each to `warn`.
 */
function parseSubject(subject: ByteString, warn: (line: string) => void, toOid: typeof oidNamed): Field[] {
  const hint = /^[A-Za-z]:[\\/]/.test(subject)
    ? 'Git Bash took it for a path: set MSYS_NO_PATHCONV=1'
    : subject.includes('+')
      ? 'a plus sign in a value is written \\+'
      : 'write it as /C=US/O=Example/CN=example.org';
  const matches = [...subject.matchAll(/([/+])([^=]*)=((?:\\[^]|[^/+\\])*)|\/$/gy)];
  if (matches.length === 0 || matches.map(([match]) => match).join('') !== subject)
    throw usageError(`the subject ${quotedBytes(subject)} is not of the form /type=value/type=value`, hint);
  return matches.flatMap(([, separator, type, value = '']) => {
    if (type === undefined) return [];
    const oid = toOid(type);
    if (oid === undefined) warn(`Skipping unknown subject name attribute "${type}"`);
    else if (value === '') warn(`No value provided for subject name attribute "${type}", skipped`);
    else return { oid, text: asByteString(value.replace(/\\([^])/g, '$1')), joins: separator === '+' };
    return [];
  });
}

/** Builds a name from a -subj value. The bytes are OpenSSL's even where they are surely a mistake, which is reported. */
export function buildSubject(
  subject: ByteString,
  rules: StringRules,
  warn: (line: string) => void,
  toOid = oidNamed,
): Name {
  const fields = parseSubject(subject, warn, toOid);
  if (fields.length === 0 && subject.startsWith('//'))
    warn('the subject is empty: write it as /CN=a/O=b, and in Git Bash set MSYS_NO_PATHCONV=1');
  if (!rules.isUtf8 && /[\x80-\xff]/.test(subject) && isUtf8(Buffer.from(subject, 'latin1')))
    warn('the subject is read as Latin-1, which garbles its letters beyond ASCII: add -utf8');
  return buildName(fields, rules);
}
