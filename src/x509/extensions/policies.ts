/** Certificate policies, and the extensions that map and constrain them. */
import { longName } from '../../asn1/objects.ts';
import type { Element } from '../../asn1/read.ts';
import { STRING_TAG } from '../../asn1/strings.ts';
import * as der from '../../asn1/write.ts';
import { quotedBytes } from '../../base/display.ts';
import { usageError } from '../../base/errors.ts';
import { implicit, listOf, stringOf } from '../encode.ts';
import { beforeNul } from '../general-name.ts';
import { cut, oneOf, parseInteger, stem, valueOf, type Source } from '../settings.ts';
import { fromSettings, ifPresent, integerText, listPrinter, printer, type Draft, type Row } from './row.ts';
import * as asn from './schema.ts';
import { briefName } from './usage.ts';
import { EXTENSION, POLICIES, POLICY_CONSTRAINTS, POLICY_MAPPINGS, type QUALIFIER } from './values.ts';

const CPS = '1.3.6.1.5.5.7.2.1';
const USER_NOTICE = '1.3.6.1.5.5.7.2.2';

const DISPLAY_TEXT = asn.map(
  asn.choice(...[STRING_TAG.ia5, STRING_TAG.visible, STRING_TAG.bmp, STRING_TAG.utf8].map(asn.text)),
  beforeNul,
);

/**
 *     UserNotice ::= SEQUENCE {                                      -- RFC 5280 section 4.2.1.4
 *       noticeRef SEQUENCE { organization DisplayText, noticeNumbers SEQUENCE OF INTEGER } OPTIONAL,
 *       explicitText DisplayText OPTIONAL }
 */
const NOTICE = asn.sequence({
  reference: asn.optional(asn.sequence({ organization: DISPLAY_TEXT, numbers: asn.sequenceOf(asn.integer) })),
  text: asn.optional(DISPLAY_TEXT),
});

function noticeText({ reference, text }: asn.Decoded<typeof NOTICE>, margin: string): string {
  const lines = reference
    ? [
        `Organization: ${reference.organization}`,
        `Number${reference.numbers.length > 1 ? 's' : ''}: ${reference.numbers.map(integerText).join(', ')}`,
      ]
    : [];
  if (text !== undefined) lines.push(`Explicit Text: ${text}`);
  return lines.map((line) => margin + line).join('\n');
}

function qualifierText({ oid, encoding }: asn.Decoded<typeof QUALIFIER>, margin: string): string {
  if (oid === CPS) return `${margin}CPS: ${beforeNul(asn.decode(asn.ia5String, encoding))}`;
  if (oid === USER_NOTICE) return `${margin}User Notice:\n${noticeText(asn.decode(NOTICE, encoding), `${margin}  `)}`;
  return `${margin}  Unknown Qualifier: ${longName(oid)}`;
}

function policyText({ oid, qualifiers }: asn.Decoded<typeof POLICIES>[number], margin: string): string {
  const details = ifPresent(qualifiers, (all) => `\n${all.map((one) => qualifierText(one, `${margin}  `)).join('\n')}`);
  return `${margin}Policy: ${longName(oid)}${details}`;
}

// prettier-ignore
const TEXT_PREFIXES = new Map<string, number>(Object.entries({
  UTF8: STRING_TAG.utf8, UTF8String: STRING_TAG.utf8, BMP: STRING_TAG.bmp, BMPSTRING: STRING_TAG.bmp,
  VISIBLE: STRING_TAG.visible, VISIBLESTRING: STRING_TAG.visible,
}));

/** As in OpenSSL, a prefix sets the tag and converts nothing. */
function buildExplicitText(text: string): Element {
  const [prefix, rest] = cut(text, ':');
  const tag = TEXT_PREFIXES.get(prefix);
  return tag === undefined || rest === undefined ? stringOf(STRING_TAG.visible, text) : stringOf(tag, rest);
}

function buildNotice(section: string, source: Source, organizationTag: number): Element {
  const known = ['explicitText', 'organization', 'noticeNumbers'] as const;
  const fields = new Map(
    source.section(section).map((one) => [oneOf('field of a notice', one.name, known), one.value]),
  );
  const [text, organization, list] = known.map((name) => fields.get(name));
  if (organization === undefined && list !== undefined) throw usageError('noticeNumbers needs an organization');
  const numbers = (list === undefined ? [] : source.list(list)).map(({ name }) => der.integer(parseInteger(name)));
  return der.sequence(
    organization === undefined ? undefined : der.sequence(stringOf(organizationTag, organization), listOf(numbers)),
    text === undefined ? undefined : buildExplicitText(text),
  );
}

function buildPolicy(section: string, source: Source, organizationTag: number): Element {
  const qualifiers: Element[] = [];
  let oid: string | undefined;
  for (const { name, value } of source.section(section)) {
    const field = oneOf('field of a policy', stem(name), ['policyIdentifier', 'CPS', 'userNotice']);
    if (field === 'policyIdentifier') oid = source.oid(value);
    else if (field === 'CPS') qualifiers.push(der.sequence(der.oid(CPS), stringOf(STRING_TAG.ia5, value)));
    else if (!value.startsWith('@'))
      throw usageError('userNotice must name a section', 'write it as userNotice = @notice');
    else qualifiers.push(der.sequence(der.oid(USER_NOTICE), buildNotice(value.slice(1), source, organizationTag)));
  }
  if (oid === undefined) throw usageError(`the section ${quotedBytes(section)} has no policyIdentifier`);
  return der.sequence(der.oid(oid), qualifiers.length > 0 ? listOf(qualifiers) : undefined);
}

/** The word ia5org bears on the policies after it. */
function buildPolicies(text: string, { source }: Draft): Element {
  const policies: Element[] = [];
  let organizationTag: number = STRING_TAG.visible;
  for (const { name, value } of source.list(text)) {
    if (value !== undefined) throw usageError(`${quotedBytes(`${name}:${value}`)} is neither a policy nor a @section`);
    if (name === 'ia5org') organizationTag = STRING_TAG.ia5;
    else if (name.startsWith('@')) policies.push(buildPolicy(name.slice(1), source, organizationTag));
    else policies.push(der.sequence(der.oid(source.oid(name))));
  }
  return listOf(policies);
}

/** SEQUENCE OF SEQUENCE { issuerDomainPolicy, subjectDomainPolicy OBJECT IDENTIFIER }  -- RFC 5280 section 4.2.1.5 */
const policyMappings: Row = {
  oid: EXTENSION.policyMappings,
  print: listPrinter(POLICY_MAPPINGS, (mappings) =>
    mappings.map(({ issuer, subject }) => `${briefName(issuer)}:${briefName(subject)}`),
  ),
  build: fromSettings((settings, { source }) =>
    listOf(settings.map((one) => der.sequence(der.oid(source.oid(one.name)), der.oid(source.oid(valueOf(one)))))),
  ),
};

const CONSTRAINTS = ['requireExplicitPolicy', 'inhibitPolicyMapping'] as const;

/** SEQUENCE { requireExplicitPolicy [0], inhibitPolicyMapping [1], both INTEGER OPTIONAL }  -- RFC 5280 section 4.2.1.11 */
const policyConstraints: Row = {
  oid: EXTENSION.policyConstraints,
  print: listPrinter(POLICY_CONSTRAINTS, (skips) =>
    [
      ifPresent(skips.require, (count) => `Require Explicit Policy:${integerText(count)}`),
      ifPresent(skips.inhibit, (count) => `Inhibit Policy Mapping:${integerText(count)}`),
    ].filter(Boolean),
  ),
  build: fromSettings((settings) => {
    const given = new Map(settings.map((one) => [oneOf('constraint', one.name, CONSTRAINTS), valueOf(one)]));
    const counts = CONSTRAINTS.map((name) => given.get(name));
    return der.sequence(
      ...counts.map((count, tag) =>
        count === undefined ? undefined : implicit(tag, der.integer(parseInteger(count))),
      ),
    );
  }),
};

export const POLICY_ROWS: readonly Row[] = [
  {
    oid: EXTENSION.certificatePolicies,
    print: printer(POLICIES, (policies, margin) => policies.map((policy) => policyText(policy, margin)).join('\n')),
    build: buildPolicies,
  },
  policyMappings,
  policyConstraints,
];
