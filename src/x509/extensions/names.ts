/** The extensions that consist of general names: alternative names, information access and name constraints. */
import { EXTENSION } from '../../asn1/oids.ts';
import * as asn from '../../asn1/schema.ts';
import { NO_BYTES } from '../../base/byte-string.ts';
import { quotedBytes } from '../../base/display.ts';
import { usageError } from '../../base/errors.ts';
import { mapSettings, oneOf, splitOnce, withoutSuffix, type Setting } from '../../config/values.ts';
import { NAME_PART, partsOf, withoutEmail } from '../names/distinguished.ts';
import { addressWithMask, buildGeneralName } from '../names/general-build.ts';
import { GENERAL_NAMES, generalNameText, listedNameText, type GeneralName, type TextLayout } from '../names/general.ts';
import { ipText } from '../names/ip.ts';
import { asList, fromEachSetting, fromSettings, row, type ExtensionContext, type ExtensionRows } from './row.ts';
import { truncatedOidName } from './usage.ts';
import { INFO_ACCESS, NAME_CONSTRAINTS, type Subtree } from './values.ts';

const printNames = asList(
  (names: readonly GeneralName[], layout) => names.map((name) => listedNameText(name, layout)),
  { mayBeEmpty: true },
);

function takeEmails(context: ExtensionContext, isMoved: boolean): readonly GeneralName[] {
  if (context.isDryRun) return [];
  if (!context.subject) throw usageError('there is no subject to take an email address from');
  context.source.count(context.subject.bytes.length);
  const emails = partsOf(context.subject, NAME_PART.email);
  if (isMoved && emails.length > 0) context.subject = withoutEmail(context.subject);
  return emails.map(({ contents }) => ({ kind: 'email', text: contents.toString('latin1') }));
}

function subjectNames(setting: Setting, context: ExtensionContext): readonly GeneralName[] {
  const { name, value = NO_BYTES } = setting;
  if (withoutSuffix(name) === 'email' && (value === 'copy' || value === 'move'))
    return takeEmails(context, value === 'move');
  // x509v3_config(5) shows the form "subjectAltName = type:value" for a name that contains a comma.
  const [type, text] = splitOnce(value, ':');
  return [buildGeneralName(withoutSuffix(name) === 'subjectAltName' ? { name: type, value: text } : setting, context)];
}

function issuerNames(setting: Setting, context: ExtensionContext): readonly GeneralName[] {
  if (withoutSuffix(setting.name) !== 'issuer' || setting.value !== 'copy') return [buildGeneralName(setting, context)];
  if (context.isDryRun) return [];
  const issuer = context.issuer();
  if (!issuer) throw usageError('there is no issuer to copy names from');
  const names = issuer.extensions.find(({ oid }) => oid === EXTENSION.subjectAltName)?.value;
  context.source.count(names?.length ?? 0);
  return names ? asn.decode(GENERAL_NAMES, names) : [];
}

type Access = asn.Decoded<typeof INFO_ACCESS>[number];

function accessText({ method, location }: Access, layout?: TextLayout): string | undefined {
  const text = listedNameText(location, layout);
  return text && `${truncatedOidName(method)} - ${text}`;
}

function buildAccess({ name, value }: Setting, context: ExtensionContext): Access {
  const [method, type] = splitOnce(name, ';');
  if (type === undefined)
    throw usageError(`${quotedBytes(name)} lacks a method of access`, 'write it as OCSP;URI:http://ocsp.example.org');
  return { method: context.source.oid(method), location: buildGeneralName({ name: type, value }, context) };
}

const infoAccess = row(
  INFO_ACCESS,
  asList((list, layout) => list.map((access) => accessText(access, layout)), { isMultiline: true, mayBeEmpty: true }),
  fromEachSetting(buildAccess),
);

function baseText(base: GeneralName): string {
  if (base.kind !== 'ip') return generalNameText(base);
  const length = [16, 4].find((size) => base.bytes.length >= size) ?? base.bytes.length;
  return `IP:${ipText(base.bytes.subarray(0, length))}/${ipText(base.bytes.subarray(length))}`;
}

function subtreesText(title: string, subtrees: readonly Subtree[] | undefined, margin: string): string[] {
  if (!subtrees) return [];
  const lines = subtrees.map(({ base }) => `\n${margin}  ${baseText(base)}`);
  return [lines.length > 0 ? `${margin}${title}:${lines.join('')}` : ''];
}

const SUBTREE_KINDS = ['permitted', 'excluded'] as const;

function buildConstraints(
  settings: readonly Setting[],
  context: ExtensionContext,
): asn.Decoded<typeof NAME_CONSTRAINTS> {
  const subtrees: Partial<Record<(typeof SUBTREE_KINDS)[number], Subtree[]>> = {};
  mapSettings(settings, ({ name, value }) => {
    const [word = NO_BYTES] = name.split(/[^A-Za-z]/, 1);
    const subtreeKind = oneOf('kind of name constraint', word, SUBTREE_KINDS);
    const base = buildGeneralName({ name: name.slice(subtreeKind.length + 1), value }, context, addressWithMask);
    (subtrees[subtreeKind] ??= []).push({ base });
  });
  return subtrees;
}

export const NAME_ROWS: ExtensionRows = {
  [EXTENSION.subjectAltName]: row(GENERAL_NAMES, printNames, fromEachSetting(subjectNames)),
  [EXTENSION.issuerAltName]: row(GENERAL_NAMES, printNames, fromEachSetting(issuerNames)),
  [EXTENSION.certificateIssuer]: row(GENERAL_NAMES, printNames),
  [EXTENSION.authorityInfoAccess]: infoAccess,
  [EXTENSION.subjectInfoAccess]: infoAccess,
  [EXTENSION.nameConstraints]: row(
    NAME_CONSTRAINTS,
    ({ permitted, excluded }, margin) =>
      [...subtreesText('Permitted', permitted, margin), ...subtreesText('Excluded', excluded, margin)].join('\n'),
    fromSettings(buildConstraints),
  ),
};
