/** Name constraints (RFC 5280 section 4.2.1.10). A name that cannot be compared never satisfies a constraint. */
import { domainToASCII, domainToUnicode } from 'node:url';
import { STRING_TAG } from '../../asn1/strings.ts';
import { enforceLimit, LIMITS } from '../../base/limits.ts';
import type { Certificate } from '../certificate.ts';
import { nameConstraints, subjectAltNames, type Subtree } from '../extensions/values.ts';
import { asciiLowerCase, NAME_PART, nameKey, partsOf, valuesIn } from '../names/distinguished.ts';
import { SMTP_UTF8_MAILBOX, utf8Mailbox, type GeneralName } from '../names/general.ts';
import type { Fault } from './failures.ts';

/** A Match says whether a name lies within a subtree, or is the fault that prevents the comparison. */
type Match = boolean | Fault;

/**
 * Returns the cost of comparing names. The time grows with the text, so a name longer than any host name counts as
 * several.
 */
const comparisonCost = (names: readonly GeneralName[]): number =>
  names.reduce((sum, name) => sum + 1 + ('text' in name ? name.text.length >> 8 : 0), 0);

/**
 * Returns the first fault in a certificate's names under a CA's name constraints, if any. `tally` counts the
 * comparisons of the whole path, so that they can be limited.
 */
export function constraintFault(
  certificate: Certificate,
  ca: Certificate,
  isLeaf: boolean,
  tally: { comparisons: number },
): Fault | undefined {
  const constraints = nameConstraints(ca.extensions);
  if (!constraints) return undefined;
  const { permitted = [], excluded = [] } = constraints;
  const names = namesOf(certificate, isLeaf);
  if (!names) return 'nameSyntax';
  // OpenSSL counts each attribute of the subject as a name.
  tally.comparisons +=
    (comparisonCost(names) + certificate.subject.rdns.flat().length) *
    comparisonCost([...permitted, ...excluded].map(({ base }) => base));
  enforceLimit(tally.comparisons, LIMITS.nameComparisons, 'comparisons of names with constraints');

  for (const name of names) {
    const permittedMatches = matches(name, permitted, isWithin);
    const excludedMatches = matches(name, excluded, mayBeWithin);
    const fault = [...permittedMatches, ...excludedMatches].find((match) => typeof match === 'string');
    if (fault) return fault;
    // A name is constrained only by subtrees of its own form.
    if (permittedMatches.length > 0 && !permittedMatches.includes(true)) return 'notPermitted';
    if (excludedMatches.includes(true)) return 'excluded';
  }
  return undefined;
}

/**
 * Returns the names that constraints apply to, or undefined if one is malformed. They are the subject, its email
 * addresses, the alternative names, and any common name that a client could take for a host name.
 */
function namesOf({ subject, extensions }: Certificate, isLeaf: boolean): GeneralName[] | undefined {
  const alternatives = subjectAltNames(extensions) ?? [];
  const emails = partsOf(subject, NAME_PART.email);
  const fallsBack = isLeaf && !alternatives.some(({ kind }) => kind === 'dns');
  const commonNames = fallsBack ? valuesIn(subject, NAME_PART.commonName) : [];
  if (emails.some(({ tag }) => tag !== STRING_TAG.ia5) || commonNames.some((text) => text.includes('\0')))
    return undefined;
  return [
    ...(subject.rdns.length > 0 ? [{ kind: 'directory', name: subject } as const] : []),
    ...emails.map(({ contents }) => ({ kind: 'email', text: contents.toString('latin1') }) as const),
    ...alternatives,
    ...commonNames.filter(isHostName).map((text) => ({ kind: 'dns', text: text.replace(/\.$/, '') }) as const),
  ];
}

/**
 * Reports whether text has two or more labels, none of which is empty or starts or ends with a hyphen. Unlike OpenSSL,
 * it also accepts a wildcard, and a final dot after a possible top-level domain, since clients match both.
 */
function isHostName(text: string): boolean {
  const labels = text.replace(/(?<=\w\w)\.$/, '').split('.');
  return labels.length > 1 && labels.every((label) => label !== '' && !/[^\w*-]|^-|-$/.test(label));
}

function hasSameForm(name: GeneralName, base: GeneralName): boolean {
  if (name.kind !== 'other') return name.kind === base.kind;
  return base.kind === 'other' ? name.oid === base.oid : base.kind === 'email' && name.oid === SMTP_UTF8_MAILBOX;
}

function matches(
  name: GeneralName,
  subtrees: readonly Subtree[],
  test: (name: GeneralName, base: GeneralName) => Match,
): Match[] {
  return subtrees
    .filter(({ base }) => hasSameForm(name, base))
    .map(({ base, minimum = 0n, maximum }) =>
      minimum !== 0n || maximum !== undefined ? 'subtreeRange' : test(name, base),
    );
}

/**
 * Tests a name against an excluded subtree. A wildcard counts if it could match the subtree, as *.example.org matches
 * secret.example.org.
 */
function mayBeWithin(name: GeneralName, base: GeneralName): Match {
  const parent = (host: string): string => asciiLowerCase(host.slice(host.indexOf('.')));
  const isWild =
    name.kind === 'dns' && base.kind === 'dns' && /^[^.]*\*/.test(name.text) && parent(name.text) === parent(base.text);
  if (isWild) return true;
  // A UTF-8 mailbox is excluded however its host is spelled.
  const mailbox = utf8Mailbox(name);
  if (mailbox === undefined || base.kind !== 'email') return isWithin(name, base);
  const at = mailbox.lastIndexOf('@') + 1;
  const host = domainToASCII(Buffer.from(mailbox.slice(at), 'latin1').toString());
  return host === '' ? 'nameSyntax' : isWithin({ kind: 'email', text: mailbox.slice(0, at) + host }, base);
}

/**
 * Converts a domain's A-labels to U-labels, since a constraint has the former and a UTF-8 mailbox has the latter (RFC
 * 8398 section 6).
 */
function withULabels(domain: string): string {
  return asciiLowerCase(domain).replace(/(?<![^.])xn--[^.]*/g, (label) =>
    Buffer.from(domainToUnicode(label) || label).toString('latin1'),
  );
}

function isWithin(name: GeneralName, base: GeneralName): Match {
  if (name.kind === 'directory' && base.kind === 'directory') return nameKey(name.name).startsWith(nameKey(base.name));
  if (name.kind === 'ip' && base.kind === 'ip') return isInNetwork(name.bytes, base.bytes);
  if (name.kind === 'other' && base.kind === 'email') {
    const text = utf8Mailbox(name);
    if (text === undefined) return 'nameSyntax';
    // Only a constraint on the host can permit such a mailbox.
    return (
      !base.text.includes('@') && isWithin({ kind: 'email', text }, { kind: 'email', text: withULabels(base.text) })
    );
  }
  if (!('text' in name && 'text' in base)) return 'constraintType';
  // A dot at either end or a NUL would give one host two spellings.
  if (base.text.includes('\0') || (name.kind !== 'uri' && /\0|^\.|@\.|\.$/.test(name.text))) return 'nameSyntax';
  if (name.kind === 'dns')
    return base.text === '' || isHostWithin(name.text, base.text) || isHostWithin(name.text, `.${base.text}`);
  if (name.kind === 'email') return isMailboxWithin(name.text, base.text);
  // A URI with a user name or an IP literal is refused, since either could hide the host. So is a colon in the path of
  // a URI without a port, which OpenSSL misreads.
  const host = /^[^:]*:\/\/([\w.-]*[\w-])(?::\d*(?:[/?#][^]*)?|\/[^:]*)?$/.exec(name.text)?.[1];
  return host === undefined || /(?:^|\.)(?:\d+|0x[\da-f]*)$/i.test(host) ? 'nameSyntax' : isHostWithin(host, base.text);
}

/**
 * Reports whether a host matches a base. A base with a leading dot matches its subdomains, and any other matches only
 * itself.
 */
function isHostWithin(host: string, base: string): boolean {
  return base.startsWith('.')
    ? host.length > base.length && asciiLowerCase(host).endsWith(asciiLowerCase(base))
    : asciiLowerCase(host) === asciiLowerCase(base);
}

function isMailboxWithin(mailbox: string, base: string): Match {
  const at = mailbox.lastIndexOf('@');
  const baseAt = base.lastIndexOf('@');
  if (at < 0) return 'nameSyntax';
  if (baseAt < 0) return isHostWithin(mailbox.slice(at + 1), base);
  return (
    (baseAt === 0 || mailbox.slice(0, at) === base.slice(0, baseAt)) &&
    asciiLowerCase(mailbox.slice(at)) === asciiLowerCase(base.slice(baseAt))
  );
}

/** Tests whether an IP address lies in a network, which is given as an address followed by its mask. */
function isInNetwork(address: Buffer, network: Buffer): Match {
  if (![4, 16].includes(address.length) || ![8, 32].includes(network.length)) return 'nameSyntax';
  return (
    network.length === 2 * address.length &&
    address.every((byte, i) => ((byte ^ network.readUInt8(i)) & network.readUInt8(address.length + i)) === 0)
  );
}
