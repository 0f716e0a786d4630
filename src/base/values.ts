/** Numbers, choices and name:value settings, in the notation of OpenSSL's command line. */
import { listed, quoted } from './display.ts';
import { TslError, usageError } from './errors.ts';

/** Parses a number as OpenSSL does: decimal, hex after 0x, or octal after 0. Returns undefined for any other text. */
export function tryParseInteger(text: string): bigint | undefined {
  const digits = text.replace(/^\+/, '');
  if (/^0[0-7]{1,100}$/.test(digits)) return BigInt(`0o${digits}`);
  return /^(?:0|[1-9]\d{0,99}|0x[0-9a-f]{1,100})$/i.test(digits) ? BigInt(digits) : undefined;
}

/**
 * Parses a number as `tryParseInteger` does, but throws if it is invalid. `what` names the value in the error message.
 */
export function parseInteger(text: string, what: string): bigint {
  const value = tryParseInteger(text);
  if (value === undefined) throw usageError(`the value of ${what} must be a whole number, not ${quoted(text)}`);
  return value;
}

/** Decodes pairs of hex digits, or returns undefined. The caller words the error, since the text may be a secret. */
export function tryParseHex(text: string): Buffer | undefined {
  return text.length % 2 !== 0 || /[^0-9a-f]/i.test(text) ? undefined : Buffer.from(text, 'hex');
}

/** Parses a whole number, and throws if it is below `least`, which defaults to 1. */
export function parseCount(text: string, what: string, least?: number): number;
export function parseCount(text: string | undefined, what: string, least?: number): number | undefined;
export function parseCount(text: string | undefined, what: string, least = 1): number | undefined {
  if (text === undefined) return undefined;
  const count = Number(parseInteger(text, what));
  if (count < least) throw usageError(`the value of ${what} must be at least ${least}`);
  return count;
}

/** Parses a whole number that may be zero or negative. */
export function parseSigned(text: string, what: string): number {
  return (text.startsWith('-') ? -1 : 1) * parseCount(text.replace(/^-/, ''), what, 0);
}

export function parseChoice<T extends string>(text: string, choices: readonly T[], what: string): T {
  const choice = choices.find((candidate) => candidate === text);
  if (choice === undefined)
    throw usageError(`the value of ${what} must be ${listed(choices, 'or')}, not ${quoted(text)}`);
  return choice;
}

/** Settings holds options of the form name:value, as in -pkeyopt. Each must be taken before `finish` is called. */
export class Settings {
  readonly #flag: string;
  #entries: (readonly [name: string, value: string])[];

  constructor(flag: string, settings: readonly string[] = []) {
    this.#flag = flag;
    this.#entries = settings.map((setting) => {
      const colon = setting.indexOf(':');
      if (colon < 0) throw usageError(`the value of ${flag} must have the form name:value`);
      return [setting.slice(0, colon), setting.slice(colon + 1)];
    });
  }

  /** Removes the settings with any of these names, and returns the last value among them. */
  take(...names: string[]): string | undefined {
    const value = this.#entries.findLast(([name]) => names.includes(name))?.[1];
    this.#entries = this.#entries.filter(([name]) => !names.includes(name));
    return value;
  }

  takeCount(name: string, alias = name, least = 1): number | undefined {
    return parseCount(this.take(name, alias), name, least);
  }

  /**
   * Takes a setting that is given as text under `name`, or in hex under "hex" and `name`. The bytes may be a secret.
   */
  takeBytes(name: string): Buffer | undefined {
    const text = this.take(name);
    const hex = this.take(`hex${name}`);
    if (hex === undefined) return text === undefined ? undefined : Buffer.from(text);
    const bytes = tryParseHex(hex.replaceAll(':', ''));
    if (!bytes) throw usageError(`the value of hex${name} must be pairs of hex digits`);
    return bytes;
  }

  /** Throws if any setting has not been taken. `subject` is what the settings apply to, such as "an RSA key". */
  finish(subject: string): void {
    const [left] = this.#entries;
    if (left) throw new TslError('unsupported', `unsupported ${this.#flag} ${quoted(left[0])} for ${subject}`);
  }
}

/** Parses a serial number, in decimal or in hex after 0x. Leading zeros are ignored, so it is never octal. */
export function parseSerial(text: string, what: string): bigint {
  const magnitude = parseInteger(text.replace(/^-?(?:0+(?=\d))?/, ''), what);
  return text.startsWith('-') ? -magnitude : magnitude;
}
