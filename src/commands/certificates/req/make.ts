/** The request or certificate that `req` works on: read, or made. All that can be wrong is found before a key is made. */
import type { Name } from '../../../asn1/modules/x509.ts';
import { fromByteText, quoted, shown } from '../../../base/display.ts';
import { TslError, usageError } from '../../../base/errors.ts';
import { encodeSpki } from '../../../codecs/der/spki.ts';
import { DEFAULT_SECTION, type Config, type Entry } from '../../../config/config.ts';
import { descriptorOrPath } from '../../../io/input.ts';
import { isSameDestination, isSameFile } from '../../../io/output.ts';
import type { Key } from '../../../keys/model.ts';
import type { Certificate } from '../../../x509/certificate.ts';
import {
  checkProfile,
  copyExtensions,
  issueCertificate,
  makeRequest,
  randomSerial,
  validFor,
  type Issuer,
  type Profile,
} from '../../../x509/issuing/issue.ts';
import { isKeyOf, signRequest } from '../../../x509/issuing/sign.ts';
import { stringRules } from '../../../x509/names/distinguished-build.ts';
import { encodeRequestBody, requestedExtensions, type Request } from '../../../x509/request.ts';
import { encodeSigned } from '../../../x509/signed.ts';
import type { Context } from '../../command.ts';
import { announceConfig, loadConfig, parseConfigText } from '../../steps/certificates/config.ts';
import { loadExactRequest } from '../../steps/certificates/exact.ts';
import {
  loadIssuer,
  parseCopyMode,
  parseDays,
  parseSerial,
  requireSelfSignature,
  signerOf,
  subjectOf,
} from '../../steps/certificates/issuing.ts';
import { loadRequest } from '../../steps/certificates/load.ts';
import { keep } from '../../steps/inputs.ts';
import { loadKey } from '../../steps/load.ts';
import { Passphrases } from '../../steps/passphrases.ts';
import { Output } from '../../steps/save.ts';
import { byteText } from '../../steps/values.ts';
import type { ReqOptions } from './flags.ts';
import { planKey } from './new-key.ts';
import { gatherSubject } from './subject.ts';

/** `keyOutput` is there when the key has a file of its own. */
export async function obtain(
  given: ReqOptions,
  output: Output,
  context: Context,
): Promise<{ made: Certificate | Request; keyOutput?: Output }> {
  const isCertificate = (given.x509 ?? given.CA) !== undefined;
  const isNew = (given.new ?? given.newkey ?? given.precert) !== undefined || (isCertificate && given.in === undefined);
  if (!isCertificate && given.days !== undefined)
    context.warn('Ignoring -days without -x509; not generating a certificate');
  if (given.verbose) announceConfig(given.config, context);

  const config = loadConfig(given.config, context);
  const setting = (name: string): string | undefined => config.get(byteText(given.section ?? 'req', context), name);
  const options = { digest: setting('default_md'), ...given };
  const rules = stringRules(options.utf8 ?? setting('utf8') === 'yes', setting('string_mask'));
  const passphrases = new Passphrases(options, context).orElse(setting('input_password'), setting('output_password'));
  const named = options.subj === undefined ? undefined : subjectOf(options.subj, rules, 'req', context, config);
  const loaded =
    options.key === undefined
      ? undefined
      : await loadKey({ ...options, in: options.key, inform: options.keyform }, 'private', passphrases, context);
  if (loaded && !isSameFile(options.keyout ?? '', descriptorOrPath(options.key, context))) keep(options.key, context);

  const keyPath =
    isNew && !loaded ? (options.keyout ?? fromByteText(setting('default_keyfile') ?? '-')) : loaded && options.keyout;
  const sharesFile = keyPath !== undefined && isSameDestination(keyPath, options.out, context);
  const keyOutput = keyPath === undefined || sharesFile ? undefined : new Output({ out: keyPath }, context);
  const isClear = options.noenc ?? options.nodes ?? (setting('encrypt_rsa_key') ?? setting('encrypt_key')) === 'no';
  const settleOutputs = async (): Promise<void> => {
    for (const each of [output, keyOutput]) await each?.requireOwnFile();
    if (keyPath === undefined) return;
    if (options.verbose) context.notify(`Writing private key to ${keyPath === '-' ? 'stdout' : quoted(keyPath)}`);
    if (!isClear) await passphrases.output();
    context.notify('-----');
  };
  const saveKey = async (key: Key | undefined): Promise<void> => {
    const style = { structure: 'pkcs8', format: 'PEM', cipher: isClear ? undefined : 'aes256' } as const;
    if (key && keyPath !== undefined) await (keyOutput ?? output).addKey(key, style, passphrases);
  };
  if (!isNew && !isCertificate) {
    await settleOutputs();
    await saveKey(loaded);
    const decidesTrust = options.verify ?? (named && loaded);
    const request = await (decidesTrust ? loadExactRequest : loadRequest)(options, passphrases, context);
    return { made: renamed(request, named, loaded, options, context), keyOutput };
  }

  const section = isCertificate ? options.extensions : options.reqexts;
  const profile = {
    ...profileOf(
      config,
      section === undefined
        ? setting(isCertificate ? 'x509_extensions' : 'req_extensions')
        : byteText(section, context),
      options,
      context,
    ),
    stringMask: setting('string_mask'),
  };
  const certify = isCertificate
    ? certifier(options, profile, await loadIssuer(options, passphrases, context), context)
    : undefined;
  if (!isNew && certify) {
    await settleOutputs();
    await saveKey(loaded);
    return { made: certify(await loadChecked(options, named, passphrases, context), loaded), keyOutput };
  }

  const makeKey = loaded ? () => Promise.resolve(loaded) : await planKey(options, setting('default_bits'), context);
  await settleOutputs();
  const { subject, attributes } = named
    ? { subject: named, attributes: [] }
    : gatherSubject({ config, setting, rules, isBatch: !!options.batch, wantsAttributes: !isCertificate }, context);

  const key = await makeKey();
  await saveKey(key);
  const draft = { subject, keyInfo: encodeSpki(key), attributes, extensions: [] };
  return {
    made: certify ? certify(draft, key) : makeRequest(draft, profile, signerOf(key, options)),
    keyOutput,
  };
}

function profileOf(
  config: Config,
  section: string | undefined,
  { addext = [], precert }: ReqOptions,
  context: Context,
): Profile {
  const lines = [...addext, ...(precert ? ['ct_precert_poison = critical, NULL'] : [])];
  const parsed = lines.map((line) => parseConfigText({ name: '-addext', text: byteText(line, context) }, context));
  const added = parsed.flatMap((each): Entry[] => {
    const entries = each.section(DEFAULT_SECTION);
    if (entries.length === 0) throw usageError('the value of -addext names no extension', 'write name=value');
    return entries.map((entry) => ({ ...entry, where: '-addext' }));
  });
  const twice = added.find(({ name }, i) => added.findIndex((other) => other.name === name) < i);
  if (twice)
    throw usageError(`-addext gives ${shown(twice.name)} twice`, 'put its values in one, with commas between them');
  // An -addext of several lines may bring the sections that it names.
  const profile = {
    config: parsed.reduce((all, each) => all.with(each), config),
    entries: [...(section === undefined ? [] : config.section(section)), ...added],
  };
  checkProfile(profile);
  return profile;
}

type Applicant = Pick<Certificate, 'subject' | 'keyInfo' | 'extensions'>;

/** Settles the flags of a certificate, and returns the step that makes it. */
function certifier(
  options: ReqOptions,
  profile: Profile,
  ca: Issuer | undefined,
  context: Context,
): (applicant: Applicant, key: Key | undefined) => Certificate {
  const days = parseDays(options.days, 1);
  validFor(days);
  const serial = options.set_serial === undefined ? randomSerial() : parseSerial(options.set_serial);
  return (applicant, key) => {
    const issuer = ca ?? (key && signerOf(key, options));
    if (!issuer) throw usageError('there is no private key to sign with', 'add -key, or -CA and -CAkey');
    if (!ca && !isKeyOf(applicant, issuer.key))
      context.warn('Warning: Signature key and public key of cert do not match');
    return issueCertificate({ ...applicant, serial, ...validFor(days) }, profile, issuer);
  };
}

async function loadChecked(
  options: ReqOptions,
  subject: Name | undefined,
  passphrases: Passphrases,
  context: Context,
): Promise<Applicant> {
  const request = await loadExactRequest(options, passphrases, context);
  requireSelfSignature(request, 'Certificate request self-signature verify failure');
  if (options.copy_extensions === undefined)
    context.warn('Warning: No -copy_extensions given; ignoring any extensions in the request');
  const mode = parseCopyMode(options.copy_extensions);
  return {
    subject: subject ?? request.subject,
    keyInfo: request.keyInfo,
    extensions: mode === 'none' ? [] : copyExtensions([], requestedExtensions(request), mode),
  };
}

/** A request with the subject of -subj. */
function renamed(
  request: Request,
  subject: Name | undefined,
  key: Key | undefined,
  options: ReqOptions,
  context: Context,
): Request {
  if (key && (subject ?? options.verify) && !isKeyOf(request, key))
    throw new TslError(
      'invalid-key',
      'Certificate request self-signature verify failure',
      'the request is for another key than that of -key',
    );
  if (!subject) return request;
  if (key) return signRequest({ ...request, subject }, signerOf(key, options));
  context.warn('warning: the signature does not cover the new subject; -key signs the request again');
  const signedBytes = encodeRequestBody({ ...request, subject });
  return { ...request, subject, signedBytes, bytes: encodeSigned({ ...request, signedBytes }) };
}
