/** A CA's section of the configuration. */
import { asByteString, textOfByteString, type ByteString } from '../base/byte-string.ts';
import { quotedBytes, shown } from '../base/display.ts';
import { usageError } from '../base/errors.ts';
import { Config } from '../config/config.ts';
import { profileIn, type Profile } from '../x509/issuing/profile.ts';

export class CaSettings {
  readonly config: Config;
  readonly #section: string;

  /** Uses the given section, or else the one that the configuration names as default_ca. */
  constructor(config: Config, section?: ByteString) {
    this.config = config;
    this.#section = section ?? config.get('ca', 'default_ca') ?? missing('ca', 'default_ca');
  }

  get(name: string): ByteString | undefined {
    return this.config.get(this.#section, name);
  }

  require(name: string): ByteString {
    return this.get(name) ?? missing(this.#section, name);
  }

  path(name: string): string {
    return textOfByteString(this.require(name));
  }

  optionalPath(name: string): string | undefined {
    return this.get(name) === undefined ? undefined : this.path(name);
  }

  /** Returns a numeric setting. Like OpenSSL, it reads the leading digits, and returns 0 if there are none. */
  number(name: string): number {
    return Number(/^\d*/.exec(this.get(name) ?? '')?.[0]);
  }

  /** Returns the extensions in a section of this configuration, or of a separate file. */
  profile(section: string | undefined, config = this.config): Profile {
    return profileIn(config, section, this.get('string_mask'));
  }
}

function missing(section: string, name: string): never {
  const hint = `set ${name} in the section ${quotedBytes(asByteString(section))} of the configuration`;
  throw usageError(`variable lookup failed for ${shown(textOfByteString(asByteString(section)))}::${name}`, hint);
}
