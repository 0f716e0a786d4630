/** The options of -certopt and -reqopt, which adjust -text. */
import { quoted } from '../../base/display.ts';
import { TslError, usageError } from '../../base/errors.ts';
import { closest } from '../../base/suggest.ts';
import type { NameStyle } from '../names/distinguished-text.ts';
import type { TextLayout } from '../names/general.ts';

// prettier-ignore
const SECTIONS = [
  'header', 'version', 'serial', 'signame', 'issuer', 'validity', 'subject', 'pubkey', 'attributes', 'extensions', 'sigdump', 'aux',
] as const;
const UNKNOWN_STYLES = ['default', 'error', 'parse', 'dump'] as const;

export type Section = (typeof SECTIONS)[number];
/**
 * An UnknownStyle selects what is printed for an unknown or malformed value: its bytes as text, a notice, its ASN.1
 * structure, or a hex dump.
 */
export type UnknownStyle = (typeof UNKNOWN_STYLES)[number];

export interface TextOptions {
  readonly names: NameStyle;
  readonly omitted?: ReadonlySet<Section>;
  /** An extension that cannot be decoded is printed in this style. */
  readonly unknown?: UnknownStyle;
  readonly layout?: TextLayout;
}

const PRESETS = new Map<string, readonly Section[]>([
  ['compatible', []],
  ['ca_default', ['header', 'version', 'issuer', 'pubkey']],
]);

/** Parses the values of -certopt or -reqopt, each a comma-separated list. A minus sign turns an option off. */
export function parseTextOptions(lists: readonly string[] = []): Required<Omit<TextOptions, 'names' | 'layout'>> {
  let omitted = new Set<Section>();
  let unknown: UnknownStyle = 'default';
  for (const word of lists.flatMap((list) => list.split(',')).map((item) => item.trim())) {
    const name = word.replace(/^[-+]/, '').toLowerCase();
    const isOn = !word.startsWith('-');
    const preset = PRESETS.get(name);
    const section = SECTIONS.find((known) => name === `no_${known}`);
    const style = UNKNOWN_STYLES.find((known) => name === `ext_${known}`);
    if (preset) [omitted, unknown] = [new Set(isOn ? preset : []), 'default'];
    else if (style) unknown = isOn ? style : 'default';
    else if (!section) throw unknownOption(word);
    else if (isOn) omitted.add(section);
    else omitted.delete(section);
  }
  return { omitted, unknown };
}

function unknownOption(word: string): TslError {
  const names = [...PRESETS.keys(), ...SECTIONS.map((s) => `no_${s}`), ...UNKNOWN_STYLES.map((s) => `ext_${s}`)];
  const suggestion = closest(word, names);
  const hint = suggestion ? `did you mean ${suggestion}?` : `the options are ${names.join(', ')}`;
  return usageError(`unknown text option ${quoted(word)}`, hint);
}
