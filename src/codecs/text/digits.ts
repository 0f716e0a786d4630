/**
 * Recognises numbers that were written in hex or decimal where a format has base64. Such digits are valid base64 too,
 * of another number.
 */
import { TslError } from '../../base/errors.ts';

/** Random base64 of this length consists only of hex digits once in 2^46 times, and that of a real key far less often. */
const LONG_NUMBER = /^(?=.*\d)[\da-f]{32,}$/i;
/** Programs have used these RSA exponents. The pattern matches them in hex and in decimal. */
const EXPONENTS = [3, 5, 17, 35, 37, 41, 257, 65537];
const USUAL_EXPONENT = new RegExp(`^0*(?:${EXPONENTS.flatMap((e) => [e.toString(16), e]).join('|')})$`);

/** Removes the separators, the prefix and the suffix that programs print with a number. */
const bareDigits = (text: string): string => text.replace(/[\s:-]/g, '').replace(/^0x|[Ln]$/g, '');

/** Reports whether the text is a number in digits, either as it stands or under a layer of base64. */
function spells(pattern: RegExp, text: string): boolean {
  return [text, Buffer.from(text, 'base64').toString('latin1')].some((form) => pattern.test(bareDigits(form)));
}

/**
 * Reports whether an RSA exponent is in digits. An exponent is so short that its base64 may consist of digits by
 * chance. So they must spell a usual exponent, or else be impossible as base64 of an exponent.
 */
function isExponentInDigits(text: string): boolean {
  if (spells(USUAL_EXPONENT, text)) return true;
  const bytes = Buffer.from(text, 'base64');
  const isPossible = bytes.toString('base64url') === text && (bytes.at(-1) ?? 0) % 2 === 1;
  return !isPossible && /^(?:0x[\da-f]+|\d[\da-f]*)$/i.test(text);
}

/** Throws if the value is in digits. `field` is a phrase such as "field Modulus", and `encoding` is what belongs there. */
export function refuseDigitsIn(field: string, value: unknown, isExponent: boolean, encoding: string): void {
  const isInDigits = typeof value === 'string' && (isExponent ? isExponentInDigits(value) : spells(LONG_NUMBER, value));
  if (!isInDigits && typeof value !== 'number') return;
  const hint = `write each number as big-endian bytes in ${encoding}, where 65537 is AQAB`;
  throw new TslError('damaged', `its ${field} is a number in hex or decimal, not in ${encoding}`, hint);
}
