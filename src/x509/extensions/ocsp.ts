/** The extensions of OCSP messages (RFC 6960 section 4.4), which OpenSSL prints wherever they appear. */
import { NAME } from '../../asn1/modules/x509.ts';
import { longName } from '../../asn1/objects.ts';
import { EXTENSION, OID } from '../../asn1/oids.ts';
import * as asn from '../../asn1/schema.ts';
import { nameText } from '../names/distinguished-text.ts';
import { dotUnprintable, generalNameText } from '../names/general.ts';
import { octetsText, serialText } from '../text/layout.ts';
import { ifPresent, row, type Printed, type ExtensionRows } from './row.ts';
import { GENERALIZED_TIME, timeRow, withTime } from './simple.ts';
import { oidListRow } from './usage.ts';
import { INFO_ACCESS } from './values.ts';

const CRL_ID = asn.sequence({
  url: asn.optionalExplicit(0, asn.ia5String),
  number: asn.optionalExplicit(1, asn.integer),
  time: asn.optionalExplicit(2, GENERALIZED_TIME),
});

function crlIdText({ url, number, time }: asn.Decoded<typeof CRL_ID>, margin: string): Printed {
  const start =
    ifPresent(url, (text) => `${margin}crlUrl: ${dotUnprintable(text)}\n`) +
    ifPresent(number, (value) => `${margin}crlNum: ${serialText(value)}\n`);
  return time === undefined ? start : withTime(`${start}${margin}crlTime: `, time, '\n');
}

const SERVICE_LOCATOR = asn.sequence({ issuer: NAME, locations: asn.optional(INFO_ACCESS) });

function locatorText({ issuer, locations = [] }: asn.Decoded<typeof SERVICE_LOCATOR>, margin: string): Printed {
  const start = `${margin}Issuer: ${nameText(issuer)}`;
  if (issuer.rdns.flat().length === 0) return [start, undefined];
  const lines = locations.map(({ method, location }) => `${longName(method)} - ${generalNameText(location)}`);
  return [start, ...lines].join(`\n${margin}${margin}`);
}

export const OCSP_ROWS: ExtensionRows = {
  [EXTENSION.ocspNonce]: { print: (nonce, margin) => margin + octetsText(nonce) },
  [`${OID.ocsp}.3`]: row(CRL_ID, crlIdText),
  [`${OID.ocsp}.4`]: oidListRow,
  [`${OID.ocsp}.6`]: timeRow,
  [`${OID.ocsp}.7`]: row(SERVICE_LOCATOR, locatorText),
};
