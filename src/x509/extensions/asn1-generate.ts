/**
 * Generating DER from the syntax of ASN1_generate_nconf(3): any modifiers, each followed by a comma, then TYPE:value.
 */
import { isUtf8 } from 'node:buffer';
import { Cursor, TAG } from '../../asn1/cursor.ts';
import * as der from '../../asn1/der.ts';
import * as asn from '../../asn1/schema.ts';
import { characterWidth, codePoints, encodeCodePoints, STRING_TAG, tagName } from '../../asn1/strings.ts';
import { NO_BYTES, type ByteString } from '../../base/byte-string.ts';
import { quotedBytes } from '../../base/display.ts';
import { usageError } from '../../base/errors.ts';
import { enforceLimit, LIMITS } from '../../base/limits.ts';
import {
  LimitedConfig,
  mapSettings,
  oneOf,
  parseBoolean,
  parseHex,
  parseInteger,
  splitOnce,
  trimmed,
  unknownWordError,
} from '../../config/values.ts';
import { canHold } from '../names/distinguished-build.ts';
import { instantOf } from '../time.ts';

const GENERAL_STRING = 27;

// prettier-ignore
const TYPES = new Map<string, number>(Object.entries({
  BOOLEAN: TAG.boolean, BOOL: TAG.boolean, NULL: TAG.null, INTEGER: TAG.integer, INT: TAG.integer,
  ENUMERATED: TAG.enumerated, ENUM: TAG.enumerated, OBJECT: TAG.oid, OID: TAG.oid,
  UTCTIME: STRING_TAG.utcTime, UTC: STRING_TAG.utcTime,
  GENERALIZEDTIME: STRING_TAG.generalizedTime, GENTIME: STRING_TAG.generalizedTime,
  OCTETSTRING: TAG.octetString, OCT: TAG.octetString, BITSTRING: TAG.bitString, BITSTR: TAG.bitString,
  UNIVERSALSTRING: STRING_TAG.universal, UNIV: STRING_TAG.universal, IA5STRING: STRING_TAG.ia5, IA5: STRING_TAG.ia5,
  UTF8STRING: STRING_TAG.utf8, UTF8: STRING_TAG.utf8, BMPSTRING: STRING_TAG.bmp, BMP: STRING_TAG.bmp,
  VISIBLESTRING: STRING_TAG.visible, VISIBLE: STRING_TAG.visible,
  PRINTABLESTRING: STRING_TAG.printable, PRINTABLE: STRING_TAG.printable,
  T61STRING: STRING_TAG.t61, T61: STRING_TAG.t61, TELETEXSTRING: STRING_TAG.t61,
  GENERALSTRING: GENERAL_STRING, GENSTR: GENERAL_STRING, NUMERICSTRING: STRING_TAG.numeric, NUMERIC: STRING_TAG.numeric,
  SEQUENCE: TAG.sequence, SEQ: TAG.sequence, SET: TAG.set,
}));

const WRAPPERS = new Map<string, number>(
  Object.entries({ OCTWRAP: TAG.octetString, BITWRAP: TAG.bitString, SEQWRAP: TAG.sequence, SETWRAP: TAG.set }),
);
const KEYWORDS = [...TYPES.keys(), ...WRAPPERS.keys(), 'EXPLICIT', 'IMPLICIT', 'FORMAT'];
const FORMATS = ['ASCII', 'UTF8', 'HEX', 'BITLIST'] as const;
const CLASSES = new Map(Object.entries({ U: 0, A: 0x40, C: TAG.context, P: 0xc0 }));

type Format = (typeof FORMATS)[number];

interface Tag {
  readonly tagClass: number;
  readonly number: number;
}

/** A Layer is a universal type, with an optional tag that replaces its own. */
interface Layer {
  readonly type: number;
  readonly tag?: Tag;
}

/** A Recipe is the parsed description of one value: its type, its modifiers and its text. */
interface Recipe extends Layer {
  /** The wrappers are listed outermost first. */
  readonly wrappers: readonly Layer[];
  readonly format: Format;
  readonly value: ByteString | undefined;
}

/** Returns the DER that `text` describes, and counts the sections it reads against the limits of `config`. */
export function generateAsn1(text: ByteString, config: LimitedConfig, depth = 1): Buffer {
  const recipe = parseRecipe(text);
  const innerDepth = depth + recipe.wrappers.length;
  enforceLimit(innerDepth, LIMITS.asn1Depth, 'levels of ASN.1 nesting');
  const core = retagged(encodeValue(recipe, config, innerDepth), recipe.tag);
  return recipe.wrappers.reduceRight((inner, { type, tag }) => {
    const unusedBits = Buffer.alloc(type === TAG.bitString ? 1 : 0);
    return retagged(der.element(type, [unusedBits, inner]), tag);
  }, core);
}

function parseRecipe(text: ByteString): Recipe {
  const wrappers: Layer[] = [];
  let format: Format = 'ASCII';
  let tag: Tag | undefined;
  for (let rest: ByteString | undefined = text; rest !== undefined;) {
    const [item, next]: [ByteString, ByteString | undefined] = splitOnce(rest, ',');
    const [word, argument] = splitOnce(trimmed(item), ':');
    const keyword = word.toUpperCase();
    const type = TYPES.get(keyword);
    const wrapper = WRAPPERS.get(keyword);
    if (type !== undefined) {
      if (argument === undefined && next !== undefined) throw usageError(`${keyword} lacks a value`);
      return { type, tag, wrappers, format, value: splitOnce(rest, ':')[1] };
    }
    if (wrapper !== undefined) {
      wrappers.push({ type: wrapper, tag });
      tag = undefined;
    } else if (/^FORM(?:AT)?$/.test(keyword)) format = oneOf('format', argument ?? NO_BYTES, FORMATS);
    else if (!/^(?:IMP|EXP)(?:LICIT)?$/.test(keyword)) throw unknownWordError('ASN.1 type', word, KEYWORDS);
    else if (tag) throw usageError('an IMPLICIT tag cannot stand before another tag');
    else if (keyword.startsWith('IMP')) tag = parseTag(argument);
    else wrappers.push({ type: TAG.sequence, tag: parseTag(argument) });
    rest = next;
  }
  throw usageError(`${quotedBytes(text)} has no ASN.1 type after its modifiers`);
}

function parseTag(text = NO_BYTES): Tag {
  const [, number, letter = 'C'] = /^ *(\d{1,9})([UACP])?$/.exec(text) ?? [];
  if (number === undefined)
    throw usageError(`${quotedBytes(text)} is not a tag`, 'write a number, and U, A, C or P if it needs a class');
  return { number: Number(number), tagClass: CLASSES.get(letter) ?? TAG.context };
}

function retagged(encoding: Buffer, tag: Tag | undefined): Buffer {
  if (!tag) return encoding;
  const { tag: own, contents } = Cursor.at(encoding);
  return Buffer.concat([der.header(tag.tagClass | (own & TAG.constructed), contents.length, tag.number), contents]);
}

function encodeValue({ type, format, value }: Recipe, config: LimitedConfig, depth: number): Buffer {
  if (type === TAG.sequence || type === TAG.set) {
    const entries = value === undefined ? [] : config.section(value);
    const members = mapSettings(entries, (entry) => generateAsn1(entry.value, config, depth + 1));
    return asn.encode((type === TAG.set ? asn.setOf : asn.sequenceOf)(asn.any), members);
  }
  const text = value ?? NO_BYTES;
  if (type === TAG.null) {
    if (text) throw usageError('NULL takes no value');
    return der.nullValue();
  }
  if (type === TAG.bitString && format === 'BITLIST') return encodeBitList(text, config);
  if (type === TAG.bitString || type === TAG.octetString) {
    requireFormat(type, format, 'HEX');
    const bytes = format === 'HEX' ? parseHex(text) : Buffer.from(text, 'latin1');
    return asn.encode(type === TAG.bitString ? asn.bitBytes : asn.octetString, bytes);
  }
  const isTime = type === STRING_TAG.utcTime || type === STRING_TAG.generalizedTime;
  if (type >= STRING_TAG.utf8 && !isTime) return encodeString(type, format, text);
  requireFormat(type, format, 'ASCII');
  if (type === TAG.boolean) return der.boolean(parseBoolean(text));
  if (type === TAG.oid) return der.oid(config.oid(text));
  if (!isTime) return (type === TAG.integer ? der.integer : der.enumerated)(parseInteger(text));
  if (instantOf({ tag: type, text }) === undefined) throw usageError(`${quotedBytes(text)} is not a ${tagName(type)}`);
  return asn.encode(asn.text(type), text);
}

function requireFormat(type: number, format: Format, other: Format): void {
  if (format !== 'ASCII' && format !== other)
    throw usageError(`${tagName(type)} cannot be given in the format ${format}`);
}

function encodeBitList(text: ByteString, config: LimitedConfig): Buffer {
  const positions = text.split(',').map((item) => {
    if (!/^\d+$/.test(trimmed(item))) throw usageError(`${quotedBytes(item)} is not the number of a bit`);
    config.count(Number(item) / 8);
    return Number(item);
  });
  return asn.encode(asn.bitString, asn.bitsAt(positions));
}

/** Encodes text as an ASN.1 string type. The format ASCII actually means Latin-1. A VisibleString is in UTF-8. */
function encodeString(type: number, format: Format, text: ByteString): Buffer {
  requireFormat(type, format, 'UTF8');
  const bytes = Buffer.from(text, 'latin1');
  if (format === 'UTF8' && !isUtf8(bytes)) throw usageError(`${quotedBytes(text)} is not UTF-8`);
  if (!canHold(type, format === 'UTF8' ? bytes.toString() : text))
    throw usageError(`${quotedBytes(text)} has a character that ${tagName(type)} cannot hold`);
  const width = type === STRING_TAG.visible ? 0 : (characterWidth(type) ?? 0);
  return der.element(type, [encodeCodePoints(codePoints(bytes, format === 'UTF8' ? 0 : 1), width)]);
}
