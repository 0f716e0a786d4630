/**
 * Path validation: RFC 5280 section 6, with any policy acceptable and no initial name constraints.
 *
 * The RFC makes one pass from the anchor down. Here each check makes a pass of its own, in the order in which OpenSSL
 * reports. Unlike the RFC, and like OpenSSL, the anchor's own dates and constraints count too.
 */
import { EXTENSION } from '../../asn1/oids.ts';
import type { ByteString } from '../../base/byte-string.ts';
import { orUndefined, TslError } from '../../base/errors.ts';
import type { Key } from '../../keys/model.ts';
import { LEVEL_BITS } from '../../operations/signatures/strength.ts';
import type { Exact } from '../../reading/exact.ts';
import { VERSION_3, type Certificate } from '../certificate.ts';
import { basicConstraints } from '../extensions/values.ts';
import { isForEmail, isForHost, isForIp } from '../names/matching.ts';
import { isSignedBy } from '../signature-check.ts';
import { strictInstant } from '../time.ts';
import { buildPath, statedTrust, type Path, type PathOptions } from './build.ts';
import type { Failure, Fault } from './failures.ts';
import { isSelfIssued, looksSelfSigned } from './issuer-match.ts';
import { keyStrength, publicKeys, signatureStrength } from './keys.ts';
import { constraintFault } from './name-constraints.ts';
import { policyFault } from './policies.ts';
import { PROFILE_FAULTS, profileFaults } from './profile.ts';
import { allowsUsage, caStatusOf, suitability } from './purposes.ts';
import { revocationFaults } from './revocation.ts';

export interface VerifyOptions extends PathOptions {
  readonly host?: ByteString;
  readonly email?: ByteString;
  readonly ip?: Buffer;
  /** OpenSSL's security level, from 0 to 5. */
  readonly level?: number;
  /** Whose revocation is checked: the first certificate's, or that of all. */
  readonly revocation?: 'first' | 'all';
  /** Whether the signature of a self-signed anchor is checked, which proves nothing about the path. */
  readonly checksAnchor?: boolean;
  /** Whether the certificates must also keep to the profile of RFC 5280 section 4. */
  readonly isStrict?: boolean;
  /** RFC 3279 section 2.3.2, which OpenSSL 3 has dropped. */
  readonly inheritsDsaParameters?: boolean;
}

export interface VerifyResult extends Path {
  /** The path is valid exactly when there is none. */
  readonly failures: readonly Failure[];
}

/** One certificate in its place. */
interface ChainEntry {
  readonly certificate: Certificate;
  readonly depth: number;
  /** Undefined where it cannot be read. */
  readonly key: Key | undefined;
  /** The links above it, from its issuer to the anchor. */
  readonly above: readonly ChainEntry[];
}

/** OpenSSL reports the failures that follow these, and stops at any other. */
const NON_FATAL_FAULTS: readonly Fault[] = [
  'expired',
  'selfSigned',
  'notCa',
  'pathLength',
  'crlExpired',
  'crlNotYetValid',
  'criticalExtension',
  'purpose',
  ...PROFILE_FAULTS,
];

export async function verifyCertificate(
  certificate: Exact<Certificate>,
  options: VerifyOptions,
): Promise<VerifyResult> {
  const path = await buildPath(certificate, options);
  const keys = publicKeys(path.chain, options.inheritsDsaParameters);
  const links = path.chain.reduceRight<ChainEntry[]>(
    (above, certificate, depth) => [{ certificate, depth, key: keys[depth], above }, ...above],
    [],
  );
  const failures: Failure[] = [];
  for await (const [fault, { certificate, depth }] of findings(links, path, options)) {
    failures.push({ fault, depth, certificate });
    if (!NON_FATAL_FAULTS.includes(fault)) break;
  }
  return { ...path, failures };
}

/** Returns the chain from a certificate to its anchor, or throws what `refusal` makes of the first failure. */
export async function requireValidChain(
  certificate: Exact<Certificate>,
  options: VerifyOptions,
  refusal: (failure: Failure) => TslError,
): Promise<readonly Certificate[]> {
  const { chain, failures } = await verifyCertificate(certificate, options);
  if (failures[0]) throw refusal(failures[0]);
  return chain;
}

type Finding = readonly [Fault, ChainEntry];

async function* findings(links: readonly ChainEntry[], path: Path, options: VerifyOptions): AsyncGenerator<Finding> {
  const [first, last] = [links[0], links.at(-1)] as [ChainEntry, ChainEntry];
  const leastBits = LEVEL_BITS[Math.min(options.level ?? 0, LEVEL_BITS.length - 1)] ?? 0;
  if (keyStrength(first.key) < leastBits) yield ['weakKey', first];
  if (path.fault) yield [path.fault, path.untrusted === 0 ? first : last];

  for (const link of links) for (const fault of extensionFaults(link, links, path, options)) yield [fault, link];
  for (const link of links) {
    if (link !== first && keyStrength(link.key) < leastBits) yield ['weakCaKey', link];
    if (link !== last && signatureStrength(link.certificate) < leastBits) yield ['weakDigest', link];
  }
  for (const fault of identityFaults(first.certificate, options)) yield [fault, first];

  // 6.1.3 (a) (3), by section 6.3.
  for (const link of options.revocation ? links.slice(0, options.revocation === 'all' ? undefined : 1) : []) {
    const crls = await options.store.crls(link.certificate.issuer);
    for (const fault of revocationFaults(
      link.certificate,
      link.above.length > 0 ? link.above : [link],
      crls,
      options.now,
    ))
      yield [fault, link];
  }
  for (const link of links.toReversed()) {
    yield* signatureFindings(link, options);
    for (const fault of dateFaults(link.certificate, options.now)) yield [fault, link];
  }
  // 6.1.3 (b) and (c), with the constraints that 6.1.4 (g) gathers. A self-issued CA is exempt.
  const tally = { comparisons: 0 };
  for (const link of links.toReversed()) {
    for (const ca of link === first || !isSelfIssued(link.certificate) ? link.above.toReversed() : []) {
      const fault = constraintFault(link.certificate, ca.certificate, link === first, tally);
      if (fault) yield [fault, link];
    }
  }
  const fault = policyFault(path.chain.slice(0, -1).toReversed());
  if (fault) yield [fault, first];
  // The addresses and AS numbers of RFC 3779 must lie within the issuer's, which tsl cannot tell.
  if (has(first.certificate, EXTENSION.ipAddressBlocks) || has(first.certificate, EXTENSION.asIdentifiers))
    yield ['resources', first];
}

const has = ({ extensions }: Certificate, oid: string): boolean =>
  extensions.some((extension) => extension.oid === oid);

/** Those that validation acts on, and so may be critical. The last three are acted on by refusing what rests on them. */
// prettier-ignore
const UNDERSTOOD: readonly string[] = [
  EXTENSION.basicConstraints, EXTENSION.keyUsage, EXTENSION.extendedKeyUsage, EXTENSION.nsCertType,
  EXTENSION.subjectAltName, EXTENSION.nameConstraints, EXTENSION.crlDistributionPoints, EXTENSION.ocspNoCheck,
  EXTENSION.certificatePolicies, EXTENSION.policyMappings, EXTENSION.policyConstraints, EXTENSION.inhibitAnyPolicy,
  EXTENSION.proxyCertInfo, EXTENSION.ipAddressBlocks, EXTENSION.asIdentifiers,
];

function* extensionFaults(
  { certificate, depth, key, above }: ChainEntry,
  links: readonly ChainEntry[],
  path: Path,
  { purpose, isStrict }: VerifyOptions,
): Generator<Fault> {
  const { extensions } = certificate;
  // 6.1.4 (o) and 6.1.5 (f).
  if (extensions.some(({ oid, isCritical }) => isCritical && !UNDERSTOOD.includes(oid))) yield 'criticalExtension';
  if (has(certificate, EXTENSION.proxyCertInfo)) yield 'proxy';
  // Section 4.2.
  if (new Set(extensions.map(({ oid }) => oid)).size < extensions.length) yield 'invalidExtension';

  // 6.1.4 (k) and (n). Only the anchor may be older than version 3, or a CA on other grounds than its basic constraints.
  const caStatus = caStatusOf(certificate);
  const isProperCa = caStatus === 'basic-constraints' && certificate.version >= VERSION_3;
  const mayIssue = above.length > 0 ? isProperCa : caStatus !== 'not-a-ca';
  const hasWeakGrounds = caStatus !== 'basic-constraints' && caStatus !== 'not-a-ca';
  if ((depth > 0 && !mayIssue) || (isStrict && hasWeakGrounds)) yield 'notCa';
  // RFC 5480 section 2.1.1.
  if (links.length > 1 && key?.type === 'ec' && key.explicit) yield 'explicitCurve';
  // RFC 6818 section 2: the profile does not bind a certificate that is its own anchor.
  if (isStrict && links.length > 1) yield* profileFaults(certificate, above.length === 0);

  const stated = depth >= path.untrusted ? statedTrust(certificate, purpose) : undefined;
  if (purpose && stated !== 'trusted') {
    const answer = stated === 'rejected' ? 'no' : suitability(certificate, purpose, depth > 0);
    if (isStrict ? answer !== 'yes' : answer === 'no') yield 'purpose';
  }

  // 6.1.4 (l) and (m): the CAs between this one and the first certificate, without those that are self-issued.
  const between = links.slice(1, depth).filter((link) => !isSelfIssued(link.certificate)).length;
  if (between > (basicConstraints(extensions)?.pathLength ?? Infinity)) yield 'pathLength';
}

function* identityFaults(certificate: Certificate, { host, email, ip }: VerifyOptions): Generator<Fault> {
  if (host !== undefined && !isForHost(certificate, host)) yield 'host';
  if (email !== undefined && !isForEmail(certificate, email)) yield 'email';
  if (ip !== undefined && !isForIp(certificate, ip)) yield 'ip';
}

/** 6.1.3 (a) (1), and 6.1.4 (n). That the names chain, (a) (4), is how the path was built. */
function* signatureFindings(link: ChainEntry, { checksAnchor }: VerifyOptions): Generator<Finding> {
  const { certificate, above } = link;
  const issuer = above[0] ?? (checksAnchor && looksSelfSigned(certificate) ? link : undefined);
  if (!issuer) {
    if (!link.key) yield ['issuerKeyUnreadable', link];
    return;
  }
  // RFC 6818 section 2: a self-signed certificate that is no CA needs no key usage to sign itself.
  const actsAsCa = issuer !== link || basicConstraints(certificate.extensions)?.isCa;
  if (actsAsCa && !allowsUsage(issuer.certificate, 'keyCertSign')) yield ['noCertSign', issuer];
  const { key } = issuer;
  if (!key || !link.key) yield ['issuerKeyUnreadable', key ? link : issuer];
  else if (orUndefined(() => isSignedBy(certificate, key)) !== true) yield ['signature', link];
}

/** 6.1.3 (a) (2). As in OpenSSL, the last second of the period does not count. */
function* dateFaults({ notBefore, notAfter }: Certificate, now: number | undefined): Generator<Fault> {
  if (now === undefined) return;
  const [from, until] = [strictInstant(notBefore), strictInstant(notAfter)];
  if (from === undefined || from > now) yield from === undefined ? 'notBeforeFormat' : 'notYetValid';
  if (until === undefined || until <= now) yield until === undefined ? 'notAfterFormat' : 'expired';
}
