/** Certificate policies, and the extensions that map and constrain them. */
import { longName } from '../../asn1/objects.ts';
import { EXTENSION } from '../../asn1/oids.ts';
import * as asn from '../../asn1/schema.ts';
import { STRING_TAG } from '../../asn1/strings.ts';
import { asByteString, type ByteString } from '../../base/byte-string.ts';
import { quotedBytes } from '../../base/display.ts';
import { usageError } from '../../base/errors.ts';
import {
  fieldsIn,
  mapSettings,
  oneOf,
  parseInteger,
  splitOnce,
  valueOf,
  withoutSuffix,
  type LimitedConfig,
} from '../../config/values.ts';
import { beforeNul } from '../names/general.ts';
import { asList, fromEachSetting, fromSettings, ifPresent, integerText, row } from './row.ts';
import type { ExtensionContext, ExtensionRows } from './row.ts';
import { truncatedOidName } from './usage.ts';
import { POLICIES, POLICY_CONSTRAINTS, POLICY_MAPPINGS, type QUALIFIER } from './values.ts';

const CPS = '1.3.6.1.5.5.7.2.1';
const USER_NOTICE = '1.3.6.1.5.5.7.2.2';

const DISPLAY_TEXT = asn.oneStringOf(STRING_TAG.ia5, STRING_TAG.visible, STRING_TAG.bmp, STRING_TAG.utf8);

/** A notice is the UserNotice of RFC 5280 section 4.2.1.4. */
const NOTICE = asn.sequence({
  reference: asn.optional(asn.sequence({ organization: DISPLAY_TEXT, numbers: asn.sequenceOf(asn.integer) })),
  text: asn.optional(DISPLAY_TEXT),
});

type Notice = asn.Decoded<typeof NOTICE>;
type Qualifier = asn.Decoded<typeof QUALIFIER>;
type Policy = asn.Decoded<typeof POLICIES>[number];

function noticeText({ reference, text }: Notice, margin: string): string {
  const lines = reference
    ? [
        `Organization: ${beforeNul(reference.organization.text)}`,
        `Number${reference.numbers.length > 1 ? 's' : ''}: ${reference.numbers.map(integerText).join(', ')}`,
      ]
    : [];
  if (text) lines.push(`Explicit Text: ${beforeNul(text.text)}`);
  return lines.map((line) => margin + line).join('\n');
}

function qualifierText({ oid, qualifier }: Qualifier, margin: string): string {
  if (oid === CPS) return `${margin}CPS: ${beforeNul(asn.decode(asn.ia5String, qualifier))}`;
  if (oid === USER_NOTICE) return `${margin}User Notice:\n${noticeText(asn.decode(NOTICE, qualifier), `${margin}  `)}`;
  return `${margin}  Unknown Qualifier: ${longName(oid)}`;
}

function policyText({ oid, qualifiers }: Policy, margin: string): string {
  const details = qualifiers?.map((item) => qualifierText(item, `${margin}  `)).join('\n');
  return `${margin}Policy: ${longName(oid)}${ifPresent(details, (text) => `\n${text}`)}`;
}

// prettier-ignore
const TEXT_PREFIXES = new Map<string, number>(Object.entries({
  UTF8: STRING_TAG.utf8, UTF8String: STRING_TAG.utf8, BMP: STRING_TAG.bmp, BMPSTRING: STRING_TAG.bmp,
  VISIBLE: STRING_TAG.visible, VISIBLESTRING: STRING_TAG.visible,
}));

/** Builds the explicitText of a notice. As in OpenSSL, a prefix such as UTF8: sets the tag but converts nothing. */
function buildExplicitText(text: ByteString): Notice['text'] {
  const [prefix, rest] = splitOnce(text, ':');
  const tag = TEXT_PREFIXES.get(prefix);
  return tag === undefined || rest === undefined ? { tag: STRING_TAG.visible, text } : { tag, text: rest };
}

function buildNotice(section: ByteString, source: LimitedConfig, organizationTag: number): Buffer {
  const known = ['explicitText', 'organization', 'noticeNumbers'] as const;
  const fields = fieldsIn('field of a notice', source.section(section), known);
  const [text, organization, list] = known.map((name) => fields.get(name));
  if (organization === undefined && list !== undefined) throw usageError('noticeNumbers needs an organization');
  const numbers = (list === undefined ? [] : source.list(list)).map(({ name }) => parseInteger(name));
  return asn.encode(NOTICE, {
    reference:
      organization === undefined ? undefined : { organization: { tag: organizationTag, text: organization }, numbers },
    text: text === undefined ? undefined : buildExplicitText(text),
  });
}

function buildPolicy(section: ByteString, source: LimitedConfig, organizationTag: number): Policy {
  const qualifiers: Qualifier[] = [];
  let oid: string | undefined;
  for (const { name, value } of source.section(section)) {
    const field = oneOf('field of a policy', withoutSuffix(name), ['policyIdentifier', 'CPS', 'userNotice']);
    if (field === 'policyIdentifier') oid = source.oid(value);
    else if (field === 'CPS') qualifiers.push({ oid: CPS, qualifier: asn.encode(asn.ia5String, value) });
    else if (!value.startsWith('@'))
      throw usageError('userNotice must name a section', 'write it as userNotice = @notice');
    else qualifiers.push({ oid: USER_NOTICE, qualifier: buildNotice(value.slice(1), source, organizationTag) });
  }
  if (oid === undefined) throw usageError(`the section ${quotedBytes(section)} has no policyIdentifier`);
  return { oid, qualifiers: qualifiers.length > 0 ? qualifiers : undefined };
}

/** Builds a list of policies. The word ia5org makes the organization an IA5String in the policies after it. */
function buildPolicies(text: ByteString, { source }: ExtensionContext): Policy[] {
  const policies: Policy[] = [];
  let organizationTag: number = STRING_TAG.visible;
  for (const { name, value } of source.list(text)) {
    if (value !== undefined)
      throw usageError(`${quotedBytes(asByteString(`${name}:${value}`))} is neither a policy nor a @section`);
    if (name === 'ia5org') organizationTag = STRING_TAG.ia5;
    else if (name.startsWith('@')) policies.push(buildPolicy(name.slice(1), source, organizationTag));
    else policies.push({ oid: source.oid(name) });
  }
  return policies;
}

const policyMappings = row(
  POLICY_MAPPINGS,
  asList((mappings) =>
    mappings.map(({ issuer, subject }) => `${truncatedOidName(issuer)}:${truncatedOidName(subject)}`),
  ),
  fromEachSetting((item, { source }) => ({ issuer: source.oid(item.name), subject: source.oid(valueOf(item)) })),
);

const CONSTRAINTS = ['requireExplicitPolicy', 'inhibitPolicyMapping'] as const;

const policyConstraints = row(
  POLICY_CONSTRAINTS,
  asList((skips) =>
    [
      ifPresent(skips.require, (count) => `Require Explicit Policy:${integerText(count)}`),
      ifPresent(skips.inhibit, (count) => `Inhibit Policy Mapping:${integerText(count)}`),
    ].filter(Boolean),
  ),
  fromSettings((settings) => {
    const given = new Map(
      mapSettings(settings, (item) => [oneOf('constraint', item.name, CONSTRAINTS), parseInteger(valueOf(item))]),
    );
    return { require: given.get('requireExplicitPolicy'), inhibit: given.get('inhibitPolicyMapping') };
  }),
);

export const POLICY_ROWS: ExtensionRows = {
  [EXTENSION.certificatePolicies]: row(
    POLICIES,
    (policies, margin) => policies.map((policy) => policyText(policy, margin)).join('\n'),
    buildPolicies,
  ),
  [EXTENSION.policyMappings]: policyMappings,
  [EXTENSION.policyConstraints]: policyConstraints,
};
