/** Name constraints: RFC 5280 section 4.2.1.10. A name that cannot be compared is never within bounds. */
import { domainToASCII, domainToUnicode } from 'node:url';
import { STRING_TAG } from '../../asn1/strings.ts';
import { enforceLimit, LIMITS } from '../../base/limits.ts';
import type { Certificate } from '../certificate.ts';
import { nameConstraints, subjectAltNames, type Subtree } from '../extensions/values.ts';
import { canonicalName, lowerCase, NAME_PART, valuesIn } from '../names/distinguished.ts';
import { SMTP_UTF8_MAILBOX, utf8Mailbox, type GeneralName } from '../names/general.ts';
import type { Fault } from './failures.ts';

/** Whether a name lies within a subtree, or why that cannot be told. */
type Match = boolean | Fault;

/** The time that a comparison takes grows with the text, so a name longer than any host's counts as several. */
const weight = (names: readonly GeneralName[]): number =>
  names.reduce((sum, name) => sum + 1 + ('text' in name ? name.text.length >> 8 : 0), 0);

/** `tally` is shared by the whole path. */
export function constraintFault(
  certificate: Certificate,
  ca: Certificate,
  isFirst: boolean,
  tally: { comparisons: number },
): Fault | undefined {
  const constraints = nameConstraints(ca.extensions);
  if (!constraints) return undefined;
  const { permitted = [], excluded = [] } = constraints;
  const names = namesOf(certificate, isFirst);
  if (!names) return 'nameSyntax';
  // OpenSSL counts each part of the subject.
  tally.comparisons +=
    (weight(names) + certificate.subject.rdns.flat().length) *
    weight([...permitted, ...excluded].map(({ base }) => base));
  enforceLimit(tally.comparisons, LIMITS.nameComparisons, 'comparisons of names with constraints');

  for (const name of names) {
    const [within, barred] = [matches(name, permitted, isWithin), matches(name, excluded, mayBeWithin)];
    const doubt = [...within, ...barred].find((match) => typeof match === 'string');
    if (doubt) return doubt;
    // Only subtrees of a name's own form say anything about it.
    if (within.length > 0 && !within.includes(true)) return 'notPermitted';
    if (barred.includes(true)) return 'excluded';
  }
  return undefined;
}

/** The subject, its e-mail addresses and the alternative names; and a common name that a client could take for a host. */
function namesOf({ subject, extensions }: Certificate, isFirst: boolean): GeneralName[] | undefined {
  const alternatives = subjectAltNames(extensions) ?? [];
  const emails = subject.rdns.flat().filter(({ oid }) => oid === NAME_PART.email);
  const fallsBack = isFirst && !alternatives.some(({ kind }) => kind === 'dns');
  const commonNames = (fallsBack ? valuesIn(subject, NAME_PART.commonName) : []).map((value) =>
    value.toString('latin1'),
  );
  if (emails.some(({ tag }) => tag !== STRING_TAG.ia5) || commonNames.some((text) => text.includes('\0')))
    return undefined;
  return [
    ...(subject.rdns.length > 0 ? [{ kind: 'directory', name: subject } as const] : []),
    ...emails.map(({ contents }) => ({ kind: 'email', text: contents.toString('latin1') }) as const),
    ...alternatives,
    ...commonNames.filter(isHostName).map((text) => ({ kind: 'dns', text }) as const),
  ];
}

/**
 * Two labels or more, none of them empty or with a hyphen at its edge. Beyond OpenSSL, a wildcard counts, and so does a
 * final dot behind what could be a top-level domain, since clients match both.
 */
function isHostName(text: string): boolean {
  const labels = text.replace(/(?<=\w\w)\.$/, '').split('.');
  return labels.length > 1 && labels.every((label) => label !== '' && !/[^\w*-]|^-|-$/.test(label));
}

function isOfForm(name: GeneralName, base: GeneralName): boolean {
  if (name.kind !== 'other') return name.kind === base.kind;
  return base.kind === 'other' ? name.oid === base.oid : base.kind === 'email' && name.oid === SMTP_UTF8_MAILBOX;
}

function matches(
  name: GeneralName,
  subtrees: readonly Subtree[],
  test: (name: GeneralName, base: GeneralName) => Match,
): Match[] {
  return subtrees
    .filter(({ base }) => isOfForm(name, base))
    .map(({ base, minimum = 0n, maximum }) =>
      minimum !== 0n || maximum !== undefined ? 'subtreeRange' : test(name, base),
    );
}

/** For an excluded subtree: *.example.org stands for secret.example.org too. */
function mayBeWithin(name: GeneralName, base: GeneralName): Match {
  const parent = (host: string): string => lowerCase(host.slice(host.indexOf('.')));
  const isWild =
    name.kind === 'dns' && base.kind === 'dns' && /^[^.]*\*/.test(name.text) && parent(name.text) === parent(base.text);
  if (isWild) return true;
  // A mailbox in UTF-8 is excluded however its host is spelt.
  const mailbox = utf8Mailbox(name);
  if (mailbox === undefined || base.kind !== 'email') return isWithin(name, base);
  const at = mailbox.lastIndexOf('@') + 1;
  const host = domainToASCII(Buffer.from(mailbox.slice(at), 'latin1').toString());
  return host === '' ? 'nameSyntax' : isWithin({ kind: 'email', text: mailbox.slice(0, at) + host }, base);
}

/** RFC 8398 section 6: the constraint has A-labels, and the mailbox has U-labels. */
function withULabels(domain: string): string {
  return lowerCase(domain).replace(/(?<![^.])xn--[^.]*/g, (label) =>
    Buffer.from(domainToUnicode(label) || label).toString('latin1'),
  );
}

function isWithin(name: GeneralName, base: GeneralName): Match {
  if (name.kind === 'directory' && base.kind === 'directory') {
    const prefix = canonicalName(base.name);
    return canonicalName(name.name).subarray(0, prefix.length).equals(prefix);
  }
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
  // With a dot at either end or a zero byte, one host would have two spellings.
  if (base.text.includes('\0') || (name.kind !== 'uri' && /\0|^\.|@\.|\.$/.test(name.text))) return 'nameSyntax';
  if (name.kind === 'dns')
    return base.text === '' || isHostWithin(name.text, base.text) || isHostWithin(name.text, `.${base.text}`);
  if (name.kind === 'email') return isMailboxWithin(name.text, base.text);
  // Neither a user's name nor an IP literal may hide the host. OpenSSL misreads a colon in a path that follows no port.
  const host = /^[^:]*:\/\/([\w.-]*[\w-])(?::\d*(?:[/?#][^]*)?|\/[^:]*)?$/.exec(name.text)?.[1];
  return host === undefined || /(?:^|\.)(?:\d+|0x[\da-f]*)$/i.test(host) ? 'nameSyntax' : isHostWithin(host, base.text);
}

/** A base that starts with a dot stands for the hosts below it, and any other for itself. */
function isHostWithin(host: string, base: string): boolean {
  return base.startsWith('.')
    ? host.length > base.length && lowerCase(host).endsWith(lowerCase(base))
    : lowerCase(host) === lowerCase(base);
}

function isMailboxWithin(mailbox: string, base: string): Match {
  const [at, baseAt] = [mailbox.lastIndexOf('@'), base.lastIndexOf('@')];
  if (at < 0) return 'nameSyntax';
  if (baseAt < 0) return isHostWithin(mailbox.slice(at + 1), base);
  return (
    (baseAt === 0 || mailbox.slice(0, at) === base.slice(0, baseAt)) &&
    lowerCase(mailbox.slice(at)) === lowerCase(base.slice(baseAt))
  );
}

/** A network is an address and its mask. */
function isInNetwork(address: Buffer, network: Buffer): Match {
  if (![4, 16].includes(address.length) || ![8, 32].includes(network.length)) return 'nameSyntax';
  return (
    network.length === 2 * address.length &&
    address.every((byte, i) => ((byte ^ network.readUInt8(i)) & network.readUInt8(address.length + i)) === 0)
  );
}
