/**
 * Revocation: RFC 5280 section 6.3, for a complete CRL that the certificate's issuer signed with a key on the path. A delta
 * CRL, an indirect one and one for only some reasons clear nothing here, so a certificate that has only those fails.
 */
import type { Name } from '../../asn1/modules/x509.ts';
import { EXTENSION } from '../../asn1/oids.ts';
import { orUndefined } from '../../base/errors.ts';
import type { Key } from '../../keys/model.ts';
import type { Certificate } from '../certificate.ts';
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
import { canonicalName, isSameName, makeName } from '../names/distinguished.ts';
import { isSignedBy } from '../signature-check.ts';
import { strictInstant } from '../time.ts';
import type { Fault } from './failures.ts';
import { fitsAlgorithm, fitsAuthorityKeyId } from './issuer-match.ts';
import { allowsUsage } from './purposes.ts';

const REMOVE_FROM_CRL = 8n;

interface Issuer {
  readonly certificate: Certificate;
  readonly key: Key | undefined;
}

/** `above` is the rest of the path, in which a CA that has changed its key stands twice. */
export function* revocationFaults(
  certificate: Certificate,
  above: readonly Issuer[],
  crls: readonly Crl[],
  now: number | undefined,
): Generator<Fault> {
  const named = crls.filter((crl) => isSameName(crl.issuer, certificate.issuer));
  const issuers = above.filter((link) => isSameName(link.certificate.subject, certificate.issuer));
  const searches = new Map(named.map((crl) => [crl, searchCrl(crl, certificate.serial)]));
  const isUnderstood = (crl: Crl): boolean => hasKnownExtensions(crl) && searches.get(crl)?.hasSpecialEntry === false;
  const candidates = named.flatMap((crl) => {
    const issuer = issuers.find((link) => orUndefined(() => isCompleteAndBy(crl, link.certificate)));
    if (!issuer) return [];
    const merits = [
      isUnderstood(crl),
      covers(crl, certificate),
      dateFaults(crl, now).length === 0,
      issuer === above[0],
    ];
    return {
      crl,
      issuer,
      merit: merits.reduce((sum, holds) => 2 * sum + Number(holds), 0),
      issued: strictInstant(crl.thisUpdate) ?? 0,
    };
  });
  // The one that is nearest to serving, so that the failure says what it lacks; of equals, the newest.
  const [best] = candidates.sort((a, b) => b.merit - a.merit || b.issued - a.issued);
  if (!best) {
    yield 'noCrl';
    return;
  }
  const { crl, issuer } = best;
  // 6.3.3 (f), (b), (a) and (g).
  if (!allowsUsage(issuer.certificate, 'cRLSign')) yield 'noCrlSign';
  if (!covers(crl, certificate)) yield 'crlScope';
  yield* dateFaults(crl, now);
  if (!isAuthentic(crl, issuer)) yield 'crlSignature';
  if (!isUnderstood(crl)) yield 'criticalCrlExtension';
  const lists = (other: Crl): boolean => {
    // 6.3.3 (i) and (j). A delta CRL is not trusted to clear a certificate, but it is believed against one. The reason
    // removeFromCRL belongs in a delta CRL, and so lifts nothing in another.
    const entries = searches.get(other)?.entries ?? [];
    if (!isDelta(other)) return entries.length > 0;
    return (
      isNewer(other, crl) &&
      entries.some(({ extensions }) => orUndefined(() => crlReason(extensions)) !== REMOVE_FROM_CRL)
    );
  };
  // Every current CRL of the issuer counts, lest the verdict hang on which of them is chosen.
  const revokes = (other: Crl): boolean =>
    lists(other) &&
    !orUndefined(() => issuingDistributionPoint(other.extensions))?.isIndirect &&
    dateFaults(other, now).length === 0 &&
    issuers.some((link) => isAuthentic(other, link));
  if (lists(crl) || named.some(revokes)) yield 'revoked';
}

function isAuthentic(crl: Crl, { certificate, key }: Issuer): boolean {
  return key !== undefined && fitsAlgorithm(certificate, crl) && orUndefined(() => isSignedBy(crl, key)) === true;
}

const isDelta = ({ extensions }: Crl): boolean => extensions.some(({ oid }) => oid === EXTENSION.deltaCrlIndicator);

function isCompleteAndBy(crl: Crl, issuer: Certificate): boolean {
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

/** Section 5.2.4: a delta CRL adds to a complete one that is older, and no older than its base. Without numbers, it may. */
function isNewer(delta: Crl, complete: Crl): boolean {
  const [base, own, other] =
    orUndefined(() => [deltaCrlBase(delta.extensions), crlNumber(delta.extensions), crlNumber(complete.extensions)]) ??
    [];
  return other === undefined || ((base ?? other) <= other && (own === undefined || own > other));
}

/** Sections 5.2 and 5.3: a CRL with a critical extension that is not acted on must not be used. */
function hasKnownExtensions({ extensions }: Crl): boolean {
  const known: readonly string[] = [EXTENSION.issuingDistributionPoint, EXTENSION.authorityKeyIdentifier];
  return extensions.every(({ oid, isCritical }) => !isCritical || known.includes(oid));
}

/** 6.3.3 (b): whether the certificate is one of those that the CRL speaks of, for every reason. */
function covers(crl: Crl, { extensions, issuer }: Certificate): boolean {
  const { name, onlyUsers, onlyCas, onlyAttributes } = issuingDistributionPoint(crl.extensions) ?? {};
  if (onlyAttributes === true || (basicConstraints(extensions)?.isCa ? onlyUsers : onlyCas)) return false;
  const places = new Set(name && placesOf(name, issuer));
  const point = crlDistributionPoints(extensions)?.find(
    ({ name: own, crlIssuer }) =>
      (!crlIssuer || crlIssuer.some((other) => other.kind === 'directory' && isSameName(other.name, crl.issuer))) &&
      (!name || (own && placesOf(own, issuer).some((place) => places.has(place)))),
  );
  return point ? !point.reasons : !name;
}

/** The names of a distribution point, each in a form that is the same for the same place. */
function placesOf(point: PointName, issuer: Name): string[] {
  const directory = (name: Name): string => `directory:${canonicalName(name).toString('latin1')}`;
  if (point.kind === 'relative') return [directory(makeName([...issuer.rdns, point.parts]))];
  return point.names.flatMap((name) =>
    name.kind === 'directory' ? directory(name.name) : 'text' in name ? `${name.kind}:${name.text}` : [],
  );
}

function dateFaults({ thisUpdate, nextUpdate }: Crl, now: number | undefined): Fault[] {
  if (now === undefined) return [];
  const [from, until] = [strictInstant(thisUpdate), nextUpdate ? strictInstant(nextUpdate) : Infinity];
  if (from === undefined || until === undefined) return [from === undefined ? 'thisUpdateFormat' : 'nextUpdateFormat'];
  return [...(from > now ? ['crlNotYetValid' as const] : []), ...(until <= now ? ['crlExpired' as const] : [])];
}
