/** The extensions that hold one number, string, time or identifier, or nothing. */
import { longName } from '../../asn1/objects.ts';
import { EXTENSION } from '../../asn1/oids.ts';
import * as asn from '../../asn1/schema.ts';
import { STRING_TAG } from '../../asn1/strings.ts';
import { parseInteger } from '../../config/values.ts';
import { beforeNul } from '../names/general.ts';
import { instantOf, timeText } from '../time.ts';
import { ifPresent, integerText, row, UNPRINTABLE } from './row.ts';
import type { ExtensionRow, ExtensionRows, Fragments } from './row.ts';

const printInteger = (number: bigint, margin: string): string => margin + integerText(number);

/** Makes the row of an extension whose value is one string with the given tag. */
export function stringRow(tag: number): ExtensionRow {
  return row(
    asn.text(tag),
    (text, margin) => (text ? margin + beforeNul(text) : UNPRINTABLE),
    (text) => text,
  );
}

/** Netscape's string extensions are five URLs, a server name and a comment. */
const NETSCAPE_STRINGS = [2, 3, 4, 7, 8, 12, 13].map((arc) => `2.16.840.1.113730.1.${arc}`);

/** The revocation reasons are indexed by their codes in RFC 5280 section 5.3.1, which skips 7. */
// prettier-ignore
const REASONS = [
  'Unspecified', 'Key Compromise', 'CA Compromise', 'Affiliation Changed', 'Superseded', 'Cessation Of Operation',
  'Certificate Hold', undefined, 'Remove From CRL', 'Privilege Withdrawn', 'AA Compromise',
];

export const GENERALIZED_TIME = asn.text(STRING_TAG.generalizedTime);

/** Formats a GeneralizedTime between two texts. A malformed time makes OpenSSL give up on the extension. */
export function withTime(before: string, text: string, after = ''): Fragments {
  const time = { tag: STRING_TAG.generalizedTime, text };
  return [before, timeText(time), instantOf(time) === undefined ? undefined : after];
}

/** This row serves any extension whose value is one GeneralizedTime. */
export const timeRow = row(GENERALIZED_TIME, (text, margin) => withTime(margin, text));

/** PrivateKeyUsagePeriod is defined in RFC 3280 section 4.2.1.4. */
const USAGE_PERIOD = asn.sequence({
  notBefore: asn.optionalImplicit(0, GENERALIZED_TIME),
  notAfter: asn.optionalImplicit(1, GENERALIZED_TIME),
});

function periodText({ notBefore, notAfter }: asn.Decoded<typeof USAGE_PERIOD>, margin: string): string {
  const bound = (label: string, time: string | undefined): string =>
    ifPresent(time, (text) => `${label}: ${timeText({ tag: STRING_TAG.generalizedTime, text })}`);
  return margin + [bound('Not Before', notBefore), bound('Not After', notAfter)].filter(Boolean).join(', ');
}

const buildNull = (): null => null;

export const SIMPLE_ROWS: ExtensionRows = {
  [EXTENSION.inhibitAnyPolicy]: row(asn.integer, printInteger, parseInteger),
  [EXTENSION.crlNumber]: row(asn.integer, printInteger),
  [EXTENSION.deltaCrlIndicator]: row(asn.integer, printInteger),
  [EXTENSION.crlReason]: row(asn.enumerated, (code, margin) => margin + (REASONS[Number(code)] ?? integerText(code))),
  [EXTENSION.holdInstructionCode]: row(asn.oid, (oid, margin) => margin + longName(oid)),
  [EXTENSION.invalidityDate]: timeRow,
  [EXTENSION.privateKeyUsagePeriod]: row(USAGE_PERIOD, periodText),
  [EXTENSION.ocspNoCheck]: row(asn.nullValue, () => '', buildNull),
  [EXTENSION.precertificatePoison]: row(asn.nullValue, (_, margin) => `${margin}NULL`, buildNull),
  ...Object.fromEntries(NETSCAPE_STRINGS.map((oid) => [oid, stringRow(STRING_TAG.ia5)])),
};
