/** What the table knows of one extension, and the shapes that many rows share. */
import type { Extension, Name } from '../../asn1/modules/x509.ts';
import * as asn from '../../asn1/schema.ts';
import { signedHex } from '../../asn1/text.ts';
import { bitLength } from '../../base/bigint.ts';
import type { ByteString } from '../../base/byte-string.ts';
import type { Setting } from '../../config/values.ts';
import type { NameContext } from '../names/general-build.ts';

/** The issuing certificate, as far as extensions draw on it. */
export interface IssuerFields {
  readonly issuer: Name;
  readonly serial: bigint;
  readonly keyInfo: Buffer;
  readonly extensions: readonly Extension[];
}

/** The certificate, request or CRL while its extensions are being built. */
export interface ExtensionContext extends NameContext {
  /** email:move changes it. */
  subject?: Name;
  readonly subjectKeyInfo?: Buffer;
  readonly issuer: () => IssuerFields | undefined;
  readonly isSelfSigned?: boolean;
  readonly isTrial?: boolean;
}

/** Some values decode, and OpenSSL still gives up on them: after `partial`, it prints their bytes. */
export type Printed = string | { readonly partial: string };
export const UNPRINTABLE: Printed = { partial: '' };

export interface ExtensionRow {
  readonly oid: string;
  /** With `margin` before each line, and as a rule no line break after the last. It throws for a malformed value. */
  readonly print: Print<Buffer>;
  readonly build?: Build<Buffer>;
}

type Print<T> = (value: T, margin: string) => Printed;
type Build<T> = (text: ByteString, context: ExtensionContext) => T;

/** The row of an extension whose value is of this type. */
export function row<T>(
  oid: string,
  type: asn.Type<T>,
  print: Print<NoInfer<T>>,
  build?: Build<NoInfer<T>>,
): ExtensionRow {
  return {
    oid,
    print: (value, margin) => print(asn.decode(type, value), margin),
    build: build && ((text, context) => asn.encode(type, build(text, context))),
  };
}

/** Undefined stands for an item that cannot be printed. */
type Items = readonly (string | undefined)[];

export interface ListStyle {
  /** Otherwise the items share a line. */
  readonly isMultiline?: boolean;
  /** Otherwise an empty list counts as unprintable. */
  readonly mayBeEmpty?: boolean;
}

export function listText(items: Items, margin: string, style: ListStyle = {}): Printed {
  if (items.length === 0) return style.mayBeEmpty ? `${margin}<EMPTY>\n` : UNPRINTABLE;
  return items.includes(undefined) ? UNPRINTABLE : margin + items.join(style.isMultiline ? `\n${margin}` : ', ');
}

export function asList<T>(itemsOf: (value: T) => Items, style?: ListStyle): Print<T> {
  return (value, margin) => listText(itemsOf(value), margin, style);
}

/** For what x509v3_config(5) calls a multi-valued extension. */
export function fromSettings<T>(build: (settings: readonly Setting[], context: ExtensionContext) => T): Build<T> {
  return (text, context) => build(context.source.settings(text), context);
}

/** The text for a member that may be absent. */
export function ifPresent<T>(value: T | undefined, text: (value: T) => string): string {
  return value === undefined ? '' : text(value);
}

/** In decimal below 128 bits, and in hexadecimal from there on. */
export function integerText(value: bigint): string {
  return bitLength(value < 0n ? -value : value) < 128 ? String(value) : signedHex(value).replace(/^-?/, '$&0x');
}
