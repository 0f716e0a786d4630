/** Building general names from configuration text such as "DNS:example.org". */
import type { Name } from '../../asn1/modules/x509.ts';
import type { ByteString } from '../../base/byte-string.ts';
import { quotedBytes } from '../../base/display.ts';
import { usageError } from '../../base/errors.ts';
import { mapSettings, oneOf, splitOnce, withoutSuffix, type Setting } from '../../config/values.ts';
import { generateAsn1 } from '../extensions/asn1-generate.ts';
import type { ExtensionContext } from '../extensions/row.ts';
import { buildName, fieldNamed, stringRules, unknownFieldError } from './distinguished-build.ts';
import type { GeneralName } from './general.ts';
import { parseIp } from './ip.ts';

const TYPES = ['DNS', 'IP', 'email', 'URI', 'RID', 'dirName', 'otherName'] as const;

/** Builds one general name. Name constraints pass their own `parseAddress`, since their IP addresses have a mask. */
export function buildGeneralName(
  { name, value }: Setting,
  context: ExtensionContext,
  parseAddress = parsePlainAddress,
): GeneralName {
  if (value === undefined)
    throw usageError(`the name ${quotedBytes(name)} lacks its type`, 'write it as DNS:name, IP:address or the like');
  switch (oneOf('type of name', withoutSuffix(name), TYPES)) {
    case 'DNS':
      return { kind: 'dns', text: value };
    case 'email':
      return { kind: 'email', text: value };
    case 'URI':
      return { kind: 'uri', text: value };
    case 'IP':
      return { kind: 'ip', bytes: parseAddress(value) };
    case 'RID':
      return { kind: 'registeredId', oid: context.source.oid(value) };
    case 'dirName':
      return { kind: 'directory', name: nameInSection(value, context) };
    case 'otherName':
      return buildOtherName(value, context);
  }
}

/** Builds a distinguished name from a section. Like OpenSSL, it reads the values as Latin-1, even under -utf8. */
export function nameInSection(section: string, { source, stringMask }: ExtensionContext): Name {
  const fields = mapSettings(source.section(section), ({ name, value }) => {
    const field = fieldNamed(name, source.oidNamed);
    if (!field) throw unknownFieldError(name);
    return { ...field, text: value };
  });
  return buildName(fields, stringRules(false, stringMask));
}

function parsePlainAddress(text: ByteString): Buffer {
  const bytes = parseIp(text);
  if (!bytes) throw usageError(`${quotedBytes(text)} is not an IP address`);
  return bytes;
}

/** Parses "address/mask" into the bytes of an IP name constraint (RFC 5280 section 4.2.1.10). */
export function addressWithMask(text: ByteString): Buffer {
  const [base, mask] = splitOnce(text, '/').map((part) => parseIp(part ?? ''));
  if (!base || base.length !== mask?.length)
    throw usageError(`${quotedBytes(text)} is not an IP address with a mask`, 'write it as 192.168.0.0/255.255.0.0');
  return Buffer.concat([base, mask]);
}

function buildOtherName(text: ByteString, { source }: ExtensionContext): GeneralName {
  const [type, value] = splitOnce(text, ';');
  if (value === undefined)
    throw usageError(`the otherName ${quotedBytes(text)} lacks its semicolon`, 'write it as 1.2.3.4;UTF8:text');
  return { kind: 'other', oid: source.oid(type), value: generateAsn1(value, source) };
}
