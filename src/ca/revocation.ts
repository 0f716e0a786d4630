/**
 * The third field of an index: when a certificate was revoked, and why.
 *
 *     DATE[,REASON]    DATE,holdInstruction,OID    DATE,keyTime,TIME    DATE,CAkeyTime,TIME
 */
import { TIME, type Extension, type Time } from '../asn1/modules/x509.ts';
import { oidNamed } from '../asn1/objects.ts';
import { EXTENSION } from '../asn1/oids.ts';
import * as asn from '../asn1/schema.ts';
import { STRING_TAG } from '../asn1/strings.ts';
import { asByteString } from '../base/byte-string.ts';
import { listed, quotedBytes } from '../base/display.ts';
import { TslError, usageError } from '../base/errors.ts';
import { splitOnce } from '../config/values.ts';
import { instantOf } from '../x509/time.ts';

/** A Detail describes the argument that follows a reason, and its CRL entry extension (RFC 5280 section 5.3). */
interface Detail {
  readonly oid: string;
  readonly expected: string;
  readonly isValid: (text: string) => boolean;
  readonly encode: (text: string) => Buffer;
}

const INSTRUCTION: Detail = {
  oid: EXTENSION.holdInstructionCode,
  expected: 'an object identifier, such as holdInstructionReject',
  isValid: (text) => oidNamed(text) !== undefined,
  encode: (text) => asn.encode(asn.oid, oidNamed(text) ?? text),
};

const COMPROMISE_TIME: Detail = {
  oid: EXTENSION.invalidityDate,
  expected: 'a time of the form YYYYMMDDHHMMSSZ',
  isValid: (text) => instantOf({ tag: STRING_TAG.generalizedTime, text }) !== undefined,
  encode: (text) => asn.encode(TIME, { tag: STRING_TAG.generalizedTime, text }),
};

interface Reason {
  readonly name: string;
  /** The code is the CRLReason of RFC 5280 section 5.3.1. */
  readonly code: number;
  readonly detail?: Detail;
}

const REASONS: readonly Reason[] = [
  { name: 'unspecified', code: 0 },
  { name: 'keyCompromise', code: 1 },
  { name: 'CACompromise', code: 2 },
  { name: 'affiliationChanged', code: 3 },
  { name: 'superseded', code: 4 },
  { name: 'cessationOfOperation', code: 5 },
  { name: 'certificateHold', code: 6 },
  { name: 'removeFromCRL', code: 8 },
  { name: 'holdInstruction', code: 6, detail: INSTRUCTION },
  { name: 'keyTime', code: 1, detail: COMPROMISE_TIME },
  { name: 'CAkeyTime', code: 2, detail: COMPROMISE_TIME },
];

const REASONS_BY_LOWER_CASE = new Map(REASONS.map((reason) => [reason.name.toLowerCase(), reason]));

/** The plain reasons are those that take no argument. */
export const PLAIN_REASONS = REASONS.filter(({ detail }) => !detail).map(({ name }) => name);

/** A RevocationCause is a revocation reason with its argument, if it takes one. */
export interface RevocationCause {
  readonly reason: Reason;
  readonly argument?: string;
}

/** Parses a revocation reason and its argument. The name is case-insensitive. */
export function parseCause(name: string, argument?: string): RevocationCause {
  const reason = REASONS_BY_LOWER_CASE.get(name.toLowerCase());
  if (!reason || (reason.detail && argument === undefined))
    throw usageError(`Unknown CRL reason ${quotedBytes(asByteString(name))}`, `use ${listed(PLAIN_REASONS, 'or')}`);
  if (!reason.detail || argument === undefined) return { reason };
  if (reason.detail.isValid(argument)) return { reason, argument };
  throw usageError(`${quotedBytes(asByteString(argument))} is not ${reason.detail.expected}`);
}

/** Gives a time of an index its tag. An index has no tags, so the length distinguishes UTCTime from GeneralizedTime. */
function indexTime(text: string): Time {
  return { tag: /^\d{14}/.test(text) ? STRING_TAG.generalizedTime : STRING_TAG.utcTime, text };
}

/** Parses a time in an index, and throws if it is malformed. */
export function parseIndexTime(text: string): Time {
  const time = indexTime(text);
  if (instantOf(time) === undefined) throw new TslError('damaged', `${quotedBytes(asByteString(text))} is not a date`);
  return time;
}

/** Formats a date and a cause as the revocation field of an index row. */
export function revocationField(date: Time, cause: RevocationCause | undefined): string {
  return [date.text, cause?.reason.name, cause?.argument].filter((part) => part !== undefined).join(',');
}

/** Splits a revocation field into its date and the text of its cause, and checks neither. */
export function splitRevocation(field: string): { readonly date: Time; readonly causeText?: string } {
  const [date, causeText] = splitOnce(asByteString(field), ',');
  return { date: indexTime(date), causeText };
}

export function parseRevocation(field: string): { readonly date: Time; readonly cause?: RevocationCause } {
  const { date, causeText } = splitRevocation(field);
  const cause = causeText === undefined ? undefined : parseCause(...splitOnce(asByteString(causeText), ','));
  return { date: parseIndexTime(date.text), cause };
}

/** Returns the extensions that state a cause in a CRL entry. */
export function entryExtensions({ reason: { code, detail }, argument = '' }: RevocationCause): Extension[] {
  const extension = (oid: string, value: Buffer): Extension => ({ oid, isCritical: false, value });
  const reason = extension(EXTENSION.crlReason, asn.encode(asn.enumerated, BigInt(code)));
  return detail ? [reason, extension(detail.oid, detail.encode(argument))] : [reason];
}
