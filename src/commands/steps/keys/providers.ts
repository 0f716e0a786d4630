/** The settings for OpenSSL's providers in a configuration. Each is applied, or named in a warning. */
import { asByteString } from '../../../base/byte-string.ts';
import { KEY_FORMS } from '../../../codecs/key-types/forms.ts';
import { ignoredSetting, type Config, type ConfigEntry } from '../../../config/config.ts';
import type { Context } from '../../command.ts';
import { BUILT_IN_PROVIDERS, formNames, parseSwitch, PARAMETER_NAME } from './forms.ts';

/** These settings say whether and how to load a provider, and are no parameters of its own. */
const LOADING = ['identity', 'activate', 'soft_load', 'module'];

export function configureProviders(config: Config, context: Context): void {
  for (const entry of config.module('alg_section'))
    if (!/^(?:no?|false|)$/i.test(entry.value)) context.warn(ignoredSetting(entry));
  for (const provider of config.module('providers')) {
    const entries = config.entries(provider.value);
    const valueOf = (name: string): string | undefined => entries.find((entry) => entry.name === name)?.value;
    if (BUILT_IN_PROVIDERS.includes(valueOf('identity') ?? provider.name)) {
      const parameters = entries.filter(({ name }) => !LOADING.includes(name));
      for (const entry of parameters.flatMap((each) => flattened(each, config))) applyParameter(entry, context);
    } else if (parseSwitch(valueOf('activate') ?? 'no') !== false) context.warn(ignoredSetting(provider));
  }
}

/** A value may name a section, so "ml-dsa = s" with "retain_seed" in s is the same as "ml-dsa.retain_seed". */
function flattened(entry: ConfigEntry, config: Config): ConfigEntry[] {
  if (!config.has(entry.value)) return [entry];
  return config.section(entry.value).map((inner) => ({ ...inner, name: asByteString(`${entry.name}.${inner.name}`) }));
}

function applyParameter(entry: ConfigEntry, context: Context): void {
  const { name, value } = entry;
  if (!PARAMETER_NAME.test(name)) {
    context.warn(ignoredSetting(entry));
    return;
  }
  context.providerParameters.set(name, value);
  const unknown = name.endsWith('retain_seed')
    ? [value].filter((text) => parseSwitch(text) === undefined)
    : formNames(value).filter((text) => !KEY_FORMS.some((form) => form === text));
  for (const text of unknown) context.warn(ignoredSetting(entry, text));
}
