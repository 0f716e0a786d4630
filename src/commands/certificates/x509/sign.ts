/**
 * The modes of `x509` that sign: certifying a request, making a new certificate, signing an existing certificate again,
 * and making a request from a certificate.
 */
import { existsSync } from 'node:fs';
import type { Name } from '../../../asn1/modules/x509.ts';
import { textOfByteString } from '../../../base/byte-string.ts';
import { usageError } from '../../../base/errors.ts';
import { parseSerial } from '../../../base/values.ts';
import { counterText } from '../../../ca/counter-file.ts';
import { encodeSpki } from '../../../codecs/der/spki.ts';
import { isSameDestination } from '../../../io/destination.ts';
import type { Certificate } from '../../../x509/certificate.ts';
import { extensionsFrom, parseCopyMode } from '../../../x509/issuing/copy-extensions.ts';
import { issueCertificate, randomSerial, type CertificateTemplate } from '../../../x509/issuing/issue.ts';
import { extensionSection, NO_PROFILE, profileIn, type Profile } from '../../../x509/issuing/profile.ts';
import { requestFromCertificate } from '../../../x509/issuing/request.ts';
import { stringRules } from '../../../x509/names/distinguished-build.ts';
import { nameLine } from '../../../x509/names/distinguished-text.ts';
import { requireSelfSignature } from '../../../x509/signature-check.ts';
import { anyGiven, type Context } from '../../command.ts';
import { loadConfig } from '../../steps/certificates/config.ts';
import { loadExactCertificate, loadExactRequest } from '../../steps/certificates/exact.ts';
import {
  loadCounter,
  loadIssuer,
  selfSigner,
  subjectOf,
  validityOf,
  warnOfUnicodeHosts,
} from '../../steps/certificates/issuing.ts';
import { nameStyle } from '../../steps/certificates/print.ts';
import { compatOf } from '../../steps/compat.ts';
import { forbidOverwrite } from '../../steps/inputs.ts';
import { loadKey, loadKeyAt, type Run } from '../../steps/load.ts';
import { Output } from '../../steps/save.ts';
import { optionalArgumentBytes } from '../../steps/values.ts';
import type { X509Options } from './flags.ts';
import { onlyNamedExtensions } from './modify.ts';

/**
 * Signs as the flags ask, and returns the certificate to print. A request from -x509toreq is added to `output`, and an
 * updated serial file to `others`.
 */
export async function sign(run: Run<X509Options>, output: Output, others: Output[]): Promise<Certificate> {
  const { options, context, passphrases } = run;
  checkCombination(options);
  const { key: keyPath = options.signkey, force_pubkey, keyform: inform, engine } = options;
  const profile = loadProfile(options, context);
  const key = keyPath === undefined ? undefined : await loadKeyAt(keyPath, 'private', run);
  const subjectKey =
    force_pubkey === undefined
      ? key
      : await loadKey({ in: force_pubkey, inform, engine, pick: false }, 'public', context, passphrases);
  if (key) forbidOverwrite(keyPath, context);
  if (force_pubkey !== undefined && force_pubkey !== options.in) forbidOverwrite(force_pubkey, context);

  const source = await loadSource(run);
  const nameFrom = (flag: string | undefined): Name | undefined =>
    flag === undefined ? undefined : subjectOf(flag, stringRules(false), 'x509', context);
  const subject = nameFrom(options.subj ?? options.set_subject) ?? source.subject;
  const keyInfo = subjectKey ? encodeSpki(subjectKey) : source.keyInfo;
  if (!subject || !keyInfo) throw usageError('with -new, give -subj, and -key or -force_pubkey');
  const { extensions = [], old } = source;

  const issuer = (await loadIssuer(run)) ?? selfSigner(key, keyInfo, run);
  if (options.x509toreq && old) {
    const certificate = { ...old, subject, keyInfo, extensions };
    const request = await requestFromCertificate(certificate, parseCopyMode(options.copy_extensions), profile, issuer);
    if (!options.noout) output.addItem('request', 'CERTIFICATE REQUEST', request.bytes);
    return certificate;
  }

  const given = options.set_serial === undefined ? undefined : parseSerial(options.set_serial, '-set_serial');
  const serial =
    given ?? (options.CA === undefined ? (old?.serial ?? randomSerial()) : nextSerial(options, others, context));
  const validity = options.preserve_dates && old ? old : validityOf(options, -1, context);
  const template: CertificateTemplate = {
    ...old,
    ...validity,
    serial,
    subject,
    keyInfo,
    extensions,
    issuerName: nameFrom(options.set_issuer),
    identifierRules: compatOf(context),
  };
  const certificate = await issueCertificate(template, profile, issuer);
  warnOfUnicodeHosts(certificate, context);
  return { ...certificate, trust: old?.trust };
}

function checkCombination(options: X509Options): void {
  if (options.CA !== undefined && anyGiven(options, 'key', 'signkey', 'x509toreq'))
    throw usageError('with -CA, neither -key nor -x509toreq can be used');
  if ([options.req, options.new, options.x509toreq].filter(Boolean).length > 1)
    throw usageError('give only one of -req, -new and -x509toreq');
  if (options.new && options.in !== undefined) throw usageError('with -new, there is no input for -in');
  if (options.preserve_dates && anyGiven(options, 'days', 'not_before', 'not_after'))
    throw usageError('with -preserve_dates, none of -days, -not_before and -not_after can be used');
  if (options.clrext && parseCopyMode(options.copy_extensions) !== 'none')
    throw usageError('give only one of -clrext and -copy_extensions');
}

function loadProfile({ extfile, extensions }: X509Options, context: Context): Profile {
  if (extfile === undefined) {
    if (extensions !== undefined) context.warn('Warning: ignoring -extensions option without -extfile');
    return NO_PROFILE;
  }
  const config = loadConfig(extfile, context);
  return profileIn(config, extensionSection(config, optionalArgumentBytes(extensions, context)));
}

/** Loads the input certificate or request, and returns the fields that the new certificate takes from it. */
async function loadSource(run: Run<X509Options>): Promise<Partial<CertificateTemplate> & { old?: Certificate }> {
  const { options, context, passphrases } = run;
  if (options.new) return {};
  if (!options.req) {
    const old = await loadExactCertificate(options, context, passphrases);
    return { ...old, old, extensions: options.clrext ? [] : onlyNamedExtensions(old.extensions, options) };
  }
  const request = await loadExactRequest(options, context, passphrases);
  await requireSelfSignature(request, 'Certificate request self-signature did not match the contents');
  context.notify('Certificate request self-signature ok');
  for (const line of nameLine('subject=', request.subject, nameStyle(options, context)).split('\n').slice(0, -1))
    context.notify(textOfByteString(line));
  const extensions = extensionsFrom(request, parseCopyMode(options.copy_extensions));
  return { subject: request.subject, keyInfo: request.keyInfo, extensions: onlyNamedExtensions(extensions, options) };
}

/**
 * Returns the number after the one in the CA's serial file, and adds the updated file to `others`. If the file is
 * missing, the number is random and is saved only with -CAcreateserial. A missing -CAserial file is an error without
 * that flag.
 */
function nextSerial(
  { CA = '', CAserial, CAcreateserial, out }: X509Options,
  others: Output[],
  context: Context,
): bigint {
  const path = CAserial ?? `${CA.replace(/\.[^./\\]*$/, '')}.srl`;
  const mayBeMissing = CAcreateserial === true || CAserial === undefined;
  const isNew = mayBeMissing && !existsSync(path);
  const serial = isNew ? randomSerial() : loadCounter(path, context) + 1n;
  if (!isNew || CAcreateserial) {
    if (isSameDestination(path, out, context))
      throw usageError('the output would replace the file of the serial number', 'choose another -out');
    const file = new Output({ out: path }, context);
    file.addText(counterText(serial));
    others.push(file);
  }
  return serial;
}
