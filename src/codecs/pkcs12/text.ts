/** The text that `openssl pkcs12` prints around each key and certificate. */
import { TAG } from '../../asn1/cursor.ts';
import type { Attribute } from '../../asn1/modules/common.ts';
import { longName } from '../../asn1/objects.ts';
import * as asn from '../../asn1/schema.ts';
import { STRING_TAG } from '../../asn1/strings.ts';

const hexDump = (bytes: Buffer): string => bytes.toString('hex').toUpperCase().replace(/../g, '$& ');

/** Returns the lines that list the attributes: the title, and then one line for each value. */
export function attributesText(title: string, attributes: readonly Attribute[] | undefined): string[] {
  if (!attributes?.length) return [`${title}: <${attributes ? 'Empty' : 'No'} Attributes>`];
  const lines = attributes.flatMap(({ oid, values }) => {
    const name = `    ${longName(oid)}: `;
    const [first = '<No Values>', ...rest] = values.map(valueText);
    return [name + first, ...rest];
  });
  return [title, ...lines];
}

/** Formats one attribute value as OpenSSL prints it. */
export function valueText(value: Buffer): string {
  const { tag, contents } = asn.decode(asn.anyValue, value);
  if (tag === TAG.octetString) return hexDump(contents);
  if (tag === TAG.bitString) return hexDump(contents.subarray(1));
  if (tag === STRING_TAG.utf8) return contents.toString('latin1');
  if (tag !== STRING_TAG.bmp) return `<Unsupported tag ${tag & 0x1f}>`;
  // OpenSSL keeps the low byte of each character, and stops at a zero.
  const lowBytes = Buffer.from(contents.filter((_, i) => i % 2 === 1));
  return lowBytes.toString('latin1').replace(/\0[^]*/, '');
}
