/** A GeneralName from "DNS:example.org" and its kin. Text has one byte to a character. */
import type { Element } from '../asn1/read.ts';
import { STRING_TAG } from '../asn1/strings.ts';
import * as der from '../asn1/write.ts';
import { quotedBytes } from '../base/display.ts';
import { usageError } from '../base/errors.ts';
import { generate } from './asn1-generate.ts';
import { implicit, listOf, stringOf } from './encode.ts';
import { NAME_TAG } from './general-name.ts';
import { parseIp } from './ip.ts';
import { buildName, fieldNamed, stringRules, unknownField } from './name-build.ts';
import type { Name } from './name.ts';
import { cut, oneOf, stem, valueOf, type Setting, type Source } from './settings.ts';

export interface NameContext {
  readonly source: Source;
  readonly stringMask?: string;
}

const TYPES = ['DNS', 'IP', 'email', 'URI', 'RID', 'dirName', 'otherName'] as const;

export function textName(kind: 'email' | 'dns' | 'uri', text: string): Element {
  return implicit(NAME_TAG[kind], stringOf(STRING_TAG.ia5, text));
}

export function directoryName(name: Name): Element {
  return der.explicit(NAME_TAG.directory, der.raw(name.bytes));
}

/** `parseAddress` is for name constraints, where an address has a mask. */
export function buildGeneralName(setting: Setting, context: NameContext, parseAddress = address): Element {
  if (setting.value === undefined)
    throw usageError(
      `the name ${quotedBytes(setting.name)} lacks its type`,
      'write it as DNS:name, IP:address or the like',
    );
  const [type, value] = [oneOf('type of name', stem(setting.name), TYPES), valueOf(setting)];
  switch (type) {
    case 'DNS':
      return textName('dns', value);
    case 'email':
      return textName('email', value);
    case 'URI':
      return textName('uri', value);
    case 'IP':
      return der.implicitOctetString(NAME_TAG.ip, parseAddress(value));
    case 'RID':
      return implicit(NAME_TAG.registeredId, der.oid(context.source.oid(value)));
    case 'dirName':
      return directoryName(nameInSection(value, context));
    case 'otherName':
      return otherName(value, context.source);
  }
}

/** From a list, or from "@section". */
export function buildGeneralNames(text: string, context: NameContext): Element {
  return listOf(context.source.settings(text).map((setting) => buildGeneralName(setting, context)));
}

/** OpenSSL takes these values for Latin-1, even under -utf8. */
export function nameInSection(section: string, { source, stringMask }: NameContext): Name {
  const fields = source.section(section).map(({ name, value }) => {
    const field = fieldNamed(name, source.oidNamed);
    if (!field) throw unknownField(name);
    return { ...field, text: value };
  });
  return buildName(fields, stringRules(false, stringMask));
}

function address(text: string): Buffer {
  const bytes = parseIp(text);
  if (!bytes) throw usageError(`${quotedBytes(text)} is not an IP address`);
  return bytes;
}

/** RFC 5280 section 4.2.1.10. */
export function addressWithMask(text: string): Buffer {
  const [base, mask] = cut(text, '/').map((part) => parseIp(part ?? ''));
  if (!base || base.length !== mask?.length)
    throw usageError(`${quotedBytes(text)} is not an IP address with a mask`, 'write it as 192.168.0.0/255.255.0.0');
  return Buffer.concat([base, mask]);
}

function otherName(text: string, source: Source): Element {
  const [type, value] = cut(text, ';');
  if (value === undefined)
    throw usageError(`the otherName ${quotedBytes(text)} lacks its semicolon`, 'write it as 1.2.3.4;UTF8:text');
  return implicit(NAME_TAG.other, der.sequence(der.oid(source.oid(type)), der.explicit(0, generate(value, source))));
}
