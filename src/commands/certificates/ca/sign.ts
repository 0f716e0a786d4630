/** Issuing certificates with `ca`: the inputs, the questions that the user is asked, and the files that are written. */
import { statSync } from 'node:fs';
import { signedHex } from '../../../asn1/text.ts';
import { bestEffort } from '../../../base/best-effort.ts';
import { NO_BYTES } from '../../../base/byte-string.ts';
import { quoted, shown } from '../../../base/display.ts';
import { TslError } from '../../../base/errors.ts';
import { parseCount } from '../../../base/values.ts';
import type { Application } from '../../../ca/certify.ts';
import { Issuance } from '../../../ca/issuance.ts';
import { issuingTerms, type IssuingChoices } from '../../../ca/terms.ts';
import { readLine } from '../../../io/input.ts';
import type { Certificate } from '../../../x509/certificate.ts';
import { randomSerial } from '../../../x509/issuing/issue.ts';
import { SLASHES } from '../../../x509/names/distinguished-text.ts';
import { certificateText } from '../../../x509/text/items.ts';
import type { Context } from '../../command.ts';
import { loadConfig } from '../../steps/certificates/config.ts';
import { loadExactCertificate, loadExactRequest } from '../../steps/certificates/exact.ts';
import { subjectWarner, warnOfUnicodeHosts } from '../../steps/certificates/issuing.ts';
import { dateStyle } from '../../steps/certificates/print.ts';
import { compatOf } from '../../steps/compat.ts';
import { Output } from '../../steps/save.ts';
import { optionalArgumentBytes } from '../../steps/values.ts';
import { loadDatabase, logTo, type CaRun } from './load.ts';
import type { Transaction, TransactionStep } from './transaction.ts';

interface PendingCertificate {
  readonly application: Application;
  /** The random serial number is generated only once, so that the user is shown the number that is used. */
  readonly randomSerial: bigint;
  /** The user saw this serial number when confirming the certificate. */
  readonly shownSerial?: bigint;
}

/**
 * Returns the step that signs the requests. The result is undefined if there is nothing to sign, and 'cancelled' if the
 * user cancels the run.
 */
export async function signingStep(
  files: readonly string[],
  run: CaRun,
): Promise<TransactionStep | 'cancelled' | undefined> {
  const { options, context, authority, log } = run;
  const { settings } = authority;
  const terms = issuingTerms(authority, choicesOf(run), log, subjectWarner('ca', context));
  const folder = requireFolder(options.outdir ?? settings.path('new_certs_dir'));
  const isRandom = options.rand_serial ?? (options.create_serial ? 'at first' : false);
  const issuance = new Issuance(settings, terms, isRandom);

  const all = (await loadApplications(files, run)).map((application) => ({
    application,
    randomSerial: randomSerial(),
  }));
  const agreed: readonly PendingCertificate[] | 'cancelled' = options.batch ? all : await askUser(all, issuance, run);
  if (agreed === 'cancelled') return agreed;
  if (agreed.length === 0) return undefined;
  // Without -batch, the user has already seen these lines while confirming the certificates.
  const issuingLog = options.batch ? log : { notify: (): void => undefined };
  return {
    changes: [settings.path('database'), ...(issuance.counter === undefined ? [] : [issuance.counter])],
    successMessage: 'Database updated',
    async apply(transaction) {
      const { database } = transaction;
      const certificates: Certificate[] = [];
      for (const pending of agreed) {
        const serial = issuance.nextSerial(database, pending.randomSerial);
        if (serial !== (pending.shownSerial ?? serial))
          context.warn(`note: another run came first, so the serial number is ${signedHex(serial)}`);
        const certificate = await issuance.propose(pending.application, serial, database, issuingLog);
        issuance.record(certificate, database);
        warnOfUnicodeHosts(certificate, context);
        issuingLog.notify('');
        certificates.push(certificate);
      }
      log.notify(`Write out database with ${certificates.length} new entries`);
      log.detail?.('writing new certificates');
      for (const certificate of certificates) addToOutputs(certificate, folder, transaction, run);
    },
  };
}

function choicesOf({ options, context, log }: CaRun): IssuingChoices {
  const { extfile } = options;
  const extensionFile = extfile === undefined ? undefined : loadConfig(extfile, context);
  if (extfile !== undefined) log.detail?.(`Successfully loaded extensions file ${shown(extfile)}`);
  return {
    subject: optionalArgumentBytes(options.subj, context),
    isUtf8: options.utf8,
    policy: optionalArgumentBytes(options.policy, context),
    keepsOrder: options.preserveDN,
    omitsEmail: options.noemailDN,
    extensions: optionalArgumentBytes(options.extensions, context),
    extensionFile,
    startDate: options.startdate ?? options.not_before,
    endDate: options.enddate ?? options.not_after,
    days: parseCount(options.days, '-days'),
    dateStyle: dateStyle(options),
    signsItself: options.selfsign,
    identifierRules: compatOf(context),
  };
}

function requireFolder(path: string): string {
  if (bestEffort(() => statSync(path).isDirectory())) return path;
  const hint = 'a copy of each certificate goes there: make it, or give another with -outdir';
  throw new TslError('io', `${quoted(path)} is not a directory`, hint);
}

async function loadApplications(
  files: readonly string[],
  { options: { ss_cert, in: first, inform }, passphrases, context }: CaRun,
): Promise<Application[]> {
  const applications: Application[] = [];
  if (ss_cert !== undefined) applications.push(await loadExactCertificate({ in: ss_cert }, context, passphrases));
  for (const path of first === undefined ? files : [first, ...files])
    applications.push(await loadExactRequest({ in: path, inform }, context, passphrases));
  return applications;
}

/**
 * Shows each certificate, and returns those that the user confirms. It works on a copy of the database, so it holds no
 * lock while it waits.
 */
async function askUser(
  all: readonly PendingCertificate[],
  issuance: Issuance,
  { options, context, authority }: CaRun,
): Promise<readonly PendingCertificate[] | 'cancelled'> {
  const database = loadDatabase(authority.settings, context);
  if (options.updatedb) database.index.expire(Date.now());
  // The details are shown even with -quiet, because the user has to see a certificate to confirm it.
  const log = logTo(context.warn, options);
  const agreed: PendingCertificate[] = [];
  for (const pending of all) {
    const serial = issuance.nextSerial(database, pending.randomSerial);
    const certificate = await issuance.propose(pending.application, serial, database, log);
    if (!confirms('Sign the certificate? [y/n]:', 'CERTIFICATE WILL NOT BE CERTIFIED', context)) continue;
    issuance.record(certificate, database);
    context.warn('');
    agreed.push({ ...pending, shownSerial: serial });
  }
  const question = `\n${agreed.length} out of ${all.length} certificate requests certified, commit? [y/n]`;
  return agreed.length === 0 || confirms(question, 'CERTIFICATION CANCELED', context) ? agreed : 'cancelled';
}

function confirms(question: string, refusal: string, context: Context): boolean {
  context.stderr.write(Buffer.from(question));
  const answer = readLine(context.stdin);
  if (/^y/i.test(answer ?? '')) return true;
  context.warn(answer === undefined ? `${refusal}: I/O error` : refusal);
  return false;
}

/** Adds a certificate to the output of -out, and a copy to the folder of new certificates. */
function addToOutputs(certificate: Certificate, folder: string, transaction: Transaction, run: CaRun): void {
  const path = `${folder}/${signedHex(certificate.serial)}.pem`;
  run.log.detail?.(`writing ${shown(path)}`);
  const copy = new Output({ out: path }, run.context);
  transaction.copies.push(copy);
  const text = run.options.notext
    ? NO_BYTES
    : certificateText(certificate, { names: SLASHES, layout: compatOf(run.context).textLayout });
  for (const output of [copy, transaction.output()]) {
    output.addUntrustedText(text);
    output.addItem('certificate', 'CERTIFICATE', certificate.bytes);
  }
}
