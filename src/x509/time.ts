/** The times of certificates and CRLs (RFC 5280 section 4.1.2.5). */
import type { Time } from '../asn1/modules/x509.ts';
import { STRING_TAG } from '../asn1/strings.ts';
import { quoted } from '../base/display.ts';
import { usageError } from '../base/errors.ts';

/** DAY is the length of a day in milliseconds. */
export const DAY = 86_400_000;

/**
 * Returns a time as milliseconds since 1970, without any fraction of a second, or undefined if it is malformed. Like
 * OpenSSL, it accepts more forms than RFC 5280 allows.
 */
export function instantOf({ tag, text }: Time): number | undefined {
  const isUtcTime = tag === STRING_TAG.utcTime;
  const full = isUtcTime ? `${text < '50' ? 20 : 19}${text}` : text;
  const match = /^(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)(?:(\d\d)(\.\d+)?)?(?:Z|([-+](?:0\d|1[0-2]))([0-5]\d))$/.exec(full);
  if (!match || (isUtcTime && match[7])) return undefined;
  const [year = 0, month = 0, day = 0, hour = 0, minute = 0, second = 0] = match
    .slice(1, 7)
    .map((digits) => Number(digits) || 0);
  const date = new Date(0);
  date.setUTCFullYear(year, month - 1, day);
  // Date would roll 30 February over into March.
  if (date.getUTCMonth() !== month - 1 || hour > 23 || minute > 59 || second > 59) return undefined;
  const [zoneHours = '0', zoneMinutes = '0'] = match.slice(8);
  const zone = 60 * Number(zoneHours) + (zoneHours.startsWith('-') ? -1 : 1) * Number(zoneMinutes);
  return date.setUTCHours(hour, minute - zone, second);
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
  const text = new Date(instant).toISOString().replace(/[-:T]|\.\d+/g, '');
  return year >= 1950 && year < 2050
    ? { tag: STRING_TAG.utcTime, text: text.slice(2) }
    : { tag: STRING_TAG.generalizedTime, text };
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
