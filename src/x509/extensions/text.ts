/** Extensions as -text prints them. The result may hold any byte that the input did. */
import type { Extension } from '../../asn1/modules/x509.ts';
import { longName } from '../../asn1/objects.ts';
import { asn1Listing, hexDump } from '../../asn1/text.ts';
import { orUndefined } from '../../base/errors.ts';
import { dotUnprintable } from '../names/general.ts';
import type { TextOptions, UnknownStyle } from '../text/options.ts';
import { UNPRINTABLE, type Printed } from './row.ts';
import { ROWS } from './table.ts';

type ExtensionStyle = Pick<TextOptions, 'unknown' | 'layout'>;

export function extensionsText(
  title: string | undefined,
  extensions: readonly Extension[],
  indent: number,
  style: ExtensionStyle = {},
): string {
  if (extensions.length === 0) return '';
  const margin = ' '.repeat(indent);
  if (title !== undefined) return `${margin}${title}:\n${extensionsText(undefined, extensions, indent + 4, style)}`;
  const texts = extensions.map((extension) => {
    const heading = `${longName(extension.oid)}: ${extension.isCritical ? 'critical' : ''}`;
    return `${margin}${heading}\n${valueText(extension, `${margin}    `, style)}\n`;
  });
  return texts.join('');
}

function valueText(extension: Extension, margin: string, { unknown = 'default', layout }: ExtensionStyle): string {
  const known = orUndefined(() => ROWS.get(extension.oid)?.print(extension.value, margin, layout));
  const printed = known ?? unknownText(extension, margin, unknown);
  if (typeof printed === 'string') return printed;
  const stop = printed.indexOf(undefined);
  if (stop < 0) return printed.join('');
  return printed.slice(0, stop).join('') + margin + dotUnprintable(extension.value.toString('latin1'));
}

function unknownText({ oid, value }: Extension, margin: string, style: UnknownStyle): Printed {
  switch (style) {
    case 'default':
      return UNPRINTABLE;
    case 'error':
      return margin + (ROWS.has(oid) ? '<Parse Error>' : '<Not Supported>');
    case 'parse': {
      const { text, faultAt } = asn1Listing(value, { indent: true, dump: Infinity });
      return faultAt === undefined ? text : [text, undefined];
    }
    case 'dump':
      return hexDump(value, margin.length) || UNPRINTABLE;
  }
}
