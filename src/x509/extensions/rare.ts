/** Rare extensions: proxy certificates, Thawte's Strong Extranet, and Russian qualified certificates' signing tools. */
import { longName } from '../../asn1/objects.ts';
import { EXTENSION } from '../../asn1/oids.ts';
import * as asn from '../../asn1/schema.ts';
import { STRING_TAG } from '../../asn1/strings.ts';
import { NO_BYTES, type ByteString } from '../../base/byte-string.ts';
import { usageError } from '../../base/errors.ts';
import { fieldsIn, oneOf, parseHex, parseInteger, splitOnce, valueOf } from '../../config/values.ts';
import { beforeNul, dotUnprintable } from '../names/general.ts';
import { serialText } from '../text/layout.ts';
import { fromSettings, ifPresent, integerText, row, type ExtensionContext, type ExtensionRows } from './row.ts';
import { stringRow } from './simple.ts';

/** RFC 3820 section 3.8. */
const PROXY_INFO = asn.sequence({
  pathLength: asn.optional(asn.integer),
  policy: asn.sequence({ language: asn.oid, text: asn.optional(asn.octetString) }),
});

/** The languages inheritAll and independent take no policy (RFC 3820 section 3.8.2). */
const LANGUAGES_WITHOUT_POLICY = ['1.3.6.1.5.5.7.21.1', '1.3.6.1.5.5.7.21.2'];

function proxyText({ pathLength, policy }: asn.Decoded<typeof PROXY_INFO>, margin: string): string {
  return (
    `${margin}Path Length Constraint: ${pathLength === undefined ? 'infinite' : serialText(pathLength)}\n` +
    `${margin}Policy Language: ${longName(policy.language)}` +
    ifPresent(policy.text, (text) => `\n${margin}Policy Text: ${beforeNul(text.toString('latin1'))}`)
  );
}

function parseProxyPolicy(value: ByteString): Buffer {
  const [form, text = NO_BYTES] = splitOnce(value, ':');
  return oneOf('form of policy', form, ['text', 'hex']) === 'hex' ? parseHex(text) : Buffer.from(text, 'latin1');
}

function buildProxyInfo(text: ByteString, { source }: ExtensionContext): asn.Decoded<typeof PROXY_INFO> {
  const given: Record<'language' | 'pathlen' | 'policy', ByteString[]> = { language: [], pathlen: [], policy: [] };
  for (const item of source.list(text)) {
    for (const setting of item.name.startsWith('@') ? source.section(item.name.slice(1)) : [item])
      given[oneOf('field of proxyCertInfo', setting.name, ['language', 'pathlen', 'policy'])].push(valueOf(setting));
  }
  const [language] = given.language.map(source.oid);
  const [pathLength] = given.pathlen.map(parseInteger);
  if (language === undefined || given.language.length > 1 || given.pathlen.length > 1)
    throw usageError('proxyCertInfo takes one language, and at most one pathlen');
  const policy = given.policy.length > 0 ? Buffer.concat(given.policy.map(parseProxyPolicy)) : undefined;
  if (policy && LANGUAGES_WITHOUT_POLICY.includes(language)) throw usageError('this proxy language takes no policy');
  return { pathLength, policy: { language, text: policy } };
}

const EXTRANET = asn.sequence({
  version: asn.integer,
  ids: asn.sequenceOf(asn.sequence({ zone: asn.integer, user: asn.octetString })),
});

function extranetText({ version, ids }: asn.Decoded<typeof EXTRANET>, margin: string): string {
  const hex = BigInt.asUintN(64, version).toString(16).toUpperCase();
  const isSupported = version >= -(2n ** 63n) && version < 2n ** 63n - 1n;
  const lines = ids.map(
    ({ zone, user }) => `Zone: ${integerText(zone)}, User: ${dotUnprintable(user.toString('latin1'))}`,
  );
  return (
    margin + [`Version: ${isSupported ? `${version + 1n} (0x${hex})` : '<unsupported>'}`, ...lines].join(`\n${margin}`)
  );
}

/** The issuerSignTool extension has these four fields (RFC 9215 section 5.3). */
const TOOLS = ['signTool', 'cATool', 'signToolCert', 'cAToolCert'] as const;
const SIGN_TOOLS = asn.sequence(Object.fromEntries(TOOLS.map((name) => [name, asn.utf8String])));

const issuerSignTool = row(
  SIGN_TOOLS,
  (tools, margin) =>
    Object.entries(tools)
      .map(([name, text]) => `${margin}${name.padEnd(12)}: ${text}`)
      .join('\n'),
  fromSettings((settings) => {
    const given = fieldsIn('signing tool', settings, TOOLS);
    return Object.fromEntries(TOOLS.map((name) => [name, given.get(name) ?? '']));
  }),
);

export const RARE_ROWS: ExtensionRows = {
  [EXTENSION.proxyCertInfo]: row(PROXY_INFO, proxyText, buildProxyInfo),
  '1.3.101.1.4.1': row(EXTRANET, extranetText),
  '1.2.643.100.111': stringRow(STRING_TAG.utf8),
  '1.2.643.100.112': issuerSignTool,
};
