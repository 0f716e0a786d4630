/** The terms on which a run issues certificates. All that can be wrong with them is found before a request is read. */
import { statSync } from 'node:fs';
import type { Name } from '../../../asn1/modules/x509.ts';
import { quoted, shown } from '../../../base/display.ts';
import { TslError, usageError } from '../../../base/errors.ts';
import { parseCount } from '../../../base/values.ts';
import { parsePolicy, type Policy } from '../../../ca/policy.ts';
import { bestEffort } from '../../../io/files.ts';
import { validFor, type COPY_MODES, type Draft, type Profile } from '../../../x509/issuing/issue.ts';
import type { Signer } from '../../../x509/issuing/sign.ts';
import { stringRules } from '../../../x509/names/distinguished-build.ts';
import { forTerminal, parseNameStyle } from '../../../x509/names/distinguished-text.ts';
import { parseTextOptions, type TextOptions } from '../../../x509/text/items.ts';
import { DAY, instantOf, timeText } from '../../../x509/time.ts';
import type { Context } from '../../command.ts';
import { extensionSection, loadConfig } from '../../steps/certificates/config.ts';
import { parseCopyMode, subjectOf } from '../../steps/certificates/issuing.ts';
import { dateStyle } from '../../steps/certificates/load.ts';
import { signerFor, type Authority } from './authority.ts';
import { detail } from './job.ts';
import { parseDate, type CaSettings } from './settings.ts';

export interface Terms {
  readonly signer: Signer;
  /** In place of the requested one. */
  readonly subject?: Name;
  readonly policy: Policy;
  readonly keepsOrder: boolean;
  readonly keepsEmail: boolean;
  readonly profile: Profile;
  readonly copyMode: (typeof COPY_MODES)[number];
  readonly validity: Pick<Draft, 'notBefore' | 'notAfter'>;
  /** "Jan  2 03:04:05 2030 GMT (30 days)". */
  readonly expiryText: string;
  /** How a certificate is shown before it is signed. Without them, only the requested subject is. */
  readonly preview?: TextOptions;
  readonly folder: string;
}

export function settleTerms(authority: Authority, context: Context): Terms {
  const { options, settings } = authority;
  const rules = stringRules(options.utf8 ?? settings.get('utf8') === 'yes', settings.get('string_mask'));
  const [profile, policy] = [profileOf(authority, context), settings.require('policy', options.policy)];
  detail(authority, context, `message digest is ${shown(settings.get('default_md', options.md) ?? 'default')}`);
  detail(authority, context, `policy is ${shown(policy)}`);
  return {
    signer: signerFor(authority),
    subject: options.subj === undefined ? undefined : subjectOf(options.subj, rules, 'ca', context, settings.config),
    policy: parsePolicy(settings.config, policy),
    // OpenSSL looks for this one in [ca], and not in the CA's own section.
    keepsOrder: options.preserveDN ?? /^y/i.test(settings.config.get('ca', 'preserve') ?? ''),
    keepsEmail: !options.noemailDN && settings.get('email_in_dn') !== 'no',
    profile,
    copyMode: parseCopyMode(settings.get('copy_extensions')),
    ...periodOf(authority),
    preview: previewOf(settings),
    folder: requireFolder(settings.path('new_certs_dir', options.outdir)),
  };
}

function profileOf(authority: Authority, context: Context): Profile {
  const [{ extfile, extensions }, { settings }] = [authority.options, authority];
  if (extfile === undefined) return settings.profile(settings.get('x509_extensions', extensions));
  const config = loadConfig(extfile, context);
  detail(authority, context, `Successfully loaded extensions file ${shown(extfile)}`);
  return settings.profile(extensionSection(config, extensions, context), config);
}

/** As in OpenSSL, the days count from now, whatever the start date is. */
function periodOf({ options, settings }: Authority): Pick<Terms, 'validity' | 'expiryText'> {
  const start = parseDate(settings.get('default_startdate', options.startdate), 'start date');
  const end = parseDate(settings.get('default_enddate', options.enddate), 'end date');
  const days = parseCount(options.days, '-days') ?? settings.number('default_days');
  if (!end && days === 0)
    throw usageError('cannot lookup how many days to certify for', 'add -days, or set default_days');
  const now = 1000 * Math.floor(Date.now() / 1000);
  const usual = validFor(end ? 0 : days, now);
  const validity = { notBefore: start ?? usual.notBefore, notAfter: end ?? usual.notAfter };
  const left = Math.trunc(((instantOf(validity.notAfter) ?? now) - now) / DAY);
  const style = dateStyle(options);
  return { validity, expiryText: timeText(validity.notAfter, style) + (left === 0 ? '' : ` (${left} days)`) };
}

function previewOf(settings: CaSettings): TextOptions | undefined {
  const [names, sections] = [settings.get('name_opt'), settings.get('cert_opt')];
  if (names === undefined && sections === undefined) return undefined;
  return {
    names: forTerminal(parseNameStyle(names === undefined ? undefined : [names])),
    ...parseTextOptions([sections ?? 'compatible', 'no_signame,no_sigdump']),
  };
}

function requireFolder(path: string): string {
  if (bestEffort(() => statSync(path).isDirectory())) return path;
  const hint = 'a copy of each certificate goes there: make it, or give another with -outdir';
  throw new TslError('io', `${quoted(path)} is not a directory`, hint);
}
