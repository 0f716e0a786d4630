/** Names as OpenSSL prints them, under each -nameopt. */
import { decodeBits } from '../../asn1/contents.ts';
import { TAG } from '../../asn1/cursor.ts';
import type { Name, NamePart } from '../../asn1/modules/x509.ts';
import { namesOf, shortName } from '../../asn1/objects.ts';
import * as asn from '../../asn1/schema.ts';
import { characterWidth, codePoints, encodeCodePoints, tagName } from '../../asn1/strings.ts';
import { asByteString, type ByteString } from '../../base/byte-string.ts';
import { quoted } from '../../base/display.ts';
import { usageError } from '../../base/errors.ts';

const ESCAPES = ['esc_2253', 'esc_2254', 'esc_ctrl', 'esc_msb', 'use_quote'] as const;
const SEPARATORS = {
  sep_comma_plus: [',', '+'],
  sep_comma_plus_space: [', ', ' + '],
  sep_semi_plus_space: ['; ', ' + '],
  sep_multiline: ['\n', ' + '],
} as const;
const SEPARATOR_NAMES = Object.keys(SEPARATORS) as readonly (keyof typeof SEPARATORS)[];
const FIELD_NAMES = ['nofname', 'sname', 'lname', 'oid'] as const;
// prettier-ignore
const OPTIONS = [
  ...ESCAPES, ...SEPARATOR_NAMES, ...FIELD_NAMES,
  'utf8', 'ignore_type', 'show_type', 'dump_all', 'dump_nostr', 'dump_der', 'dump_unknown', 'dn_rev', 'align', 'space_eq',
] as const;

type Option = (typeof OPTIONS)[number];

/** A NameStyle is a set of -nameopt options. The empty set selects OpenSSL's oldest style, /C=US/O=Example. */
export type NameStyle = ReadonlySet<Option>;

const RFC2253_STRINGS = ['esc_2253', 'esc_ctrl', 'esc_msb', 'utf8', 'dump_nostr', 'dump_der'] as const;
export const ONE_LINE: NameStyle = new Set([...RFC2253_STRINGS, 'use_quote', 'sep_comma_plus_space', 'space_eq']);
const MULTILINE: NameStyle = new Set(['esc_ctrl', 'esc_msb', 'sep_multiline', 'space_eq', 'lname', 'align']);
export const RFC2253: NameStyle = new Set([...RFC2253_STRINGS, 'sep_comma_plus', 'dn_rev', 'dump_unknown']);
export const SLASHES: NameStyle = new Set();
const PRESETS = new Map(
  Object.entries({ compat: SLASHES, rfc2253: RFC2253, oneline: ONE_LINE, multiline: MULTILINE, ca_default: MULTILINE }),
);

/** Parses the values of -nameopt, each a comma-separated list. A minus sign before an option turns it off. */
export function parseNameStyle(lists: readonly string[] | undefined): NameStyle {
  if (!lists) return ONE_LINE;
  const style = new Set<Option>();
  for (const list of lists) {
    for (const word of list.split(',').map((item) => item.trim())) {
      const name = word.replace(/^[-+]/, '').toLowerCase();
      const preset = PRESETS.get(name);
      const named = OPTIONS.filter((known) => known === name);
      if (!preset && named.length === 0)
        throw usageError(
          `unknown name option ${quoted(word)}`,
          'the usual ones are oneline, RFC2253, multiline and utf8',
        );
      const exclusiveGroup = [SEPARATOR_NAMES, FIELD_NAMES].find((group: readonly string[]) => group.includes(name));
      for (const replaced of preset ? OPTIONS : (exclusiveGroup ?? named)) style.delete(replaced);
      if (!word.startsWith('-') && name !== 'sname') for (const added of preset ?? named) style.add(added);
    }
    if (style.size > 0 && !SEPARATOR_NAMES.some((separator) => style.has(separator))) style.add('sep_comma_plus_space');
  }
  return style;
}

/** Returns the style with control characters escaped, so that a name cannot print one, or a line break. */
export function forTerminal(style: NameStyle): NameStyle {
  return style.size > 0 ? new Set([...style, 'esc_ctrl']) : style;
}

export const isMultiline = (style: NameStyle): boolean => style.has('sep_multiline');

const hex = (value: number, digits: number): string => value.toString(16).toUpperCase().padStart(digits, '0');

/** Formats a name as /C=US/O=Example, byte by byte, whatever the types of its strings. */
export function slashedName({ rdns }: Name, nameOf = shortName): ByteString {
  const escape = (byte: string): string => (/[/+]/.test(byte) ? `\\${byte}` : `\\x${hex(byte.charCodeAt(0), 2)}`);
  const escaped = (bytes: Buffer): string => bytes.toString('latin1').replace(/[^ -~]|[/+]/g, escape);
  const partText = (part: NamePart): string => `${nameOf(part.oid)}=${escaped(shownBytes(part))}`;
  return asByteString(rdns.map((parts) => (parts.length > 0 ? `/${parts.map(partText).join('+')}` : '')).join(''));
}

/** Formats a name as it appears within -text. Each line of a multiline name is indented. */
export function nameText(name: Name, style: NameStyle = ONE_LINE, indent = 0): ByteString {
  const separator = SEPARATOR_NAMES.find((known) => style.has(known));
  if (!separator)
    return slashedName(name)
      .slice(1)
      .replace(/\/(?=[A-Z]{1,2}=)/g, ', ');
  const [outer, inner] = SEPARATORS[separator];
  const ordered = <T>(list: readonly T[]): readonly T[] => (style.has('dn_rev') ? list.toReversed() : list);
  const rdns = ordered(name.rdns.filter((parts) => parts.length > 0)).map((parts) =>
    ordered(parts)
      .map((part) => partText(part, style))
      .join(inner),
  );
  const margin = ' '.repeat(indent);
  return asByteString(margin + rdns.join(isMultiline(style) ? outer + margin : outer));
}

/** Formats a name as -subject prints it, after a title such as "subject=". */
export function nameLine(title: string, name: Name, style: NameStyle = ONE_LINE): ByteString {
  if (style.size === 0) return asByteString(`${title}${slashedName(name)}\n`);
  return asByteString(`${title}${isMultiline(style) ? `\n${nameText(name, style, 4)}` : nameText(name, style)}\n`);
}

function partText(part: NamePart, style: NameStyle): string {
  const names = namesOf(part.oid);
  const [field, width] =
    !names || style.has('oid') ? [part.oid, 0] : style.has('lname') ? [names.long, 25] : [names.short, 10];
  const label = style.has('nofname')
    ? ''
    : field.padEnd(style.has('align') ? width : 0) + (style.has('space_eq') ? ' = ' : '=');
  const type = style.has('show_type') ? `${tagName(part.tag & 0x1f)}:` : '';
  return label + type + valueText(part, style, style.has('dump_all') || (!names && style.has('dump_unknown')));
}

/**
 * Returns the bytes that OpenSSL prints for a value. They are its contents, except that a SEQUENCE keeps its header and
 * a BIT STRING loses its count of unused bits.
 */
function shownBytes({ tag, contents }: NamePart): Buffer {
  if (tag === TAG.bitString) return decodeBits(contents);
  return tag === TAG.sequence ? asn.encode(asn.anyValue, { tag, contents }) : contents;
}

function valueText(part: NamePart, style: NameStyle, isDumped: boolean): string {
  const { tag } = part;
  const contents = shownBytes(part);
  const width = style.has('ignore_type') ? 1 : (characterWidth(tag) ?? (style.has('dump_nostr') ? undefined : 1));
  if (isDumped || width === undefined)
    return `#${(style.has('dump_der') ? asn.encode(asn.anyValue, part) : contents).toString('hex').toUpperCase()}`;
  const codes = !style.has('utf8')
    ? codePoints(contents, width)
    : [...(width === 0 ? contents : encodeCodePoints(codePoints(contents, width), 0))];

  // RFC 2253 section 2.4 lists what must be escaped. A lone character counts as the last, and not as the first.
  const isSpecial = (character: string, i: number): boolean =>
    style.has('esc_2253') &&
    (/[",+<>;\\]/.test(character) || (i === codes.length - 1 ? character === ' ' : i === 0 && /[ #]/.test(character)));
  const isQuoted = (character: string, i: number): boolean =>
    style.has('use_quote') && isSpecial(character, i) && !/["\\]/.test(character);
  const characters = codes.map((code) => (code > 0xff ? '' : String.fromCharCode(code)));
  const text = characters.map((character, i) => {
    const code = codes[i] ?? 0;
    if (code > 0xff) return code > 0xffff ? `\\W${hex(code, 8)}` : `\\U${hex(code, 4)}`;
    if (isSpecial(character, i)) return isQuoted(character, i) ? character : `\\${character}`;
    const escape = code > 0x7f ? 'esc_msb' : code < 0x20 || code === 0x7f ? 'esc_ctrl' : undefined;
    if (escape && style.has(escape)) return `\\${hex(code, 2)}`;
    if (style.has('esc_2254') && /[\0()*\\]/.test(character)) return `\\${hex(code, 2)}`;
    return character === '\\' && ESCAPES.some((option) => style.has(option)) ? '\\\\' : character;
  });
  return characters.some(isQuoted) ? `"${text.join('')}"` : text.join('');
}
