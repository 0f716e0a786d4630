/** ASN.1's character strings, and the names of its universal tags. */
import { isAscii, isUtf8 } from 'node:buffer';

// prettier-ignore
export const STRING_TAG = {
  utf8: 12, numeric: 18, printable: 19, t61: 20, ia5: 22, utcTime: 23, generalizedTime: 24, visible: 26, universal: 28, bmp: 30,
} as const;

const STRING_TAGS: readonly number[] = Object.values(STRING_TAG);

/** This pattern matches any character that a PrintableString cannot hold (X.680 section 41.4). */
export const NOT_PRINTABLE = /[^A-Za-z\d '()+,./:=?-]/;

const TAG_NAMES =
  `EOC,BOOLEAN,INTEGER,BIT STRING,OCTET STRING,NULL,OBJECT,OBJECT DESCRIPTOR,EXTERNAL,REAL,ENUMERATED,<ASN1 11>,UTF8STRING,
  <ASN1 13>,<ASN1 14>,<ASN1 15>,SEQUENCE,SET,NUMERICSTRING,PRINTABLESTRING,T61STRING,VIDEOTEXSTRING,IA5STRING,UTCTIME,
  GENERALIZEDTIME,GRAPHICSTRING,VISIBLESTRING,GENERALSTRING,UNIVERSALSTRING,<ASN1 29>,BMPSTRING`.split(/,\s*/);

/** Returns the name that OpenSSL prints for the universal tag with this number. */
export const tagName = (number: number): string => TAG_NAMES[number] ?? '(unknown)';

/** Returns the number of bytes per character: 0 for UTF-8, and undefined if the tag is not a string type. */
export function characterWidth(tag: number): number | undefined {
  if (tag === STRING_TAG.utf8) return 0;
  if (tag === STRING_TAG.bmp || tag === STRING_TAG.universal) return tag === STRING_TAG.bmp ? 2 : 4;
  return STRING_TAGS.includes(tag) ? 1 : undefined;
}

/** Decodes a string with the given `characterWidth`. Like OpenSSL, it treats a T61String as Latin-1. */
export function codePoints(contents: Buffer, width: number): number[] {
  if (width === 0) return Array.from(contents.toString(), (character) => character.codePointAt(0) ?? 0);
  return Array.from({ length: Math.floor(contents.length / width) }, (_, i) => contents.readUIntBE(i * width, width));
}

/** Encodes code points with `width` bytes for each, or as UTF-8 if `width` is 0. */
export function encodeCodePoints(codes: readonly number[], width: number): Buffer {
  if (width === 0)
    return Buffer.from(codes.map((code) => String.fromCodePoint(code > 0x10ffff ? 0xfffd : code)).join(''));
  const contents = Buffer.alloc(codes.length * width);
  codes.forEach((code, i) => contents.writeUIntBE(code, i * width, width));
  return contents;
}

/** Converts a string of any type to UTF-8. Returns undefined if the tag is not a string type. */
export function toUtf8(tag: number, contents: Buffer): Buffer | undefined {
  const width = characterWidth(tag);
  if (width === undefined) return undefined;
  return width === 0 || (width === 1 && isAscii(contents))
    ? contents
    : encodeCodePoints(codePoints(contents, width), 0);
}

/** Reports whether a UTF8String, BMPString or UniversalString is valid Unicode. Any other value passes. */
export function isUnicode({ tag, contents }: { readonly tag: number; readonly contents: Buffer }): boolean {
  const width = characterWidth(tag) ?? 1;
  if (width < 2) return width === 1 || isUtf8(contents);
  return codePoints(contents, width).every((code) => code < 0xd800 || (code > 0xdfff && code <= 0x10ffff));
}
