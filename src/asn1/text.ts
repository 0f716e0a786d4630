/** Any BER as `asn1parse` lists it, as far as it can be followed. Text has one byte to a character. */
import { hexPairs } from '../base/display.ts';
import { damaged, orUndefined, usageError } from '../base/errors.ts';
import { enforceLimit, LIMITS } from '../base/limits.ts';
import { isMinimalInteger, isOid, oidIn } from './contents.ts';
import { measureElement, readHeader, TAG, type Header } from './framing.ts';
import { longName } from './objects.ts';
import { octetString, parse } from './read.ts';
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

/** Unlike a `Header`, it has the number of its tag, however large. */
interface Frame {
  /** 0 for universal, up to 3 for private. */
  readonly tagClass: number;
  readonly number: number;
  readonly isConstructed: boolean;
  readonly start: number;
  readonly length: number | undefined;
}

const [END_OF_CONTENTS, HIGH_TAG_NUMBER] = [0, 0x1f];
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
function frameAt(bytes: Uint8Array, offset: number, end = bytes.length): Frame | undefined {
  const first = bytes[offset] ?? 0;
  const isConstructed = (first & TAG.constructed) !== 0;
  const isLong = (first & HIGH_TAG_NUMBER) === HIGH_TAG_NUMBER;
  const header = orUndefined(() => (isLong ? readLongHeader : readHeader)(bytes, offset));
  if (!header) return undefined;
  const { tag, start, length } = header;
  if (start + (length ?? 0) > end || (length === undefined && !isConstructed)) return undefined;
  return { tagClass: first >> 6, number: isLong ? tag : tag & HIGH_TAG_NUMBER, isConstructed, start, length };
}

/** X.690 section 8.1.2.4. Its `tag` is the number that follows the first byte. */
function readLongHeader(bytes: Uint8Array, offset: number): Header {
  let [tag, last] = [0, offset];
  do {
    if (tag >= 2 ** 24) throw damaged('an ASN.1 tag is out of range');
    tag = 128 * tag + ((bytes[++last] ?? 0) & 0x7f);
  } while ((bytes[last] ?? 0) >= 0x80);
  // `readHeader` reads the length, behind a stand-in for the tag.
  const { start, length } = readHeader(Uint8Array.of(0, ...bytes.subarray(last + 1, last + 10)), 0);
  return { tag, start: last + start, length };
}

interface Row {
  readonly frame: Frame;
  readonly offset: number;
  readonly depth: number;
}

/** All of the walk comes before any text, so that too many elements are refused at once. */
function walk(bytes: Uint8Array): { rows: Row[]; fault: string | undefined; position: number } {
  const rows: Row[] = [];
  let position = 0;

  /** Takes what stands before `end`, and returns any fault. With `isOpen`, an end-of-contents element stops it sooner. */
  function take(end: number, depth: number, isOpen: boolean): string | undefined {
    if (depth > DEEPEST && (isOpen || position < end)) return 'BAD RECURSION DEPTH\n';
    while (position < end) {
      const frame = frameAt(bytes, position, end);
      if (!frame) return 'Error in encoding\n';
      enforceLimit(rows.push({ frame, offset: position, depth }), LIMITS.asn1Elements, 'ASN.1 elements');
      const { tagClass, number, isConstructed, start, length } = frame;
      const stop = length === undefined ? end : start + length;
      position = isConstructed ? start : stop;
      const fault = isConstructed ? take(stop, depth + 1, length === undefined) : undefined;
      if (fault) return fault;
      if (!isConstructed && tagClass === 0 && number === END_OF_CONTENTS && (isOpen || depth === 0)) break;
    }
    return undefined;
  }

  const fault = take(bytes.length, 0, false);
  return { rows, fault, position };
}

export function asn1Listing(input: Uint8Array, { indent = false, dump = 0 }: Asn1TextOptions = {}): Listing {
  const bytes = Buffer.from(input.buffer, input.byteOffset, input.length);
  const { rows, fault, position } = walk(bytes);
  const lines = rows.map(({ frame, offset, depth }) => {
    const { tagClass, number, isConstructed, start, length = 0 } = frame;
    const value = isConstructed || tagClass > 0 ? '\n' : valueText(number, bytes.subarray(start, start + length), dump);
    return columns(frame, offset, depth) + ' '.repeat(indent ? depth : 0) + typeText(frame).padEnd(18) + value;
  });
  return { text: lines.join('') + (fault ?? ''), faultAt: fault === undefined ? undefined : position };
}

/** What -strparse goes into: the contents of the string at `offset`, or all of an element that has members or a tag. */
export function nestedBytes(bytes: Buffer, offset: number): Buffer {
  const frame = offset < bytes.length ? frameAt(bytes, offset) : undefined;
  if (!frame) throw usageError(`no ASN.1 element starts at offset ${offset}`, 'the first column has the offsets');
  const { tagClass, number, isConstructed, start, length } = frame;
  const end = length === undefined ? offset + measureElement(bytes.subarray(offset)) : start + length;
  if (tagClass === 0 && isConstructed && number === TAG.octetString) return octetString(parse(bytes.subarray(offset)));
  if (tagClass > 0 || isConstructed) return bytes.subarray(offset, end);
  if (number === TAG.oid || number === TAG.boolean || number === TAG.null)
    throw usageError(`the ${tagName(number)} at offset ${offset} holds no further ASN.1`);
  const hasPrefix = number === TAG.bitString || (number === TAG.integer && bytes[start] === 0 && end > start + 1);
  return bytes.subarray(start + (hasPrefix ? 1 : 0), end);
}

function columns({ isConstructed, start, length }: Frame, offset: number, depth: number): string {
  const place = `${String(offset).padStart(5)}:d=${String(depth).padEnd(2)}`;
  const size = length === undefined ? 'inf ' : String(length).padStart(4);
  return `${place} hl=${start - offset} l=${size} ${isConstructed ? 'cons' : 'prim'}: `;
}

function typeText({ tagClass, number }: Frame): string {
  const universal = number < HIGH_TAG_NUMBER ? tagName(number) : `<ASN1 ${number}>`;
  return [universal, `appl [ ${number} ]`, `cont [ ${number} ]`][tagClass] ?? `priv [ ${number} ] `;
}

const upper = (contents: Buffer): string => contents.toString('hex').toUpperCase();

/** The rest of the line for a primitive of the universal class, and any lines below it. */
function valueText(number: number, contents: Buffer, dump: number): string {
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
      return isMinimalInteger(contents) ? `:${signedHex(integerIn(contents))}\n` : bad();
    case TAG.oid:
      return isOid(contents) ? `:${oidText(contents)}\n` : bad();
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

function oidText(contents: Buffer): string {
  return contents.length > LONGEST_LISTED_OID ? `<INVALID>${hexDump(contents)}` : longName(oidIn(contents));
}
