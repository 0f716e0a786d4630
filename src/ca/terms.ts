/** The terms on which a CA issues certificates. Every mistake in them is found before a request is read. */
import type { Name } from '../asn1/modules/x509.ts';
import type { ByteString } from '../base/byte-string.ts';
import { shown } from '../base/display.ts';
import { usageError } from '../base/errors.ts';
import { Config } from '../config/config.ts';
import { parseCopyMode, type CopyMode } from '../x509/issuing/copy-extensions.ts';
import { validFor, type CertificateTemplate, type IdentifierRules, type Issuer } from '../x509/issuing/issue.ts';
import { extensionSection, type Profile } from '../x509/issuing/profile.ts';
import { buildSubject, stringRules } from '../x509/names/distinguished-build.ts';
import { forTerminal, parseNameStyle } from '../x509/names/distinguished-text.ts';
import { parseTextOptions, type TextOptions } from '../x509/text/options.ts';
import { DAY, instantOf, parseDate, timeText, type DateStyle } from '../x509/time.ts';
import { authoritySigner, type Authority } from './authority.ts';
import type { CaLog } from './log.ts';
import { parsePolicy, type Policy } from './policy.ts';
import { CaSettings } from './settings.ts';

/** IssuingChoices are the user's choices for new certificates. Each overrides the CA's corresponding setting. */
export interface IssuingChoices {
  /** A subject that is given here replaces the requested one. It is written as /C=US/CN=example.org. */
  readonly subject?: ByteString;
  readonly isUtf8?: boolean;
  /** The policy comes from the configuration section of this name. */
  readonly policy?: ByteString;
  readonly keepsOrder?: boolean;
  readonly omitsEmail?: boolean;
  /** The extensions come from the section of this name, in `extensionFile` if that is given. */
  readonly extensions?: ByteString;
  readonly extensionFile?: Config;
  readonly startDate?: string;
  readonly endDate?: string;
  readonly days?: number;
  readonly dateStyle?: DateStyle;
  /** When a CA signs itself, the request must be for the CA's own key, and the certificate is self-signed. */
  readonly signsItself?: boolean;
  readonly identifierRules?: IdentifierRules;
}

/** Terms are the validated combination of the user's choices and the CA's settings for new certificates. */
export interface Terms {
  readonly issuer: Issuer;
  readonly signsItself: boolean;
  readonly identifierRules?: IdentifierRules;
  /** A subject that is given here replaces the requested one. */
  readonly subject?: Name;
  readonly policy: Policy;
  readonly keepsOrder: boolean;
  readonly keepsEmail: boolean;
  readonly profile: Profile;
  readonly copyMode: CopyMode;
  readonly validity: Pick<CertificateTemplate, 'notBefore' | 'notAfter'>;
  /** The user sees the end of the validity period in this form: "Jan  2 03:04:05 2030 GMT (30 days)". */
  readonly expiryText: string;
  /** The preview shows a certificate before it is issued. Without it, only the requested subject is shown. */
  readonly preview?: TextOptions;
}

/** Combines the choices with the CA's settings. `warn` is called for each field of the subject that is skipped. */
export function issuingTerms(
  authority: Authority,
  choices: IssuingChoices,
  log: CaLog,
  warn: (line: string) => void,
): Terms {
  const { settings } = authority;
  const { config } = settings;
  const rules = stringRules(choices.isUtf8 ?? settings.get('utf8') === 'yes', settings.get('string_mask'));
  const profile = profileOf(settings, choices);
  const policy = choices.policy ?? settings.require('policy');
  log.detail?.(`message digest is ${shown(authority.signature.digest ?? settings.get('default_md') ?? 'default')}`);
  log.detail?.(`policy is ${shown(policy)}`);
  return {
    issuer: { ...authoritySigner(authority), certificate: authority.certificate },
    signsItself: choices.signsItself ?? false,
    identifierRules: choices.identifierRules,
    subject: choices.subject === undefined ? undefined : buildSubject(choices.subject, rules, warn, config.oidNamed),
    policy: parsePolicy(config, policy),
    // OpenSSL looks for `preserve` in [ca], and not in the CA's own section.
    keepsOrder: choices.keepsOrder ?? /^y/i.test(config.get('ca', 'preserve') ?? ''),
    keepsEmail: !choices.omitsEmail && settings.get('email_in_dn') !== 'no',
    profile,
    copyMode: parseCopyMode(settings.get('copy_extensions')),
    ...periodOf(settings, choices),
    preview: previewOf(settings),
  };
}

function profileOf(settings: CaSettings, { extensions, extensionFile }: IssuingChoices): Profile {
  return extensionFile
    ? settings.profile(extensionSection(extensionFile, extensions), extensionFile)
    : settings.profile(extensions ?? settings.get('x509_extensions'));
}

/** Returns the validity period. As in OpenSSL, the days count from now, whatever the start date is. */
function periodOf(settings: CaSettings, choices: IssuingChoices): Pick<Terms, 'validity' | 'expiryText'> {
  const start = parseDate(choices.startDate ?? settings.get('default_startdate'), 'start date');
  const end = parseDate(choices.endDate ?? settings.get('default_enddate'), 'end date');
  const days = choices.days ?? settings.number('default_days');
  if (!end && days === 0)
    throw usageError('cannot lookup how many days to certify for', 'add -days, or set default_days');
  const now = 1000 * Math.floor(Date.now() / 1000);
  const fromNow = validFor(end ? 0 : days, now);
  const validity = { notBefore: start ?? fromNow.notBefore, notAfter: end ?? fromNow.notAfter };
  const daysLeft = Math.trunc(((instantOf(validity.notAfter) ?? now) - now) / DAY);
  return {
    validity,
    expiryText: timeText(validity.notAfter, choices.dateStyle) + (daysLeft === 0 ? '' : ` (${daysLeft} days)`),
  };
}

function previewOf(settings: CaSettings): TextOptions | undefined {
  const names = settings.get('name_opt');
  const sections = settings.get('cert_opt');
  if (names === undefined && sections === undefined) return undefined;
  return {
    names: forTerminal(parseNameStyle(names === undefined ? undefined : [names])),
    ...parseTextOptions([sections ?? 'compatible', 'no_signame,no_sigdump']),
  };
}
