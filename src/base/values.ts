/** Numbers, choices and name:value settings, in the notation of OpenSSL's command line. */
import { listed, quoted } from './display.ts';
import { TslError, usageError } from './errors.ts';

/** Decimal, 0x hex or 0 octal, as OpenSSL reads numbers. */
export function integerIn(text: string): bigint | undefined {
  const digits = text.replace(/^\+/, '');
  if (/^0[0-7]{1,100}$/.test(digits)) return BigInt(`0o${digits}`);
  return /^(?:0|[1-9]\d{0,99}|0x[0-9a-f]{1,100})$/i.test(digits) ? BigInt(digits) : undefined;
}

/** `what` names the value in a message. */
export function parseInteger(text: string, what: string): bigint {
  const value = integerIn(text);
  if (value === undefined) throw usageError(`the value of ${what} must be a whole number, not ${quoted(text)}`);
  return value;
}

/** The bytes that pairs of hex digits stand for. They may be a secret, so the caller words the refusal. */
export function hexIn(text: string): Buffer | undefined {
  return text.length % 2 !== 0 || /[^0-9a-f]/i.test(text) ? undefined : Buffer.from(text, 'hex');
}

export function parseCount(text: string, what: string, least?: number): number;
export function parseCount(text: string | undefined, what: string, least?: number): number | undefined;
export function parseCount(text: string | undefined, what: string, least = 1): number | undefined {
  if (text === undefined) return undefined;
  const count = Number(parseInteger(text, what));
  if (count < least) throw usageError(`the value of ${what} must be at least ${least}`);
  return count;
}

/** A count that may be zero or negative. */
export function parseSigned(text: string, what: string): number {
  return (text.startsWith('-') ? -1 : 1) * parseCount(text.replace(/^-/, ''), what, 0);
}

export function parseChoice<T extends string>(text: string, choices: readonly T[], what: string): T {
  const choice = choices.find((candidate) => candidate === text);
  if (choice === undefined)
    throw usageError(`the value of ${what} must be ${listed(choices, 'or')}, not ${quoted(text)}`);
  return choice;
}

/** Settings of the form name:value, as in -pkeyopt. Each name must be taken before `finish`. */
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

  /** The last value given under any of these names. */
  take(...names: string[]): string | undefined {
    const value = this.#entries.findLast(([name]) => names.includes(name))?.[1];
    this.#entries = this.#entries.filter(([name]) => !names.includes(name));
    return value;
  }

  takeCount(name: string, alias = name, least = 1): number | undefined {
    return parseCount(this.take(name, alias), name, least);
  }

  /** `subject` is what the settings apply to: "an RSA key". */
  finish(subject: string): void {
    const [left] = this.#entries;
    if (left) throw new TslError('unsupported', `unsupported ${this.#flag} ${quoted(left[0])} for ${subject}`);
  }
}
