/** What `req` loads before any of its modes starts: the configuration, the subject of -subj, and the key of -key. */
import type { Name } from '../../../asn1/modules/x509.ts';
import type { ByteString } from '../../../base/byte-string.ts';
import { usageError } from '../../../base/errors.ts';
import { Config } from '../../../config/config.ts';
import { isSameFile } from '../../../io/destination.ts';
import { descriptorOrPath } from '../../../io/input.ts';
import type { Key } from '../../../keys/model.ts';
import { profileWithAdditions, type Profile } from '../../../x509/issuing/profile.ts';
import { stringRules, type StringRules } from '../../../x509/names/distinguished-build.ts';
import { anyGiven, type Context } from '../../command.ts';
import { announceConfig, loadConfig, parseConfigText } from '../../steps/certificates/config.ts';
import { subjectOf } from '../../steps/certificates/issuing.ts';
import { compatOf } from '../../steps/compat.ts';
import { forbidOverwrite } from '../../steps/inputs.ts';
import { loadKeyAt, type Run } from '../../steps/load.ts';
import { Passphrases } from '../../steps/passphrases.ts';
import { argumentBytes, optionalArgumentBytes } from '../../steps/values.ts';
import type { ReqOptions } from './flags.ts';

/** A ReqRun holds the state that all modes of `req` share. Its digest is default_md, unless a flag names one. */
export interface ReqRun extends Run<ReqOptions> {
  readonly config: Config;
  /** Returns a value from the command's own section of the configuration. */
  readonly setting: (name: string) => ByteString | undefined;
  readonly rules: StringRules;
  readonly subject?: Name;
  readonly key?: Key;
  /** If true, the result is a certificate instead of a request. */
  readonly makesCertificate: boolean;
  /** If true, the result is built from scratch instead of from an existing request. */
  readonly isNew: boolean;
}

/** Loads the configuration, the subject and the key, and determines what `req` is to make. */
export async function startReq(flags: ReqOptions, context: Context): Promise<ReqRun> {
  const makesCertificate = anyGiven(flags, 'x509', 'x509v1', 'CA');
  const isNew =
    (flags.new ?? flags.newkey ?? flags.precert) !== undefined || (makesCertificate && flags.in === undefined);
  if (!makesCertificate && flags.days !== undefined)
    context.warn('Ignoring -days without -x509; not generating a certificate');
  for (const flag of ['not_before', 'not_after'] as const)
    if (!makesCertificate && flags[flag] !== undefined)
      context.warn(`Warning: Ignoring -${flag} without -x509; not generating a certificate`);
  if (flags.verbose) announceConfig(flags.config, context);

  const config = loadConfig(flags.config, context);
  const setting = (name: string): ByteString | undefined =>
    config.get(argumentBytes(flags.section ?? 'req', context), name);
  const options = { digest: setting('default_md'), ...flags };
  const rules = stringRules(options.utf8 ?? setting('utf8') === 'yes', setting('string_mask'));
  const passphrases = new Passphrases(options, context).withDefaults(
    setting('input_password'),
    setting('output_password'),
  );
  const subject = options.subj === undefined ? undefined : subjectOf(options.subj, rules, 'req', context, config);
  const key = await loadGivenKey({ options, context, passphrases });
  return { options, context, config, setting, rules, passphrases, subject, key, makesCertificate, isNew };
}

async function loadGivenKey({ options, context, passphrases }: Run<ReqOptions>): Promise<Key | undefined> {
  if (options.pick !== undefined && !anyGiven(options, 'key', 'CA')) throw usageError('there is no key for -pick');
  if (options.key === undefined) return undefined;
  const pick = options.CA === undefined && options.pick;
  const key = await loadKeyAt(options.key, 'private', { options: { ...options, pick }, context, passphrases });
  // The key's file may be replaced only by the key itself, when -keyout writes it again.
  if (!isSameFile(options.keyout ?? '', descriptorOrPath(options.key, context))) forbidOverwrite(options.key, context);
  return key;
}

/** Collects the extensions of the result: those of a section, then those of -addext and -precert. */
export function loadProfile({ options, context, config, setting, makesCertificate }: ReqRun): Profile {
  const section =
    optionalArgumentBytes(sectionFlag(options, makesCertificate, context), context) ??
    setting(makesCertificate ? 'x509_extensions' : 'req_extensions');
  const lines = [...(options.addext ?? []), ...(options.precert ? ['ct_precert_poison = critical, NULL'] : [])];
  const additions = lines.map((line) =>
    parseConfigText({ name: '-addext', text: argumentBytes(line, context) }, context),
  );
  return { ...profileWithAdditions(config, section, additions), stringMask: setting('string_mask') };
}

/**
 * Returns the value of the flag that names the section with the extensions, and warns if only the other one is given.
 */
function sectionFlag(options: ReqOptions, makesCertificate: boolean, context: Context): string | undefined {
  if (compatOf(context).hasOneExtensionsFlag)
    return context.given.findLast(([name]) => name === 'extensions' || name === 'reqexts')?.[1];
  if (!makesCertificate && options.extensions !== undefined && options.reqexts === undefined)
    context.warn('warning: as in OpenSSL 3.0, -extensions has no effect on a request; use -reqexts, or TSL_COMPAT=3.5');
  return makesCertificate ? options.extensions : options.reqexts;
}
