/** The CRL of an index. */
import type { Extension, Revocation } from '../asn1/modules/x509.ts';
import { EXTENSION } from '../asn1/oids.ts';
import * as asn from '../asn1/schema.ts';
import type { Certificate } from '../x509/certificate.ts';
import type { Crl, CrlBody } from '../x509/crl.ts';
import { applyExtensions } from '../x509/extensions/build.ts';
import type { Profile } from '../x509/issuing/issue.ts';
import { signCrl, type Signer } from '../x509/issuing/sign.ts';
import type { Index, Row } from './index-file.ts';
import { entryExtensions, parseRevocation } from './revocation.ts';

export interface CrlDraft extends Pick<CrlBody, 'thisUpdate' | 'nextUpdate'> {
  readonly number?: bigint;
  readonly profile?: Profile;
}

type CrlIssuer = Signer & { readonly certificate: Certificate };

/** It is of version 1 unless it has a number, a profile, or an entry with a reason. */
export function issueCrl(index: Index, draft: CrlDraft, issuer: CrlIssuer): Crl {
  const revoked = revocationsIn(index);
  const isVersion2 = (draft.number ?? draft.profile) !== undefined || revoked.some((one) => one.extensions.length > 0);
  const extensions = crlExtensions(draft, issuer.certificate);
  const body = { ...draft, version: isVersion2 ? 1 : 0, issuer: issuer.certificate.subject, revoked, extensions };
  return signCrl(body, issuer);
}

/** By serial number. */
function revocationsIn({ rows }: Index): Revocation[] {
  // Most entries share their reason with many others.
  const known = new Map<string, readonly Extension[]>();
  const revoked = rows.filter(({ status }) => status === 'R').map((row) => revocationOf(row, known));
  return revoked.sort((a, b) => (a.serial < b.serial ? -1 : 1));
}

function revocationOf({ serial, revocation }: Row, known: Map<string, readonly Extension[]>): Revocation {
  const { date, cause } = parseRevocation(revocation);
  const magnitude = BigInt(`0x${serial.replace('-', '')}`);
  const reason = revocation.slice(date.text.length);
  const extensions = known.get(reason) ?? (cause ? entryExtensions(cause) : []);
  known.set(reason, extensions);
  return { serial: serial.startsWith('-') ? -magnitude : magnitude, date, extensions };
}

function crlExtensions({ number, profile }: CrlDraft, issuer: Certificate): Extension[] {
  const own = profile ? applyExtensions([], profile.entries, { ...profile, issuer }).extensions : [];
  if (number === undefined) return own;
  const numbered = { oid: EXTENSION.crlNumber, isCritical: false, value: asn.encode(asn.integer, number) };
  return [...own.filter(({ oid }) => oid !== numbered.oid), numbered];
}
