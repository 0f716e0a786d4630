/** The provider parameters of OpenSSL 3.5 that choose how an ML-DSA or ML-KEM key is written. */
import { quoted } from '../../../base/display.ts';
import { TslError, usageError } from '../../../base/errors.ts';
import { parseChoice } from '../../../base/values.ts';
import { KEY_FORMS, type KeyForms } from '../../../codecs/key-types/forms.ts';
import type { Context } from '../../command.ts';

export const BUILT_IN_PROVIDERS = ['default', 'legacy', 'base'];

export const PARAMETER_NAME = /^ml-(?:dsa|kem)\.(?:output_formats|retain_seed)$/;

export function formNames(list: string): string[] {
  return list
    .trim()
    .toLowerCase()
    .split(/[\s,]+/);
}

export function parseSwitch(text: string): boolean | undefined {
  if (/^(?:1|yes|true|on)$/i.test(text)) return true;
  return /^(?:0|no|false|off)$/i.test(text) ? false : undefined;
}

/** Parses each -provparam, which may start with the provider's name and a colon, and overrides a configuration. */
function parametersOf(context: Context): Map<string, string> {
  const parameters = new Map(context.providerParameters);
  for (const [flag, parameter = ''] of context.given) {
    if (flag !== 'provparam') continue;
    const [, name = '', value = ''] = /^(?:(?:default|base):)?([^=]*)=(.*)$/.exec(parameter) ?? [];
    if (!PARAMETER_NAME.test(name)) {
      const message = `unsupported -provparam ${quoted(parameter.replace(/=.*/s, ''))}`;
      throw new TslError('unsupported', message, 'tsl has output_formats and retain_seed, after ml-dsa. or ml-kem.');
    }
    if (name.endsWith('output_formats'))
      for (const form of formNames(value)) parseChoice(form, KEY_FORMS, 'output_formats');
    else if (parseSwitch(value) === undefined) throw usageError('the value of retain_seed must be yes or no');
    parameters.set(name, value);
  }
  return parameters;
}

export function retainsSeed(type: string, context: Context): boolean {
  return parseSwitch(parametersOf(context).get(`${type}.retain_seed`) ?? '') ?? true;
}

export function keyFormsOf(context: Context): KeyForms {
  const parameters = parametersOf(context);
  const forms: KeyForms = {};
  if (parameters.size === 0) return forms;
  for (const type of ['ml-dsa', 'ml-kem'] as const) {
    const list = parameters.get(`${type}.output_formats`);
    const allowed = KEY_FORMS.filter((form) => retainsSeed(type, context) || !form.includes('seed'));
    forms[type] =
      list === undefined ? allowed : formNames(list).flatMap((name) => allowed.filter((form) => form === name));
  }
  return forms;
}
