/** The extensions for where CRLs are published and what they cover (RFC 5280 sections 4.2.1.13, 4.2.1.15 and 5.2.5). */
import { EXTENSION } from '../../asn1/oids.ts';
import { asByteString, type ByteString } from '../../base/byte-string.ts';
import { capitalised } from '../../base/display.ts';
import { usageError } from '../../base/errors.ts';
import { fieldsIn, oneOf, parseBoolean, type Setting } from '../../config/values.ts';
import { nameText } from '../names/distinguished-text.ts';
import { buildGeneralName, nameInSection } from '../names/general-build.ts';
import { generalNameText, type GeneralName, type TextLayout } from '../names/general.ts';
import { fromEachSetting, fromSettings, ifPresent, row, type ExtensionContext, type ExtensionRows } from './row.ts';
import { DISTRIBUTION_POINTS, ISSUING_POINT, REASON_FLAGS } from './values.ts';
import type { DistributionPoint, IssuingPoint, PointName, ReasonFlag } from './values.ts';

/** A reason is printed as the words of its name, such as "Key Compromise" and "CA Compromise". */
const reasonLabel = (reason: ReasonFlag): string => capitalised(reason).replace(/\B(?=[A-Z][a-z])/g, ' ');

/** Formats a titled list of names. OpenSSL 3.0 ends it without a line break, even if more text follows. */
function namesText(title: string, names: readonly GeneralName[], margin: string): string {
  return `${margin}${title}:\n${names.map((name) => `${margin}  ${generalNameText(name)}`).join('\n')}`;
}

function pointNameText(name: PointName, margin: string, layout?: TextLayout): string {
  if (name.kind === 'full') return namesText('Full Name', name.names, margin) + (layout === '3.5' ? '\n' : '');
  return `${margin}Relative Name:\n${margin}  ${nameText({ bytes: Buffer.alloc(0), rdns: [name.parts] })}\n`;
}

function reasonsText(title: string, reasons: ReadonlySet<ReasonFlag>, margin: string): string {
  return `${margin}${title}:\n${margin}  ${[...reasons].map(reasonLabel).join(', ') || '<EMPTY>'}\n`;
}

function pointText(point: DistributionPoint, margin: string, layout?: TextLayout): string {
  return (
    ifPresent(point.name, (name) => pointNameText(name, margin, layout)) +
    ifPresent(point.reasons, (reasons) => reasonsText('Reasons', reasons, margin)) +
    ifPresent(point.crlIssuer, (names) => namesText('CRL Issuer', names, margin))
  );
}

function issuingPointText(point: IssuingPoint, margin: string, layout?: TextLayout): string {
  const flag = (isSet: boolean, label: string): string => (isSet ? `${margin}${label}\n` : '');
  const text =
    ifPresent(point.name, (name) => pointNameText(name, margin, layout)) +
    flag(point.onlyUsers, 'Only User Certificates') +
    flag(point.onlyCas, 'Only CA Certificates') +
    flag(point.isIndirect, 'Indirect CRL') +
    ifPresent(point.onlyReasons, (reasons) => reasonsText('Only Some Reasons', reasons, margin)) +
    flag(point.onlyAttributes, 'Only Attribute Certificates');
  return text || `${margin}<EMPTY>\n`;
}

const buildGeneralNames = fromEachSetting<GeneralName>(buildGeneralName);

type Fields = ReadonlyMap<string, ByteString>;

function fieldsOf(settings: readonly Setting[], others: readonly string[]): Fields {
  return fieldsIn('field of a distribution point', settings, ['fullname', 'relativename', ...others]);
}

function buildPointName(fields: Fields, context: ExtensionContext): PointName | undefined {
  const full = fields.get('fullname');
  const relative = fields.get('relativename');
  if (relative === undefined)
    return full === undefined ? undefined : { kind: 'full', names: buildGeneralNames(full, context) };
  if (full !== undefined) throw usageError('a distribution point has a fullname or a relativename, not both');
  const [parts, second] = nameInSection(relative, context).rdns;
  if (!parts || second)
    throw usageError(
      'a relativename must be one part of a name',
      'a plus sign before a field joins it to the one before',
    );
  return { kind: 'relative', parts };
}

function buildReasons(text: ByteString | undefined, { source }: ExtensionContext): ReadonlySet<ReasonFlag> | undefined {
  return text === undefined
    ? undefined
    : new Set(source.list(text).map(({ name }) => oneOf('reason', name, REASON_FLAGS)));
}

/** Builds a distribution point from a setting that is either one general name or the name of a section. */
function buildPoint(setting: Setting, context: ExtensionContext): DistributionPoint {
  if (setting.value !== undefined) return { name: { kind: 'full', names: [buildGeneralName(setting, context)] } };
  // x509v3_config(5) uses both spellings, CRLissuer and CRLIssuer.
  const fields = fieldsOf(context.source.section(setting.name), ['reasons', 'CRLissuer', 'CRLIssuer']);
  const issuer = fields.get('CRLissuer') ?? fields.get('CRLIssuer');
  return {
    name: buildPointName(fields, context),
    reasons: buildReasons(fields.get('reasons'), context),
    crlIssuer: issuer === undefined ? undefined : buildGeneralNames(issuer, context),
  };
}

function buildIssuingPoint(settings: readonly Setting[], context: ExtensionContext): IssuingPoint {
  const fields = fieldsOf(settings, ['onlyuser', 'onlyCA', 'onlysomereasons', 'indirectCRL', 'onlyAA']);
  const flag = (name: string): boolean => parseBoolean(fields.get(name) ?? asByteString('FALSE'));
  return {
    name: buildPointName(fields, context),
    onlyUsers: flag('onlyuser'),
    onlyCas: flag('onlyCA'),
    onlyReasons: buildReasons(fields.get('onlysomereasons'), context),
    isIndirect: flag('indirectCRL'),
    onlyAttributes: flag('onlyAA'),
  };
}

const distributionPoints = row(
  DISTRIBUTION_POINTS,
  (points, margin, layout) => points.map((point) => pointText(point, margin, layout)).join('\n'),
  fromEachSetting(buildPoint),
);

export const DISTRIBUTION_ROWS: ExtensionRows = {
  [EXTENSION.crlDistributionPoints]: distributionPoints,
  [EXTENSION.freshestCrl]: distributionPoints,
  [EXTENSION.issuingDistributionPoint]: row(ISSUING_POINT, issuingPointText, fromSettings(buildIssuingPoint)),
};
