/**
 * Revocation checking (RFC 5280 section 6.3), with a complete CRL that the certificate's issuer signed with a key on
 * the path. A delta CRL, an indirect CRL or a CRL for only some reasons never shows that a certificate is unrevoked, so
 * a certificate that has only those fails.
 */
import type { Name } from '../../asn1/modules/x509.ts';
import { EXTENSION } from '../../asn1/oids.ts';
import { ignoreTslError, orUndefined } from '../../base/errors.ts';
import type { Key } from '../../keys/model.ts';
import { hasExtension, type Certificate } from '../certificate.ts';
import { searchCrl, type Crl } from '../crl.ts';
import {
  basicConstraints,
  crlDistributionPoints,
  crlNumber,
  crlReason,
  deltaCrlBase,
  issuingDistributionPoint,
  type PointName,
} from '../extensions/values.ts';
import { isSameName, makeName, nameKey } from '../names/distinguished.ts';
import { isSignedBy } from '../signature-check.ts';
import { strictInstant } from '../time.ts';
import type { Fault } from './failures.ts';
import { fitsAlgorithm, fitsAuthorityKeyId } from './issuer-match.ts';
import { allowsUsage } from './purposes.ts';

const REMOVE_FROM_CRL = 8n;

export interface KeyedCertificate {
  readonly certificate: Certificate;
  /** The key is undefined if it cannot be read. */
  readonly key: Key | undefined;
}

/**
 * Yields the faults from checking one certificate against the CRLs. `above` is the rest of the path, in which a CA that
 * has changed its key appears twice.
 */
export async function* revocationFaults(
  certificate: Certificate,
  above: readonly KeyedCertificate[],
  crls: readonly Crl[],
  now: number | undefined,
): AsyncGenerator<Fault> {
  const named = crls.filter((crl) => isSameName(crl.issuer, certificate.issuer));
  const issuers = above.filter((ca) => isSameName(ca.certificate.subject, certificate.issuer));
  const searches = new Map(named.map((crl) => [crl, searchCrl(crl, certificate.serial)]));
  const isUnderstood = (crl: Crl): boolean => hasKnownExtensions(crl) && searches.get(crl)?.hasSpecialEntry === false;
  const candidates = named.flatMap((crl) => {
    const issuer = issuers.find((ca) => orUndefined(() => isCompleteCrlFrom(crl, ca.certificate)));
    if (!issuer) return [];
    const criteria = [
      isUnderstood(crl),
      covers(crl, certificate),
      dateFaults(crl, now).length === 0,
      issuer === above[0],
    ];
    return {
      crl,
      issuer,
      score: criteria.reduce((sum, holds) => 2 * sum + Number(holds), 0),
      issued: strictInstant(crl.thisUpdate) ?? 0,
    };
  });
  // The CRL that is closest to usable is chosen, so that the failure says what it lacks. The newest wins a tie.
  const [best] = candidates.sort((a, b) => b.score - a.score || b.issued - a.issued);
  if (!best) {
    yield 'noCrl';
    return;
  }
  const { crl, issuer } = best;
  // The next checks are steps 6.3.3 (f), (b), (a) and (g).
  if (!allowsUsage(issuer.certificate, 'cRLSign')) yield 'noCrlSign';
  if (!covers(crl, certificate)) yield 'crlScope';
  yield* dateFaults(crl, now);
  if (!(await isAuthentic(crl, issuer))) yield 'crlSignature';
  if (!isUnderstood(crl)) yield 'criticalCrlExtension';
  const listsCertificate = (other: Crl): boolean => {
    // Steps 6.3.3 (i) and (j) look for the certificate's entry. A delta CRL can revoke a certificate, but is not
    // trusted to reinstate one. The reason removeFromCRL belongs in a delta CRL, so in any other CRL the entry still
    // revokes.
    const entries = searches.get(other)?.entries ?? [];
    if (!isDelta(other)) return entries.length > 0;
    return (
      deltaApplies(other, crl) &&
      entries.some(({ extensions }) => orUndefined(() => crlReason(extensions)) !== REMOVE_FROM_CRL)
    );
  };
  // Every current CRL of the issuer counts, so that the result does not depend on which one was chosen.
  const listing = named.filter(
    (other) =>
      other !== crl &&
      listsCertificate(other) &&
      !orUndefined(() => issuingDistributionPoint(other.extensions))?.isIndirect &&
      dateFaults(other, now).length === 0,
  );
  const areAuthentic = await Promise.all(listing.flatMap((other) => issuers.map((ca) => isAuthentic(other, ca))));
  if (listsCertificate(crl) || areAuthentic.includes(true)) yield 'revoked';
}

async function isAuthentic(crl: Crl, { certificate, key }: KeyedCertificate): Promise<boolean> {
  if (!key || !fitsAlgorithm(certificate, crl)) return false;
  return (await isSignedBy(crl, key).catch(ignoreTslError)) === true;
}

const isDelta = (crl: Crl): boolean => hasExtension(crl, EXTENSION.deltaCrlIndicator);

function isCompleteCrlFrom(crl: Crl, issuer: Certificate): boolean {
  const { extensions } = crl;
  const { isIndirect, onlyReasons, onlyUsers, onlyCas, onlyAttributes } = issuingDistributionPoint(extensions) ?? {};
  return (
    !isDelta(crl) &&
    !isIndirect &&
    !onlyReasons &&
    [onlyUsers, onlyCas, onlyAttributes].filter(Boolean).length < 2 &&
    fitsAuthorityKeyId(issuer, extensions)
  );
}

/**
 * Reports whether a delta CRL updates a complete CRL, which must be older than the delta and no older than its base
 * (section 5.2.4). A comparison for which a CRL number is missing is assumed to hold.
 */
function deltaApplies(delta: Crl, complete: Crl): boolean {
  const [base, own, other] =
    orUndefined(() => [deltaCrlBase(delta.extensions), crlNumber(delta.extensions), crlNumber(complete.extensions)]) ??
    [];
  return other === undefined || ((base ?? other) <= other && (own === undefined || own > other));
}

/** Reports whether tsl processes all critical extensions of a CRL, which is otherwise unusable (sections 5.2, 5.3). */
function hasKnownExtensions({ extensions }: Crl): boolean {
  const known: readonly string[] = [EXTENSION.issuingDistributionPoint, EXTENSION.authorityKeyIdentifier];
  return extensions.every(({ oid, isCritical }) => !isCritical || known.includes(oid));
}

/** Reports whether the scope of a CRL includes the certificate, for all revocation reasons (step 6.3.3 (b)). */
function covers(crl: Crl, { extensions, issuer }: Certificate): boolean {
  const { name, onlyUsers, onlyCas, onlyAttributes } = issuingDistributionPoint(crl.extensions) ?? {};
  if (onlyAttributes === true || (basicConstraints(extensions)?.isCa ? onlyUsers : onlyCas)) return false;
  const pointNames = new Set(name && canonicalPointNames(name, issuer));
  const point = crlDistributionPoints(extensions)?.find(
    ({ name: own, crlIssuer }) =>
      (!crlIssuer || crlIssuer.some((other) => other.kind === 'directory' && isSameName(other.name, crl.issuer))) &&
      (!name || (own && canonicalPointNames(own, issuer).some((pointName) => pointNames.has(pointName)))),
  );
  return point ? !point.reasons : !name;
}

/** Returns the names of a distribution point in a canonical form, so that they can be compared as strings. */
function canonicalPointNames(point: PointName, issuer: Name): string[] {
  const directory = (name: Name): string => `directory:${nameKey(name)}`;
  if (point.kind === 'relative') return [directory(makeName([...issuer.rdns, point.parts]))];
  return point.names.flatMap((name) =>
    name.kind === 'directory' ? directory(name.name) : 'text' in name ? `${name.kind}:${name.text}` : [],
  );
}

function dateFaults({ thisUpdate, nextUpdate }: Crl, now: number | undefined): Fault[] {
  if (now === undefined) return [];
  const from = strictInstant(thisUpdate);
  const until = nextUpdate ? strictInstant(nextUpdate) : Infinity;
  if (from === undefined || until === undefined) return [from === undefined ? 'thisUpdateFormat' : 'nextUpdateFormat'];
  return [...(from > now ? ['crlNotYetValid' as const] : []), ...(until <= now ? ['crlExpired' as const] : [])];
}
