/** The settings under system_default in OPENSSL_CONF, which OpenSSL applies to every connection ahead of the flags. */
import { orUndefined } from '../../../base/errors.ts';
import { ignoredSetting, type ConfigEntry } from '../../../config/config.ts';
import { prepareSettings, securityLevelOf, TLS_VERSIONS, type TlsSettings } from '../../../network/tls-settings.ts';
import type { Context } from '../../command.ts';
import { loadSystemConfig } from '../../steps/certificates/config.ts';
import { VERSION_FLAGS, type ClientOptions } from './flags.ts';

/** A Setting returns the flags that have the effect of a value, or undefined if tsl cannot apply it. */
type Setting = (value: string) => ClientOptions | undefined;

const bound =
  (flag: 'min_protocol' | 'max_protocol'): Setting =>
  (value) => {
    if (flag === 'min_protocol' && value === 'SSLv3') return { [flag]: 'None' };
    // A bound for DTLS has no effect on TLS.
    if (/^DTLSv1(?:\.2)?$/.test(value)) return {};
    return ['None', ...TLS_VERSIONS].includes(value) ? { [flag]: value } : undefined;
  };

const algorithms =
  (flag: 'cipher' | 'ciphersuites' | 'groups' | 'sigalgs', field: keyof TlsSettings): Setting =>
  (value) =>
    orUndefined(() => prepareSettings({ minVersion: 'TLSv1', maxVersion: 'TLSv1.3', [field]: value })) && {
      [flag]: value,
    };

/** Splits an item of a list into its name and its state. A minus sign turns it off. */
const switchOf = (item: string): [name: string, isOn: boolean] => [
  item.replace(/^[+-]/, '').toLowerCase(),
  !item.startsWith('-'),
];

const protocol: Setting = (item) => {
  const [name, isOn] = switchOf(item);
  const versions = TLS_VERSIONS.filter((version) => [version.toLowerCase(), 'all'].includes(name));
  if (versions.length === 0 && !/^(?:sslv[23]|dtlsv1(?:\.2)?)$/.test(name)) return undefined;
  return Object.fromEntries(versions.map((version) => [`no_${VERSION_FLAGS[version]}`, !isOn || undefined]));
};

const option: Setting = (item) => {
  const [name, isOn] = switchOf(item);
  if (name === 'sessionticket') return { no_ticket: !isOn || undefined };
  if (name === 'unsafelegacyrenegotiation') return { legacy_renegotiation: isOn || undefined };
  if (name === 'unsafelegacyserverconnect') return { legacy_server_connect: isOn || undefined };
  if (name === 'ignoreunexpectedeof') return { ignore_unexpected_eof: isOn || undefined };
  return name === 'compression' && !isOn ? {} : undefined;
};

/** The names are those of SSL_CONF_cmd(3), which ignores their case. */
const SETTINGS = new Map<string, Setting>([
  ['minprotocol', bound('min_protocol')],
  ['maxprotocol', bound('max_protocol')],
  ['protocol', protocol],
  ['cipherstring', algorithms('cipher', 'ciphers')],
  ['ciphersuites', algorithms('ciphersuites', 'suites')],
  ['groups', algorithms('groups', 'ecdhCurve')],
  ['curves', algorithms('groups', 'ecdhCurve')],
  ['signaturealgorithms', algorithms('sigalgs', 'sigalgs')],
  ['options', option],
]);

function flagsFor(entry: ConfigEntry, context: Context): ClientOptions[] {
  // A prefix such as "TLS." lets a name occur twice in its section.
  const setting = SETTINGS.get(entry.name.replace(/^[^.]*\./, '').toLowerCase());
  if (!setting) {
    context.warn(ignoredSetting(entry));
    return [];
  }
  const items = setting === protocol || setting === option ? entry.value.split(',') : [entry.value];
  const flags = items.map((item) => setting(item.trim()));
  // OpenSSL's client, too, gives up on a list at the first item that it does not know, even one that a server would.
  const end = flags.includes(undefined) ? flags.indexOf(undefined) : items.length;
  if (end < items.length) context.warn(ignoredSetting(entry, items.slice(end).join(',').trim()));
  return flags.slice(0, end).filter((each) => each !== undefined);
}

/** Adds the flags that have the effect of the configuration, and warns of each setting that has none. */
export function withSystemDefaults(options: ClientOptions, context: Context): ClientOptions {
  const config = loadSystemConfig(context);
  const section = config?.module('ssl_conf').find(({ name }) => name === 'system_default')?.value;
  const defaults = (config?.entries(section) ?? [])
    .flatMap((entry) => flagsFor(entry, context))
    .reduce((earlier, later) => ({ ...earlier, ...later }), {});
  const merged = { ...defaults, ...options, groups: options.groups ?? options.curves ?? defaults.groups };
  // The security level outlasts a later list of ciphers that does not set one.
  if (defaults.cipher === undefined || merged.cipher?.includes('@SECLEVEL=')) return merged;
  return { ...merged, cipher: `${merged.cipher ?? ''}@SECLEVEL=${securityLevelOf(defaults.cipher)}` };
}
