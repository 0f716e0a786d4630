/** The extensions that say what a key may be used for. */
import { longName } from '../../asn1/objects.ts';
import { EXTENSION } from '../../asn1/oids.ts';
import * as asn from '../../asn1/schema.ts';
import { asByteString, type ByteString } from '../../base/byte-string.ts';
import {
  fieldsIn,
  mapSettings,
  oneOf,
  parseBoolean,
  parseInteger,
  unknownWordError,
  wordOf,
} from '../../config/values.ts';
import {
  asList,
  fromEachSetting,
  fromSettings,
  integerText,
  row,
  type ExtensionRow,
  type ExtensionRows,
} from './row.ts';
import { BASIC_CONSTRAINTS, KEY_USAGES, NS_CERT_TYPES } from './values.ts';

const basicConstraints = row(
  BASIC_CONSTRAINTS,
  asList(({ isCa, pathLength }) => [
    isCa ? 'CA:TRUE' : 'CA:FALSE',
    ...(pathLength === undefined ? [] : [`pathlen:${integerText(pathLength)}`]),
  ]),
  fromSettings((settings) => {
    const given = fieldsIn('constraint', settings, ['CA', 'pathlen']);
    const pathLength = given.get('pathlen');
    return {
      isCa: parseBoolean(given.get('CA') ?? asByteString('FALSE')),
      pathLength: pathLength === undefined ? undefined : parseInteger(pathLength),
    };
  }),
);

/** Makes the row of an extension of named bits. A configuration may give a bit by its name or by its printed label. */
function flagsRow(what: string, names: readonly string[], labels: readonly string[]): ExtensionRow {
  const labelOf = (name: ByteString): string =>
    labels.includes(name) ? name : (labels[names.indexOf(oneOf(what, name, names))] ?? name);
  return row(
    asn.namedBits(labels),
    asList((set) => [...set]),
    fromSettings((settings) => new Set(mapSettings(settings, ({ name }) => labelOf(name)))),
  );
}

// prettier-ignore
const KEY_USAGE_LABELS = [
  'Digital Signature', 'Non Repudiation', 'Key Encipherment', 'Data Encipherment', 'Key Agreement', 'Certificate Sign',
  'CRL Sign', 'Encipher Only', 'Decipher Only',
];
// prettier-ignore
const NS_CERT_TYPE_LABELS = [
  'SSL Client', 'SSL Server', 'S/MIME', 'Object Signing', 'Unused', 'SSL CA', 'S/MIME CA', 'Object Signing CA',
];

/** Returns the long name of an OID, cut to the 79 characters that OpenSSL has room for in a list. */
export const truncatedOidName = (oid: string): string => longName(oid).slice(0, 79);

/** This row serves any extension whose value is a list of OIDs. */
export const oidListRow = row(
  asn.sequenceOf(asn.oid),
  asList((oids) => oids.map(truncatedOidName)),
  fromEachSetting((setting, { source }) => source.oid(wordOf(setting))),
);

const TLS_FEATURES = new Map(Object.entries({ status_request: 5n, status_request_v2: 17n }));

function parseTlsFeature(word: ByteString): bigint {
  const number = /^\d{1,5}$/.test(word) ? BigInt(word) : TLS_FEATURES.get(word.toLowerCase());
  if (number === undefined || number > 0xffffn) throw unknownWordError('TLS feature', word, [...TLS_FEATURES.keys()]);
  return number;
}

/** RFC 7633 section 4. */
const tlsFeature = row(
  asn.sequenceOf(asn.integer),
  asList((numbers) =>
    numbers.map((number) => [...TLS_FEATURES].find(([, known]) => known === number)?.[0] ?? integerText(number)),
  ),
  fromEachSetting((setting) => parseTlsFeature(wordOf(setting))),
);

export const USAGE_ROWS: ExtensionRows = {
  [EXTENSION.basicConstraints]: basicConstraints,
  [EXTENSION.keyUsage]: flagsRow('key usage', KEY_USAGES, KEY_USAGE_LABELS),
  [EXTENSION.nsCertType]: flagsRow('certificate type', NS_CERT_TYPES, NS_CERT_TYPE_LABELS),
  [EXTENSION.extendedKeyUsage]: oidListRow,
  [EXTENSION.tlsFeature]: tlsFeature,
};
