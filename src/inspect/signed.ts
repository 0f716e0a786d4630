/** Adds the facts about a certificate, a request or a CRL to a report. */
import type { Extension, Time } from '../asn1/modules/x509.ts';
import { longName } from '../asn1/objects.ts';
import { orUndefined } from '../base/errors.ts';
import { decodeScheme } from '../operations/signatures/scheme.ts';
import { decodeCertificate, fingerprint256 } from '../x509/certificate.ts';
import { decodeCrl } from '../x509/crl.ts';
import { basicConstraints, subjectAltNames } from '../x509/extensions/values.ts';
import { nameKey } from '../x509/names/distinguished.ts';
import { readableGeneralName, readableName } from '../x509/names/readable.ts';
import { decodeRequest, requestedExtensions } from '../x509/request.ts';
import type { Signed } from '../x509/signed.ts';
import { DAY, instantOf } from '../x509/time.ts';
import type { ReportBuilder, Facts } from './builder.ts';
import { addKeyInfo } from './key.ts';

const SOON_DAYS = 30;
/**
 * The pattern matches the digests with known collisions, within OpenSSL's names for digests and signature algorithms.
 */
const WEAK_DIGEST = /md[245]|sha1|^shaWith|WithSHA$/i;

/**
 * Adds the facts from one part of an item. If the part cannot be read, only those facts are lost, and a warning is
 * added.
 */
function addPart(builder: ReportBuilder, what: string, part: () => Facts): void {
  const facts = orUndefined(part);
  if (facts) builder.add(facts);
  else builder.warn('malformed', `its ${what} is malformed`);
}

function addAltNames(builder: ReportBuilder, extensions: () => readonly Extension[]): void {
  addPart(builder, 'subjectAltName extension', () => {
    const altNames = (subjectAltNames(extensions()) ?? []).map(readableGeneralName);
    return altNames.length > 0 ? { altNames } : {};
  });
}

function addSignature(builder: ReportBuilder, { algorithm }: Signed): void {
  const signature = longName(algorithm.oid);
  builder.add({ signature });
  const digest = orUndefined(() => decodeScheme(algorithm))?.digest?.id ?? signature;
  if (WEAK_DIGEST.test(digest))
    builder.warn('weak-signature', `weak signature digest: ${digest}; have it signed again with SHA-256`);
}

const isoDate = (instant: number | undefined): string | undefined =>
  instant === undefined ? undefined : new Date(instant).toISOString().replace('.000', '');

/** Adds the validity period and returns the days left. The period includes both ends (RFC 5280 section 4.1.2.5). */
function addPeriod(builder: ReportBuilder, from: Time, until: Time | undefined, now: number): number | undefined {
  const start = instantOf(from);
  const end = until && instantOf(until);
  const daysLeft = end === undefined ? undefined : Math.floor((end - now) / DAY);
  builder.add({ notBefore: isoDate(start), notAfter: isoDate(end), daysLeft });
  if (start === undefined || (until && end === undefined)) builder.warn('malformed', 'one of its dates is malformed');
  if (start !== undefined && now < start) builder.warn('not-yet-valid', 'it is not yet valid');
  if (end !== undefined && now > end) builder.warn('expired', 'it has expired');
  return daysLeft;
}

export async function addCertificate(builder: ReportBuilder, der: Buffer, now: number): Promise<void> {
  const certificate = decodeCertificate(der);
  const { subject, issuer, extensions } = certificate;
  await builder.attempt(() => addKeyInfo(builder, certificate.keyInfo));
  builder.add({ subject: readableName(subject) });
  addAltNames(builder, () => extensions);
  builder.add({ issuer: readableName(issuer), fingerprint256: fingerprint256(certificate) });
  addPart(builder, 'basicConstraints extension', () => ({ ca: basicConstraints(extensions)?.isCa ?? false }));
  const daysLeft = addPeriod(builder, certificate.notBefore, certificate.notAfter, now);
  if (daysLeft !== undefined && daysLeft >= 0 && daysLeft < SOON_DAYS)
    builder.warn('expires-soon', `it expires within ${SOON_DAYS} days`);
  addSignature(builder, certificate);
  builder.names = {
    subject: nameKey(subject),
    issuer: nameKey(issuer),
  };
}

export async function addRequest(builder: ReportBuilder, der: Buffer): Promise<void> {
  const request = decodeRequest(der);
  await builder.attempt(() => addKeyInfo(builder, request.keyInfo));
  builder.add({ subject: readableName(request.subject) });
  addAltNames(builder, () => requestedExtensions(request));
  addSignature(builder, request);
}

export function addCrl(builder: ReportBuilder, der: Buffer, now: number): void {
  const crl = decodeCrl(der);
  builder.add({ issuer: readableName(crl.issuer) });
  addPeriod(builder, crl.thisUpdate, crl.nextUpdate, now);
  builder.add({ revoked: crl.revoked.length });
  addSignature(builder, crl);
}
