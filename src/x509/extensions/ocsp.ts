/** The extensions of OCSP messages (RFC 6960 section 4.4), which OpenSSL prints wherever they stand. */
import { longName } from '../../asn1/objects.ts';
import { signedHex } from '../../asn1/text.ts';
import { dotted, generalNameText, NAME } from '../general-name.ts';
import { wrappedHex } from '../layout.ts';
import { nameText } from '../name-text.ts';
import { ifPresent, printer, type Printed, type Row } from './row.ts';
import * as asn from './schema.ts';
import { GENERALIZED_TIME, printTime, withTime } from './simple.ts';
import { oidListRow } from './usage.ts';
import { INFO_ACCESS } from './values.ts';

const OCSP = '1.3.6.1.5.5.7.48.1';

/** CrlID ::= SEQUENCE { crlUrl [0] IA5String, crlNum [1] INTEGER, crlTime [2] GeneralizedTime, all EXPLICIT OPTIONAL } */
const CRL_ID = asn.sequence({
  url: asn.optional(asn.explicit(0, asn.ia5String)),
  number: asn.optional(asn.explicit(1, asn.integer)),
  time: asn.optional(asn.explicit(2, GENERALIZED_TIME)),
});

function crlIdText({ url, number, time }: asn.Decoded<typeof CRL_ID>, margin: string): Printed {
  const start =
    ifPresent(url, (text) => `${margin}crlUrl: ${dotted(text)}\n`) +
    ifPresent(number, (value) => `${margin}crlNum: ${wrappedHex(signedHex(value))}\n`);
  if (time === undefined) return start;
  const all = withTime(`${start}${margin}crlTime: `, time);
  return typeof all === 'string' ? `${all}\n` : all;
}

/** ServiceLocator ::= SEQUENCE { issuer Name, locator AuthorityInfoAccessSyntax OPTIONAL } */
const SERVICE_LOCATOR = asn.sequence({ issuer: NAME, places: asn.optional(INFO_ACCESS) });

function locatorText({ issuer, places = [] }: asn.Decoded<typeof SERVICE_LOCATOR>, margin: string): Printed {
  const start = `${margin}Issuer: ${nameText(issuer)}`;
  if (issuer.rdns.flat().length === 0) return { partial: start };
  const lines = places.map(({ method, location }) => `${longName(method)} - ${generalNameText(location)}`);
  return [start, ...lines].join(`\n${margin}${margin}`);
}

export const OCSP_ROWS: readonly Row[] = [
  { oid: `${OCSP}.2`, print: (nonce, margin) => margin + (wrappedHex(nonce.toString('hex')) || '0') },
  { oid: `${OCSP}.3`, print: printer(CRL_ID, crlIdText) },
  oidListRow(`${OCSP}.4`),
  { oid: `${OCSP}.6`, print: printTime },
  { oid: `${OCSP}.7`, print: printer(SERVICE_LOCATOR, locatorText) },
];
