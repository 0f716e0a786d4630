/** The rows of the table of extensions, and the functions that many rows share. */
import type { Name } from '../../asn1/modules/x509.ts';
import * as asn from '../../asn1/schema.ts';
import { signedHex } from '../../asn1/text.ts';
import { bitLength } from '../../base/bigint.ts';
import type { ByteString } from '../../base/byte-string.ts';
import { mapSettings, type LimitedConfig, type Setting } from '../../config/values.ts';
import type { Certificate } from '../certificate.ts';
import type { TextLayout } from '../names/general.ts';

/** IssuerFields are the fields of the issuing certificate that extensions may refer to. */
export interface IssuerFields extends Pick<Certificate, 'issuer' | 'serial' | 'extensions'> {
  /** An issuer without a certificate has this key identifier, unless its extensions state one. */
  readonly defaultKeyId?: Buffer;
}

/** An ExtensionContext describes a certificate, request or CRL while its extensions are being built. */
export interface ExtensionContext {
  /** Sections and OIDs are looked up in this configuration, whose string_mask applies to directory names. */
  readonly source: LimitedConfig;
  readonly stringMask?: ByteString;
  /** The subject is mutable, since email:move removes addresses from it. */
  subject?: Name;
  readonly subjectKeyInfo?: Buffer;
  readonly issuer: () => IssuerFields | undefined;
  /** A self-signed certificate is its own issuer, so the issuer's extensions are those built so far. */
  readonly isSelfSigned?: boolean;
  /** If false, a self-signed certificate names its issuer in an authority key identifier only under `always`. */
  readonly namesItselfAsAuthority?: boolean;
  /** A dry run comes before any key exists. It checks only the syntax, and its result is meaningless. */
  readonly isDryRun?: boolean;
}

/**
 * A Printed is the text of an extension's value, whole or in fragments. OpenSSL gives up on some values that decode. An
 * undefined fragment marks the point at which it does, and the value's bytes are printed in place of the rest.
 */
export type Printed = string | Fragments;
export type Fragments = readonly (string | undefined)[];
export const UNPRINTABLE: Printed = [undefined];

/** An ExtensionRow says how to print one extension and, optionally, how to build it from a configuration. */
export interface ExtensionRow {
  /**
   * Formats a value with `margin` before each line, and usually no final line break. It throws if the value is
   * malformed.
   */
  readonly print: Print<Buffer>;
  readonly build?: Build<Buffer>;
}

/** Rows are keyed by the extension's OID. Extensions with the same syntax share a row. */
export type ExtensionRows = Readonly<Record<string, ExtensionRow>>;

type Print<T> = (value: T, margin: string, layout?: TextLayout) => Printed;
type Build<T> = (text: ByteString, context: ExtensionContext) => T;

/** Makes the row of an extension with the given ASN.1 type. `print` and `build` work on decoded values. */
export function row<T>(type: asn.Type<T>, print: Print<NoInfer<T>>, build?: Build<NoInfer<T>>): ExtensionRow {
  return {
    print: (value, margin, layout) => print(asn.decode(type, value), margin, layout),
    build: build && ((text, context) => asn.encode(type, build(text, context))),
  };
}

interface ListStyle {
  /** A multiline list has one item on each line. Otherwise, all items share a line. */
  readonly isMultiline?: boolean;
  /** An empty list prints as <EMPTY> if this is set, and is unprintable otherwise. */
  readonly mayBeEmpty?: boolean;
}

/** Returns a print function that formats a value as a list of items. One undefined item makes it all unprintable. */
export function asList<T>(itemsOf: (value: T, layout?: TextLayout) => Fragments, style: ListStyle = {}): Print<T> {
  return (value, margin, layout) => {
    const items = itemsOf(value, layout);
    if (items.length === 0) return style.mayBeEmpty ? `${margin}<EMPTY>\n` : UNPRINTABLE;
    return items.includes(undefined) ? UNPRINTABLE : margin + items.join(style.isMultiline ? `\n${margin}` : ', ');
  };
}

/** Returns a build function for what x509v3_config(5) calls a multi-valued extension: a list or an @section. */
export function fromSettings<T>(build: (settings: readonly Setting[], context: ExtensionContext) => T): Build<T> {
  return (text, context) => build(context.source.settings(text), context);
}

/** Returns a build function for a list to which each setting adds one member, or several. */
export function fromEachSetting<T>(
  build: (setting: Setting, context: ExtensionContext) => T | readonly T[],
): Build<T[]> {
  return fromSettings((settings, context) =>
    mapSettings(settings, (setting) => build(setting, context)).flatMap((added) => added),
  );
}

/** Returns the text of an optional value, or an empty string if the value is absent. */
export function ifPresent<T>(value: T | undefined, text: (value: T) => string): string {
  return value === undefined ? '' : text(value);
}

/** Formats an integer in decimal if it has fewer than 128 bits, and in hexadecimal otherwise. */
export function integerText(value: bigint): string {
  return bitLength(value < 0n ? -value : value) < 128 ? String(value) : signedHex(value).replace(/^-?/, '$&0x');
}
