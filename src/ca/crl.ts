/** Making a CA's CRL from its database. */
import type { Extension, Revocation } from '../asn1/modules/x509.ts';
import { EXTENSION } from '../asn1/oids.ts';
import * as asn from '../asn1/schema.ts';
import type { ByteString } from '../base/byte-string.ts';
import { usageError } from '../base/errors.ts';
import type { Certificate } from '../x509/certificate.ts';
import type { Crl } from '../x509/crl.ts';
import { applyExtensions } from '../x509/extensions/build.ts';
import type { Profile } from '../x509/issuing/profile.ts';
import { signCrl } from '../x509/issuing/sign.ts';
import { parseDate, timeAt } from '../x509/time.ts';
import { authoritySigner, type Authority } from './authority.ts';
import { Database } from './database.ts';
import type { Index } from './index-file.ts';
import type { CaLog } from './log.ts';
import { entryExtensions, parseRevocation, splitRevocation } from './revocation.ts';

/** CrlChoices are the user's choices for a CRL. Each overrides the CA's corresponding setting. */
export interface CrlChoices {
  /** The extensions come from the configuration section of this name. */
  readonly extensions?: ByteString;
  readonly thisUpdate?: string;
  readonly nextUpdate?: string;
  readonly secondsUntilNext?: number;
}

/**
 * Combines the choices with the CA's settings, and throws if any of them is invalid. Returns the function that signs a
 * CRL of all revoked certificates, and increments the CRL number.
 */
export function prepareCrl(
  authority: Authority,
  certificate: Certificate,
  choices: CrlChoices,
): (database: Database, log: CaLog) => Promise<Crl> {
  const { settings } = authority;
  const signer = authoritySigner(authority);
  const section = choices.extensions ?? settings.get('crl_extensions');
  const profile = section === undefined ? undefined : settings.profile(section);
  // A CA without a crlnumber file does not number its CRLs.
  const counter = settings.optionalPath('crlnumber');
  const givenThisUpdate = parseDate(choices.thisUpdate, 'date of the CRL');
  const givenNextUpdate = parseDate(choices.nextUpdate, 'date of the next CRL');
  const defaultHours = 24 * settings.number('default_crl_days') + settings.number('default_crl_hours');
  const secondsUntilNext = choices.secondsUntilNext ?? 3600 * defaultHours;
  if (!givenNextUpdate && secondsUntilNext <= 0)
    throw usageError('cannot lookup how long until next CRL is issued', 'add -crldays, or set default_crl_days');

  return async (database, log) => {
    log.detail?.('making CRL');
    const now = Date.now();
    const number = counter === undefined ? undefined : database.nextNumber(counter);
    const thisUpdate = givenThisUpdate ?? timeAt(now);
    const nextUpdate = givenNextUpdate ?? timeAt(now + 1000 * secondsUntilNext);
    log.detail?.('signing CRL');
    const revoked = revocationsIn(database.index);
    // A CRL is version 1 unless it has a number, a profile or an entry's reason.
    const version = (number ?? profile) !== undefined || hasReason(revoked) ? 1 : 0;
    const extensions = crlExtensions(number, profile, certificate);
    const body = { version, issuer: certificate.subject, thisUpdate, nextUpdate, revoked, extensions };
    const crl = await signCrl(body, signer);
    if (counter !== undefined && number !== undefined) database.useNumber(counter, number);
    return crl;
  };
}

function hasReason(revoked: Iterable<Revocation>): boolean {
  for (const { extensions } of revoked) if (extensions.length > 0) return true;
  return false;
}

/** Lists the revoked certificates in the order of their serial numbers. The index has checked their fields. */
function revocationsIn(index: Index): asn.List<Revocation> {
  // Most entries share their cause with many others, so the extensions are cached by cause.
  const extensionsByCause = new Map<string | undefined, readonly Extension[]>();
  return asn.mapList(index.revoked(), ({ serial, revocation }) => {
    const { date, causeText } = splitRevocation(revocation);
    const extensions = extensionsByCause.get(causeText) ?? extensionsOf(revocation);
    extensionsByCause.set(causeText, extensions);
    const magnitude = BigInt(`0x${serial.replace('-', '')}`);
    return { serial: serial.startsWith('-') ? -magnitude : magnitude, date, extensions };
  });
}

function extensionsOf(revocation: string): Extension[] {
  const { cause } = parseRevocation(revocation);
  return cause ? entryExtensions(cause) : [];
}

function crlExtensions(number: bigint | undefined, profile: Profile | undefined, issuer: Certificate): Extension[] {
  const own = profile ? applyExtensions([], profile.entries, { ...profile, issuer }).extensions : [];
  if (number === undefined) return own;
  const numbered = { oid: EXTENSION.crlNumber, isCritical: false, value: asn.encode(asn.integer, number) };
  return [...own.filter(({ oid }) => oid !== numbered.oid), numbered];
}
