/** The one table of formats, whose rows are in formats/. A codec is loaded when it is first needed. */
import { Cursor, TAG } from '../asn1/cursor.ts';
import { orUndefined, usageError } from '../base/errors.ts';
import { ecCurve } from '../keys/curves.ts';
import type { Key } from '../keys/model.ts';
import { algorithmName } from '../keys/types.ts';
import { cannotHold, type RecognisedItem, type EncodeOptions } from './codec.ts';
import { ASN1_FORMATS } from './formats/asn1.ts';
import type { FormatRow } from './formats/row.ts';
import { SSH_FORMATS } from './formats/ssh.ts';
import { TEXT_FORMATS } from './formats/text.ts';
import { VENDOR_FORMATS } from './formats/vendors.ts';
import { isContent } from './trailers.ts';

/** The formats are tried in this order. NET comes last, because its marker may be anywhere in the input. */
const ROWS = { ...ASN1_FORMATS, ...SSH_FORMATS, ...TEXT_FORMATS, ...VENDOR_FORMATS };

export type Format = keyof typeof ROWS;
/** An OutputFormat is a format that a key can be written in. */
export type OutputFormat = { [F in Format]: 'encode' extends keyof (typeof ROWS)[F] ? F : never }[Format];
export type FormattedItem = RecognisedItem & { readonly format: Format };

export const rowOf = (format: Format): FormatRow => ROWS[format];

export const ALL_FORMATS = Object.keys(ROWS) as readonly Format[];
/** FORMATS lists the formats that can hold a key. */
export const FORMATS = ALL_FORMATS.filter((format) => rowOf(format).keys.length > 0);
export const OUTPUT_FORMATS = FORMATS.filter((format): format is OutputFormat => 'encode' in ROWS[format]);

/** Finds a format by its name or an alias, or else by its initial, ignoring case. */
export function findFormat(name: string): Format | undefined {
  const wanted = name.toUpperCase();
  return (
    ALL_FORMATS.find((format) => format === wanted || rowOf(format).aliases?.includes(wanted)) ??
    ALL_FORMATS.find((format) => rowOf(format).initial === wanted.charAt(0))
  );
}

/**
 * Returns the item in the first format that recognises the bytes, or undefined if none does. `label` is the label of
 * the PEM block that held the bytes, if any.
 */
export function recognise(bytes: Buffer, label?: string): FormattedItem | undefined {
  const isAsn1 = bytes[0] === TAG.sequence || bytes[0] === TAG.oid;
  const der = isAsn1 ? orUndefined(() => Cursor.at(bytes).encoding) : undefined;
  const afterDer = der && bytes.subarray(der.length);
  const hasTrailer = afterDer && isContent(afterDer);
  const trailer = label === undefined || label.startsWith('TRUSTED') ? afterDer : undefined;
  for (const format of ALL_FORMATS) {
    const recognised = rowOf(format).recognise?.(bytes, der, label);
    if (recognised) return { hasTrailer, ...recognised, format, trailer };
  }
  return undefined;
}

/** Throws unless the format's row says that it holds this key. */
function requireHeld(key: Key, format: Format): void {
  const { keys, only } = rowOf(format);
  const names = [algorithmName(key), key.type === 'rsa' ? undefined : key.type.toUpperCase()];
  if (key.type === 'ec') names.push(key.curve, ecCurve(key.curve).nist);
  if (keys !== 'all' && !keys.some((name) => names.includes(name)))
    throw cannotHold(format, key.type === 'ec' && keys.includes('P-256') ? `a key on ${key.curve}` : key);
  if (only === 'private' && !key.secret) throw cannotHold(format, 'a public key');
  if (only === 'public' && key.secret) throw cannotHold(format, 'a private key', '-pubout writes the public key');
}

export async function encodeKey(key: Key, format: OutputFormat, options: EncodeOptions): Promise<Buffer> {
  const row: FormatRow & Required<Pick<FormatRow, 'encode'>> = ROWS[format];
  if (key.secret && options.encryption && row.cipher !== 'chosen') {
    throw usageError(
      `the ${format} format does not take a cipher`,
      'write PEM to encrypt with a cipher of your choice',
    );
  }
  if (options.comment !== undefined && !row.takesComment) throw usageError(`the ${format} format has no comment`);
  requireHeld(key, format);
  return row.encode(key, options);
}
