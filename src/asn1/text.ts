/** Any BER as `asn1parse` lists it, as far as it can be followed. */
import { hexPairs } from '../base/display.ts';
import { orUndefined, usageError } from '../base/errors.ts';
import { enforceLimit, LIMITS } from '../base/limits.ts';
import { isMinimalInteger, isOid, oidIn } from './contents.ts';
import { Cursor, TAG } from './cursor.ts';
import { longName } from './objects.ts';
import * as asn from './schema.ts';
import { characterWidth, STRING_TAG, tagName } from './strings.ts';

export interface Asn1TextOptions {
  /** Whether each level of nesting stands one column further in. */
  readonly indent?: boolean;
  /** How many bytes to show, as a hex dump, of contents that are no text. Infinity for all. */
  readonly dump?: number;
}

export interface Listing {
  readonly text: string;
  /** Where the listing broke off, if it did. Its last line then says so. */
  readonly faultAt?: number;
}

const END_OF_CONTENTS = 0;
/** These two are OpenSSL's bounds, which show in its output. */
const [DEEPEST, LONGEST_LISTED_OID] = [128, 586];
const DUMP_INDENT = 6;

/** Rows of offset, hex and ASCII. Past an indent of 6, rows get shorter so that lines stay within 80 columns. */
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

/** The header at `offset`, if it is well formed and its contents stop by `end`. */
function headerAt(bytes: Buffer, offset: number, end = bytes.length): Cursor | undefined {
  const element = orUndefined(() => new Cursor(bytes).readHeader(offset));
  return element && element.end <= end ? element : undefined;
}

const isUniversal = ({ tag }: Cursor): boolean => tag >> 6 === 0;

interface Row {
  readonly element: Cursor;
  readonly depth: number;
}

/** All the rows are found before any text is made, so that too many elements are refused at once. */
function rowsIn(bytes: Buffer): { rows: Row[]; fault: string | undefined; position: number } {
  const rows: Row[] = [];
  let position = 0;

  /** Takes what stands before `end`, and returns any fault. With `isOpen`, an end-of-contents element stops it sooner. */
  function take(end: number, depth: number, isOpen: boolean): string | undefined {
    if (depth > DEEPEST && (isOpen || position < end)) return 'BAD RECURSION DEPTH\n';
    while (position < end) {
      const element = headerAt(bytes, position, end);
      if (!element) return 'Error in encoding\n';
      enforceLimit(rows.push({ element, depth }), LIMITS.asn1Elements, 'ASN.1 elements');
      const { number, isConstructed, isIndefinite, start, stop } = element;
      position = isConstructed ? start : stop;
      const fault = isConstructed ? take(isIndefinite ? end : stop, depth + 1, isIndefinite) : undefined;
      if (fault) return fault;
      if (!isConstructed && isUniversal(element) && number === END_OF_CONTENTS && (isOpen || depth === 0)) break;
    }
    return undefined;
  }

  const fault = take(bytes.length, 0, false);
  return { rows, fault, position };
}

export function asn1Listing(input: Uint8Array, { indent = false, dump = 0 }: Asn1TextOptions = {}): Listing {
  const { rows, fault, position } = rowsIn(Buffer.from(input.buffer, input.byteOffset, input.length));
  const lines = rows.map(({ element, depth }) => {
    const value = element.isConstructed || !isUniversal(element) ? '\n' : valueText(element, dump);
    return columns(element, depth) + ' '.repeat(indent ? depth : 0) + typeText(element).padEnd(18) + value;
  });
  return { text: lines.join('') + (fault ?? ''), faultAt: fault === undefined ? undefined : position };
}

/** What -strparse goes into: the contents of the string at `offset`, or all of an element that has members or a tag. */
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

function columns({ offset, start, stop, isConstructed, isIndefinite }: Cursor, depth: number): string {
  const place = `${String(offset).padStart(5)}:d=${String(depth).padEnd(2)}`;
  const size = isIndefinite ? 'inf ' : String(stop - start).padStart(4);
  return `${place} hl=${start - offset} l=${size} ${isConstructed ? 'cons' : 'prim'}: `;
}

function typeText({ tag, number }: Cursor): string {
  const universal = number < TAG.number ? tagName(number) : `<ASN1 ${number}>`;
  return [universal, `appl [ ${number} ]`, `cont [ ${number} ]`][tag >> 6] ?? `priv [ ${number} ] `;
}

const upper = (contents: Buffer): string => contents.toString('hex').toUpperCase();

/** The rest of the line for a primitive of the universal class, and any lines below it. */
function valueText(element: Cursor, dump: number): string {
  const { number, contents } = element;
  const bad = (detail = ''): string => `:BAD ${tagName(number)}${detail}:[${upper(contents)}]\n`;
  const dumped = (): string => `\n${hexDump(contents.subarray(0, dump), DUMP_INDENT)}`;
  if ((characterWidth(number) ?? Infinity) <= 1) return `:${contents.toString('latin1')}\n`;
  switch (number) {
    case TAG.boolean: {
      const value = contents.length > 0 ? `:${contents.readUInt8()}` : '';
      return contents.length === 1 ? `${value}\n` : bad(value);
    }
    case TAG.integer:
    case TAG.enumerated:
      return isMinimalInteger(element) ? `:${signedHex(integerIn(contents))}\n` : bad();
    case TAG.oid:
      return isOid(element) ? `:${oidText(element)}\n` : bad();
    case TAG.octetString:
      if (contents.length === 0) return '\n';
      if (!/[^ -~\t\n\r]/.test(contents.toString('latin1'))) return `:${contents.toString('latin1')}\n`;
      return dump > 0 ? dumped() : `[HEX DUMP]:${upper(contents)}\n`;
    default:
      return number === STRING_TAG.bmp ? '\n' : dumped();
  }
}

/** Of any size, since nothing is computed with it. */
const integerIn = (contents: Buffer): bigint => BigInt.asIntN(8 * contents.length, BigInt(`0x${upper(contents)}`));

/** A sign, and whole bytes in upper case. */
export function signedHex(value: bigint): string {
  const digits = (value < 0n ? -value : value).toString(16).toUpperCase();
  return (value < 0n ? '-' : '') + (digits.length % 2 === 0 ? digits : `0${digits}`);
}

function oidText(element: Cursor): string {
  const { contents } = element;
  return contents.length > LONGEST_LISTED_OID ? `<INVALID>${hexDump(contents)}` : longName(oidIn(element));
}
