/**
 * Path validation (RFC 5280 section 6), with any policy acceptable and no initial name constraints.
 *
 * The RFC makes one pass from the anchor down. Here each check makes a pass of its own, in the order in which OpenSSL
 * reports failures. As in OpenSSL, and unlike in the RFC, the anchor's own dates and constraints are checked too.
 */
import { EXTENSION } from '../../asn1/oids.ts';
import type { ByteString } from '../../base/byte-string.ts';
import { ignoreTslError, TslError } from '../../base/errors.ts';
import { LEVEL_BITS } from '../../operations/signatures/strength.ts';
import type { Exact } from '../../reading/exact.ts';
import { hasExtension, VERSION_3, type Certificate } from '../certificate.ts';
import { basicConstraints } from '../extensions/values.ts';
import { isForEmail, isForHost, isForIp } from '../names/matching.ts';
import { isSignedBy } from '../signature-check.ts';
import { strictInstant } from '../time.ts';
import { buildPath, statedTrust, type Path, type PathOptions } from './build.ts';
import { PROFILE_FAULTS, type Failure, type Fault } from './failures.ts';
import { isSelfIssued, looksSelfSigned } from './issuer-match.ts';
import { keyStrength, publicKeys, signatureStrength } from './keys.ts';
import { constraintFault } from './name-constraints.ts';
import { policyFault } from './policies.ts';
import { profileFaults } from './profile.ts';
import { allowsUsage, caStatusOf, suitability } from './purposes.ts';
import { revocationFaults, type KeyedCertificate } from './revocation.ts';
import { isWellFormed } from './well-formed.ts';

export interface VerifyOptions extends PathOptions {
  readonly host?: ByteString;
  readonly email?: ByteString;
  readonly ip?: Buffer;
  /** The level is OpenSSL's security level, from 0 to 5. */
  readonly level?: number;
  /** Revocation is checked for the leaf only ('first'), for the whole chain ('all'), or by default not at all. */
  readonly revocation?: 'first' | 'all' | 'first and any covered';
  /** If set, the signature of a self-signed anchor is checked too, though it proves nothing about the path. */
  readonly checksAnchor?: boolean;
  /** In strict mode, the certificates must also conform to the profile of RFC 5280 section 4. */
  readonly isStrict?: boolean;
  /** If set, a DSA key may inherit its issuer's parameters (RFC 3279 section 2.3.2), which OpenSSL 3 has dropped. */
  readonly inheritsDsaParameters?: boolean;
}

export interface VerifyResult extends Path {
  /** The path is valid if and only if there are no failures. */
  readonly failures: readonly Failure[];
}

/** A ChainEntry is a certificate with its position in the chain. */
interface ChainEntry extends KeyedCertificate {
  readonly depth: number;
  /** The entries above a certificate run from its issuer to the anchor. */
  readonly above: readonly ChainEntry[];
}

/** OpenSSL continues to report failures after these faults and those of the profile, and stops at any other. */
const NON_FATAL_FAULTS: readonly Fault[] = [
  'expired',
  'selfSigned',
  'notCa',
  'pathLength',
  'crlExpired',
  'crlNotYetValid',
  'criticalExtension',
  'purpose',
];

/** Builds and validates a path for a certificate, and returns it with its failures up to the first fatal one. */
export async function verifyCertificate(
  certificate: Exact<Certificate>,
  options: VerifyOptions,
): Promise<VerifyResult> {
  const path = await buildPath(certificate, options);
  const failures: Failure[] = [];
  for await (const [fault, entry] of findings(path, options)) {
    if (!fault) continue;
    failures.push({ fault, depth: entry.depth, certificate: entry.certificate });
    if (!NON_FATAL_FAULTS.includes(fault) && !(fault in PROFILE_FAULTS)) break;
  }
  return { ...path, failures };
}

/** A Step is a failure or, if it has no fault, marks that a certificate's signature and dates have been looked at. */
export type Step = Failure | (Omit<Failure, 'fault'> & { readonly fault?: undefined });

/** Builds a path and yields every step of its validation, even after a fatal failure, as `s_client` shows them. */
export async function* traceValidation(leaf: Exact<Certificate>, options: VerifyOptions): AsyncGenerator<Step> {
  for await (const [fault, { certificate, depth }] of findings(await buildPath(leaf, options), options))
    yield fault ? { fault, depth, certificate } : { depth, certificate };
}

/**
 * Returns the chain from a certificate to its anchor, or throws the error that `toError` makes of the first failure.
 */
export async function requireValidChain(
  certificate: Exact<Certificate>,
  options: VerifyOptions,
  toError: (failure: Failure) => TslError,
): Promise<readonly Certificate[]> {
  const { chain, failures } = await verifyCertificate(certificate, options);
  if (failures[0]) throw toError(failures[0]);
  return chain;
}

type Finding = readonly [Fault | undefined, ChainEntry];

async function* findings(path: Path, options: VerifyOptions): AsyncGenerator<Finding> {
  const keys = publicKeys(path.chain, options.inheritsDsaParameters);
  const entries = path.chain.reduceRight<ChainEntry[]>(
    (above, certificate, depth) => [{ certificate, depth, key: keys[depth], above }, ...above],
    [],
  );
  const [first, last] = [entries[0], entries.at(-1)] as [ChainEntry, ChainEntry];
  const minBits = LEVEL_BITS[Math.min(options.level ?? 0, LEVEL_BITS.length - 1)] ?? 0;
  if (keyStrength(first.key) < minBits) yield ['weakKey', first];
  if (path.fault) yield [path.fault, path.untrustedCount === 0 ? first : last];
  // A malformed certificate has no issuer, which has just been reported. The other checks could not read it.
  if (path.fault && !isWellFormed(first.certificate)) return;

  for (const entry of entries) for (const fault of extensionFaults(entry, entries, path, options)) yield [fault, entry];
  for (const entry of entries) {
    if (entry !== first && keyStrength(entry.key) < minBits) yield ['weakCaKey', entry];
    if (entry !== last && signatureStrength(entry.certificate) < minBits) yield ['weakDigest', entry];
  }
  if (options.host !== undefined && !isForHost(first.certificate, options.host)) yield ['host', first];
  if (options.email !== undefined && !isForEmail(first.certificate, options.email)) yield ['email', first];
  if (options.ip !== undefined && !isForIp(first.certificate, options.ip)) yield ['ip', first];

  yield* revocationFindings(entries, options);
  // If the path has failed for lack of an issuer, OpenSSL skips its last certificate, unless that is the only one.
  const isIncomplete = path.fault !== undefined && !options.allowsPartialChain && !looksSelfSigned(last.certificate);
  if (isIncomplete && last === first) yield ['leafUnverifiable', first];
  for (const entry of entries.toReversed().slice(isIncomplete && last !== first ? 1 : 0)) {
    yield* signatureFindings(entry, options);
    for (const fault of dateFaults(entry.certificate, options.now)) yield [fault, entry];
    yield [undefined, entry];
  }
  // Steps 6.1.3 (b) and (c) apply the name constraints that 6.1.4 (g) gathers. A self-issued CA is exempt.
  const tally = { comparisons: 0 };
  for (const entry of entries.toReversed()) {
    for (const ca of entry === first || !isSelfIssued(entry.certificate) ? entry.above.toReversed() : []) {
      const fault = constraintFault(entry.certificate, ca.certificate, entry === first, tally);
      if (fault) yield [fault, entry];
    }
  }
  const fault = policyFault(path.chain.slice(0, -1).toReversed());
  if (fault) yield [fault, first];
  // RFC 3779 addresses and AS numbers must lie within the issuer's. tsl cannot check that, so a leaf with any fails.
  const resources = [EXTENSION.ipAddressBlocks, EXTENSION.asIdentifiers];
  if (resources.some((oid) => hasExtension(first.certificate, oid))) yield ['resources', first];
}

/**
 * Validation processes these extensions, so they may be critical. It handles the last three by rejecting any
 * certificate that relies on them.
 */
// prettier-ignore
const HANDLED_EXTENSIONS: readonly string[] = [
  EXTENSION.basicConstraints, EXTENSION.keyUsage, EXTENSION.extendedKeyUsage, EXTENSION.nsCertType,
  EXTENSION.subjectAltName, EXTENSION.nameConstraints, EXTENSION.crlDistributionPoints, EXTENSION.ocspNoCheck,
  EXTENSION.certificatePolicies, EXTENSION.policyMappings, EXTENSION.policyConstraints, EXTENSION.inhibitAnyPolicy,
  EXTENSION.proxyCertInfo, EXTENSION.ipAddressBlocks, EXTENSION.asIdentifiers,
];

function* extensionFaults(
  { certificate, depth, key, above }: ChainEntry,
  entries: readonly ChainEntry[],
  path: Path,
  { purpose, isStrict }: VerifyOptions,
): Generator<Fault> {
  const { extensions } = certificate;
  // Steps 6.1.4 (o) and 6.1.5 (f) reject an unrecognised critical extension.
  if (extensions.some(({ oid, isCritical }) => isCritical && !HANDLED_EXTENSIONS.includes(oid)))
    yield 'criticalExtension';
  if (hasExtension(certificate, EXTENSION.proxyCertInfo)) yield 'proxy';
  // Section 4.2 forbids an extension to appear twice.
  if (new Set(extensions.map(({ oid }) => oid)).size < extensions.length) yield 'invalidExtension';

  // Steps 6.1.4 (k) and (n) require an issuer to be a CA. Only the anchor may be older than version 3, or count as a CA
  // without basic constraints.
  const caStatus = caStatusOf(certificate);
  const isProperCa = caStatus === 'basic-constraints' && certificate.version >= VERSION_3;
  const mayIssue = above.length > 0 ? isProperCa : caStatus !== 'not-a-ca';
  const isLegacyCa = caStatus !== 'basic-constraints' && caStatus !== 'not-a-ca';
  if ((depth > 0 && !mayIssue) || (isStrict && isLegacyCa)) yield 'notCa';
  // RFC 5480 section 2.1.1 forbids explicit curve parameters.
  if (entries.length > 1 && key?.type === 'ec' && key.explicit) yield 'explicitCurve';
  // The profile does not apply to a certificate that is its own anchor (RFC 6818 section 2).
  if (isStrict && entries.length > 1) yield* profileFaults(certificate, above.length === 0);

  const stated = depth >= path.untrustedCount ? statedTrust(certificate, purpose) : undefined;
  if (purpose && stated !== 'trusted') {
    const answer = stated === 'rejected' ? 'no' : suitability(certificate, purpose, depth > 0);
    if (isStrict ? answer !== 'yes' : answer === 'no') yield 'purpose';
  }

  // Steps 6.1.4 (l) and (m) limit the number of CAs between this one and the leaf, not counting self-issued ones.
  const between = entries.slice(1, depth).filter((entry) => !isSelfIssued(entry.certificate)).length;
  if (between > (basicConstraints(extensions)?.pathLength ?? Infinity)) yield 'pathLength';
}

/** Checks revocation (step 6.1.3 (a) (3), as section 6.3 describes it). */
async function* revocationFindings(
  entries: readonly ChainEntry[],
  { revocation, store, now }: VerifyOptions,
): AsyncGenerator<Finding> {
  if (!revocation) return;
  for (const entry of revocation === 'first' ? entries.slice(0, 1) : entries) {
    const { certificate, depth, above } = entry;
    const needsCrl = depth === 0 || revocation === 'all';
    const crls = await store.crls(certificate.issuer);
    for await (const fault of revocationFaults(certificate, above.length > 0 ? above : [entry], crls, now))
      if (needsCrl || fault !== 'noCrl') yield [fault, entry];
  }
}

/**
 * Checks a certificate's signature and its issuer's key usage (steps 6.1.3 (a) (1) and 6.1.4 (n)). Path building has
 * already ensured that the names chain (step 6.1.3 (a) (4)).
 */
async function* signatureFindings(entry: ChainEntry, { checksAnchor }: VerifyOptions): AsyncGenerator<Finding> {
  const { certificate, above } = entry;
  const issuer = above[0] ?? (checksAnchor && looksSelfSigned(certificate) ? entry : undefined);
  if (!issuer) {
    if (!entry.key) yield ['issuerKeyUnreadable', entry];
    return;
  }
  // A self-signed certificate that is not a CA needs no key usage to sign itself (RFC 6818 section 2).
  const actsAsCa = issuer !== entry || basicConstraints(certificate.extensions)?.isCa;
  if (actsAsCa && !allowsUsage(issuer.certificate, 'keyCertSign')) yield ['noCertSign', issuer];
  const { key } = issuer;
  if (!key || !entry.key) yield ['issuerKeyUnreadable', key ? entry : issuer];
  else if ((await isSignedBy(certificate, key).catch(ignoreTslError)) !== true) yield ['signature', entry];
}

/** Checks the validity period (step 6.1.3 (a) (2)). As in OpenSSL, the last second of the period is excluded. */
function* dateFaults({ notBefore, notAfter }: Certificate, now: number | undefined): Generator<Fault> {
  if (now === undefined) return;
  const from = strictInstant(notBefore);
  const until = strictInstant(notAfter);
  if (from === undefined || from > now) yield from === undefined ? 'notBeforeFormat' : 'notYetValid';
  if (until === undefined || until <= now) yield until === undefined ? 'notAfterFormat' : 'expired';
}
