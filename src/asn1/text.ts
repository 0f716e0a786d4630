/** The listing that `asn1parse` prints for any BER input, up to the first error. */
import { hexPairs } from '../base/display.ts';
import { orUndefined, usageError } from '../base/errors.ts';
import { enforceLimit, LIMITS } from '../base/limits.ts';
import { isMinimalInteger, isOid, decodeOid } from './contents.ts';
import { Cursor, TAG } from './cursor.ts';
import { longName } from './objects.ts';
import * as asn from './schema.ts';
import { characterWidth, STRING_TAG, tagName } from './strings.ts';

export interface Asn1TextOptions {
  /** If `indent` is set, each level of nesting is indented by one more column. */
  readonly indent?: boolean;
  /** Contents that are not text are shown as a hex dump of up to this many bytes. Infinity shows all of them. */
  readonly dump?: number;
}

export interface Listing {
  readonly text: string;
  /** If an error ended the listing, `faultAt` is its offset, and the last line of the text reports it. */
  readonly faultAt?: number;
}

const END_OF_CONTENTS = 0;
/** The limits on depth and on the length of an OID are OpenSSL's, since they affect the output. */
const MAX_DEPTH = 128;
const MAX_LISTED_OID_LENGTH = 586;
const DUMP_INDENT = 6;

/** Formats bytes as rows of offset, hex and ASCII. Above an indent of 6, rows get shorter to fit in 80 columns. */
export function hexDump(bytes: Uint8Array, indent = 0): string {
  const margin = ' '.repeat(Math.min(indent, 64));
  const width = 16 - Math.ceil(Math.max(0, margin.length - DUMP_INDENT) / 4);
  const rows: string[] = [];
  for (let offset = 0; offset < bytes.length; offset += width) {
    const row = bytes.subarray(offset, offset + width);
    const hex = hexPairs(row).map((pair, i) => pair + (i === 7 ? '-' : ' '));
    const ascii = String.fromCharCode(...row).replace(/[^ -~]/g, '.');
    rows.push(`${margin}${offset.toString(16).padStart(4, '0')} - ${hex.join('').padEnd(3 * width)}  ${ascii}\n`);
  }
  return rows.join('');
}

/** Returns a cursor on the header at `offset`, or undefined if it is malformed or its contents run past `end`. */
function headerAt(bytes: Buffer, offset: number, end = bytes.length): Cursor | undefined {
  const element = orUndefined(() => new Cursor(bytes).readHeader(offset));
  return element && element.end <= end ? element : undefined;
}

const isUniversal = ({ tag }: Cursor): boolean => tag >> 6 === 0;

interface Row {
  readonly element: Cursor;
  readonly depth: number;
}

/** Finds the elements to list. No text is made yet, so an input with too many elements is refused quickly. */
function findRows(bytes: Buffer): { rows: Row[]; fault: string | undefined; position: number } {
  const rows: Row[] = [];
  let position = 0;

  /**
   * Adds a row for each element before `end`, and returns the message of any error. If the parent has an indefinite
   * length, an end-of-contents element ends the scan sooner.
   */
  function scan(end: number, depth: number, isParentIndefinite: boolean): string | undefined {
    if (depth > MAX_DEPTH && (isParentIndefinite || position < end)) return 'BAD RECURSION DEPTH\n';
    while (position < end) {
      const element = headerAt(bytes, position, end);
      if (!element) return 'Error in encoding\n';
      enforceLimit(rows.push({ element, depth }), LIMITS.asn1Elements, 'ASN.1 elements');
      const { number, isConstructed, isIndefinite, start, contentsEnd } = element;
      position = isConstructed ? start : contentsEnd;
      const fault = isConstructed ? scan(isIndefinite ? end : contentsEnd, depth + 1, isIndefinite) : undefined;
      if (fault) return fault;
      if (!isConstructed && isUniversal(element) && number === END_OF_CONTENTS && (isParentIndefinite || depth === 0))
        break;
    }
    return undefined;
  }

  const fault = scan(bytes.length, 0, false);
  return { rows, fault, position };
}

/** Lists the elements of a BER input as `asn1parse` does. */
export function asn1Listing(input: Uint8Array, { indent = false, dump = 0 }: Asn1TextOptions = {}): Listing {
  const { rows, fault, position } = findRows(Buffer.from(input.buffer, input.byteOffset, input.length));
  const lines = rows.map(({ element, depth }) => {
    const value = element.isConstructed || !isUniversal(element) ? '\n' : valueText(element, dump);
    return headerColumns(element, depth) + ' '.repeat(indent ? depth : 0) + typeText(element).padEnd(18) + value;
  });
  return { text: lines.join('') + (fault ?? ''), faultAt: fault === undefined ? undefined : position };
}

/**
 * Returns the bytes that -strparse descends into: the contents of the string at `offset`, or the whole element if it is
 * a structure or its tag is not universal.
 */
export function nestedBytes(bytes: Buffer, offset: number): Buffer {
  if (!headerAt(bytes, offset))
    throw usageError(`no ASN.1 element starts at offset ${offset}`, 'the first column has the offsets');
  const element = Cursor.at(bytes, offset);
  const { tag, number, isConstructed, contents, encoding } = element;
  if (asn.octetString.accepts(tag)) return asn.decode(asn.octetString, encoding);
  if (!isUniversal(element) || isConstructed) return encoding;
  if (number === TAG.oid || number === TAG.boolean || number === TAG.null)
    throw usageError(`the ${tagName(number)} at offset ${offset} holds no further ASN.1`);
  const hasPrefix = number === TAG.bitString || (number === TAG.integer && contents[0] === 0 && contents.length > 1);
  return contents.subarray(hasPrefix ? 1 : 0);
}

function headerColumns({ offset, start, contentsEnd, isConstructed, isIndefinite }: Cursor, depth: number): string {
  const position = `${String(offset).padStart(5)}:d=${String(depth).padEnd(2)}`;
  const size = isIndefinite ? 'inf ' : String(contentsEnd - start).padStart(4);
  return `${position} hl=${start - offset} l=${size} ${isConstructed ? 'cons' : 'prim'}: `;
}

function typeText({ tag, number }: Cursor): string {
  const universal = number < TAG.number ? tagName(number) : `<ASN1 ${number}>`;
  return [universal, `appl [ ${number} ]`, `cont [ ${number} ]`][tag >> 6] ?? `priv [ ${number} ] `;
}

const hexText = (contents: Buffer): string => contents.toString('hex').toUpperCase();

/** Formats the value of a primitive element of the universal class: the rest of its line, and any lines below. */
function valueText(element: Cursor, dump: number): string {
  const { number, contents } = element;
  const bad = (detail = ''): string => `:BAD ${tagName(number)}${detail}:[${hexText(contents)}]\n`;
  const dumped = (): string => `\n${hexDump(contents.subarray(0, dump), DUMP_INDENT)}`;
  if ((characterWidth(number) ?? Infinity) <= 1) return `:${contents.toString('latin1')}\n`;
  switch (number) {
    case TAG.boolean: {
      const value = contents.length > 0 ? `:${contents.readUInt8()}` : '';
      return contents.length === 1 ? `${value}\n` : bad(value);
    }
    case TAG.integer:
    case TAG.enumerated:
      return isMinimalInteger(element) ? `:${signedHex(decodeInteger(contents))}\n` : bad();
    case TAG.oid:
      return isOid(element) ? `:${oidText(element)}\n` : bad();
    case TAG.octetString:
      if (contents.length === 0) return '\n';
      if (!/[^ -~\t\n\r]/.test(contents.toString('latin1'))) return `:${contents.toString('latin1')}\n`;
      return dump > 0 ? dumped() : `[HEX DUMP]:${hexText(contents)}\n`;
    default:
      return number === STRING_TAG.bmp ? '\n' : dumped();
  }
}

/** Decodes an INTEGER. No size limit applies, since the number is only printed. */
const decodeInteger = (contents: Buffer): bigint =>
  BigInt.asIntN(8 * contents.length, BigInt(`0x${hexText(contents)}`));

/** Formats a number as an even count of upper-case hex digits, after a minus sign if it is negative. */
export function signedHex(value: bigint): string {
  const digits = (value < 0n ? -value : value).toString(16).toUpperCase();
  return (value < 0n ? '-' : '') + (digits.length % 2 === 0 ? digits : `0${digits}`);
}

function oidText(element: Cursor): string {
  const { contents } = element;
  return contents.length > MAX_LISTED_OID_LENGTH ? `<INVALID>${hexDump(contents)}` : longName(decodeOid(element));
}
