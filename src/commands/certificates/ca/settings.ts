/** A CA's section of the configuration, over which the flags prevail. */
import type { Time } from '../../../asn1/modules/x509.ts';
import { STRING_TAG } from '../../../asn1/strings.ts';
import { fromByteText, quoted, quotedBytes, shown } from '../../../base/display.ts';
import { usageError } from '../../../base/errors.ts';
import type { Config } from '../../../config/config.ts';
import { checkProfile, type Profile } from '../../../x509/issuing/issue.ts';
import { strictInstant, timeAt } from '../../../x509/time.ts';
import type { Context } from '../../command.ts';
import { announceConfig, loadConfig } from '../../steps/certificates/config.ts';
import { byteText } from '../../steps/values.ts';
import type { CaOptions } from './flags.ts';

export class CaSettings {
  readonly config: Config;
  readonly #section: string;
  readonly #context: Context;

  constructor({ config, name, section }: CaOptions, context: Context) {
    announceConfig(config, context);
    this.config = loadConfig(config, context);
    this.#context = context;
    this.#section = this.#text(name ?? section) ?? this.config.get('ca', 'default_ca') ?? missing('ca', 'default_ca');
  }

  #text(flag: string | undefined): string | undefined {
    return flag === undefined ? undefined : byteText(flag, this.#context);
  }

  /** With one byte to a character. */
  get(name: string, flag?: string): string | undefined {
    return this.#text(flag) ?? this.config.get(this.#section, name);
  }

  require(name: string, flag?: string): string {
    return this.get(name, flag) ?? missing(this.#section, name);
  }

  path(name: string, flag?: string): string {
    return flag ?? fromByteText(this.require(name));
  }

  optionalPath(name: string): string | undefined {
    return this.get(name) === undefined ? undefined : this.path(name);
  }

  /** Like OpenSSL, it reads the digits at the start, and takes anything else for 0. */
  number(name: string): number {
    return Number(/^\d*/.exec(this.get(name) ?? '')?.[0]);
  }

  profile(section: string | undefined, config = this.config): Profile {
    const entries = section === undefined ? [] : config.section(section);
    const profile = { config, entries, stringMask: this.get('string_mask') };
    checkProfile(profile);
    return profile;
  }
}

function missing(section: string, name: string): never {
  const hint = `set ${name} in the section ${quotedBytes(section)} of the configuration`;
  throw usageError(`variable lookup failed for ${shown(fromByteText(section))}::${name}`, hint);
}

/** Either form gives the type that RFC 5280 prescribes for the year. */
export function parseDate(text: string | undefined, what: string): Time | undefined {
  if (text === undefined) return undefined;
  const instant = strictInstant({ tag: text.length > 13 ? STRING_TAG.generalizedTime : STRING_TAG.utcTime, text });
  if (instant !== undefined) return timeAt(instant);
  throw usageError(`the ${what} ${quoted(text)} is invalid`, 'write YYYYMMDDHHMMSSZ or YYMMDDHHMMSSZ');
}
