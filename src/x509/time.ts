/** The times of certificates and CRLs (RFC 5280 section 4.1.2.5). */
import type { Time } from '../asn1/modules/x509.ts';
import { STRING_TAG } from '../asn1/strings.ts';
import { quoted } from '../base/display.ts';
import { usageError } from '../base/errors.ts';

/** DAY is the length of a day in milliseconds. */
export const DAY = 86_400_000;

/** The Gregorian calendar repeats after 400 years, which have this many milliseconds. */
const FOUR_CENTURIES = 146_097 * DAY;

const UTC_TIME = /^\d{10}(?:\d\d)?(?:Z|[-+](?:0\d|1[0-2])[0-5]\d)$/;
const GENERALIZED_TIME = /^\d{12}(?:\d\d(?:\.\d+)?)?(?:Z|[-+](?:0\d|1[0-2])[0-5]\d)$/;

/** Reads two digits. A CA's index may have millions of times, and Number is several times slower. */
const pairAt = (text: string, at: number): number => 10 * (text.charCodeAt(at) - 0x30) + text.charCodeAt(at + 1) - 0x30;

/**
 * Returns a time as milliseconds since 1970, without any fraction of a second, or undefined if it is malformed. Like
 * OpenSSL, it accepts more forms than RFC 5280 allows.
 */
export function instantOf({ tag, text }: Time): number | undefined {
  const isUtcTime = tag === STRING_TAG.utcTime;
  if (!(isUtcTime ? UTC_TIME : GENERALIZED_TIME).test(text)) return undefined;
  const yearAt = isUtcTime ? 0 : 2;
  const zoneAt = text.length - (text.endsWith('Z') ? 1 : 5);
  const century = isUtcTime ? (pairAt(text, 0) < 50 ? 20 : 19) : pairAt(text, 0);
  // Date.UTC would take the years 0 to 99 for 1900 to 1999.
  const laterYear = 100 * century + pairAt(text, yearAt) + 400;
  const month = pairAt(text, yearAt + 2);
  const day = pairAt(text, yearAt + 4);
  const hour = pairAt(text, yearAt + 6);
  const minute = pairAt(text, yearAt + 8);
  const second = zoneAt > yearAt + 10 ? pairAt(text, yearAt + 10) : 0;
  if (month < 1 || month > 12 || day < 1 || hour > 23 || minute > 59 || second > 59) return undefined;
  const instant = Date.UTC(laterYear, month - 1, day, hour, minute, second);
  // Date would roll 30 February over into March.
  if (day > 28 && instant >= Date.UTC(laterYear, month)) return undefined;
  const zoneMinutes = text[zoneAt] === 'Z' ? 0 : 60 * pairAt(text, zoneAt + 1) + pairAt(text, zoneAt + 3);
  return instant - FOUR_CENTURIES - 60_000 * (text[zoneAt] === '-' ? -zoneMinutes : zoneMinutes);
}

/** Returns a time as milliseconds since 1970, or undefined unless it has one of the two forms that RFC 5280 allows. */
export function strictInstant(time: Time): number | undefined {
  return /^\d+Z$/.test(time.text) && time.text.length === (time.tag === STRING_TAG.utcTime ? 13 : 15)
    ? instantOf(time)
    : undefined;
}

/** Converts milliseconds since 1970 to a UTCTime for the years 1950 to 2049, and to a GeneralizedTime otherwise. */
export function timeAt(instant: number): Time {
  const year = new Date(instant).getUTCFullYear();
  if (!(year >= 0 && year <= 9999)) throw usageError('a date must lie between the years 0 and 9999');
  const time = generalizedTimeAt(instant);
  return year >= 1950 && year < 2050 ? { tag: STRING_TAG.utcTime, text: time.text.slice(2) } : time;
}

/** Converts milliseconds since 1970 to a GeneralizedTime in UTC, without a fraction of a second. */
export function generalizedTimeAt(instant: number): Time {
  return { tag: STRING_TAG.generalizedTime, text: new Date(instant).toISOString().replace(/[-:T]|\.\d+/g, '') };
}

export type DateStyle = 'rfc_822' | 'iso_8601';

/** Formats a time as "Jan  2 03:04:05 2030 GMT" or, in the style iso_8601, as "2030-01-02 03:04:05Z". */
export function timeText(time: Time, style: DateStyle = 'rfc_822'): string {
  const instant = instantOf(time);
  if (instant === undefined) return 'Bad time value';
  const date = new Date(instant);
  const clock = date.toISOString().slice(-13, -5) + (/\.\d+/.exec(time.text)?.[0] ?? '');
  if (style === 'iso_8601') return `${date.toISOString().slice(0, -14).replace(/^0+/, '').padStart(10)} ${clock}Z`;
  const month = date.toUTCString().slice(8, 11);
  return `${month} ${String(date.getUTCDate()).padStart(2)} ${clock} ${date.getUTCFullYear()} GMT`;
}

/** Parses YYYYMMDDHHMMSSZ or YYMMDDHHMMSSZ. The result has the type that RFC 5280 prescribes for its year. */
export function parseDate(text: string | undefined, what: string): Time | undefined {
  if (text === undefined) return undefined;
  if (text === 'today') return timeAt(Date.now());
  const instant = strictInstant({ tag: text.length > 13 ? STRING_TAG.generalizedTime : STRING_TAG.utcTime, text });
  if (instant !== undefined) return timeAt(instant);
  throw usageError(`the ${what} ${quoted(text)} is invalid`, 'write YYYYMMDDHHMMSSZ, YYMMDDHHMMSSZ or today');
}
