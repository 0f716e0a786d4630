/** The provider parameters of OpenSSL 3.5 that choose how an ML-DSA or ML-KEM key is written. */
import { quoted } from '../../../base/display.ts';
import { TslError } from '../../../base/errors.ts';
import { parseChoice } from '../../../base/values.ts';
import { KEY_FORMS, type KeyForms } from '../../../codecs/key-types/forms.ts';
import type { Context, Flag } from '../../command.ts';

export const PROVIDER_PARAMETER = {
  value: 'name=value',
  repeats: true,
  help: 'set ml-dsa.output_formats or ml-kem.output_formats to seed-priv (the default), seed-only or priv-only',
} as const satisfies Flag;

/** Parses each -provparam, which may start with the provider's name and a colon. */
export function keyFormsOf({ given }: Context): KeyForms {
  const forms: KeyForms = {};
  for (const [flag, parameter = ''] of given) {
    if (flag !== 'provparam') continue;
    const [, type, list] = /^(?:(?:default|base):)?(ml-dsa|ml-kem)\.output_formats=(.*)$/.exec(parameter) ?? [];
    if (list === undefined) {
      const message = `unsupported -provparam ${quoted(parameter.replace(/=.*/s, ''))}`;
      throw new TslError('unsupported', message, 'tsl has ml-dsa.output_formats and ml-kem.output_formats');
    }
    const names = list
      .trim()
      .toLowerCase()
      .split(/[\s,]+/);
    forms[type as keyof KeyForms] = names.map((name) => parseChoice(name, KEY_FORMS, 'output_formats'));
  }
  return forms;
}
