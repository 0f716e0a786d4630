/** `ca` where it issues certificates: their serial numbers, the questions, and their files. */
import { signedHex } from '../../../asn1/text.ts';
import { shown } from '../../../base/display.ts';
import { rowFor } from '../../../ca/index-file.ts';
import { readLine } from '../../../io/input.ts';
import type { Certificate } from '../../../x509/certificate.ts';
import { randomSerial } from '../../../x509/issuing/issue.ts';
import { SLASHES } from '../../../x509/names/distinguished-text.ts';
import { certificateText } from '../../../x509/text/items.ts';
import type { Context } from '../../command.ts';
import { loadExactCertificate, loadExactRequest } from '../../steps/certificates/exact.ts';
import { Output } from '../../steps/save.ts';
import type { Authority } from './authority.ts';
import { certify, type Application } from './certify.ts';
import { detail, type Desk, type Job } from './job.ts';
import { Ledger } from './ledger.ts';
import { settleTerms, type Terms } from './terms.ts';

interface Order {
  readonly application: Application;
  /** Drawn once, so that the user is shown the one that is used. */
  readonly random: bigint;
  /** The serial number that the user was shown. */
  readonly shownSerial?: bigint;
}

interface Signing {
  readonly authority: Authority;
  readonly terms: Terms;
  /** The serial file, if one is kept. */
  readonly counter: string | undefined;
  readonly isRandom: boolean;
}

/** Undefined where there is nothing to sign, and 'cancelled' where the user calls off the run. */
export async function signingJob(
  files: readonly string[],
  authority: Authority,
  context: Context,
): Promise<Job | 'cancelled' | undefined> {
  const signing = { authority, terms: settleTerms(authority, context), ...numberingOf(authority) };
  const all = (await loadApplications(files, authority, context)).map((application) => ({
    application,
    random: randomSerial(),
  }));
  const orders = authority.options.batch ? all : interview(all, signing, context);
  if (orders === 'cancelled') return orders;
  if (orders.length === 0) return undefined;
  // After an interview, all has been said once.
  const voice = authority.options.batch ? context : { ...context, notify: (): void => undefined };
  return {
    changes: [authority.settings.path('database'), ...(signing.counter === undefined ? [] : [signing.counter])],
    farewell: 'Database updated',
    run(desk) {
      const certificates = orders.map((order) => {
        const certificate = propose(order, desk.ledger, signing, voice);
        record(certificate, desk.ledger, signing);
        voice.notify('');
        return certificate;
      });
      context.notify(`Write out database with ${certificates.length} new entries`);
      detail(authority, context, 'writing new certificates');
      for (const certificate of certificates) deliver(certificate, desk, signing, context);
    },
  };
}

/** As in OpenSSL, the setting rand_serial counts whatever its value, and the flag still updates the serial file. */
function numberingOf({ options, settings }: Authority): Pick<Signing, 'counter' | 'isRandom'> {
  if (settings.get('rand_serial') !== undefined) return { counter: undefined, isRandom: true };
  if (options.rand_serial) return { counter: settings.optionalPath('serial'), isRandom: true };
  return { counter: settings.path('serial'), isRandom: false };
}

async function loadApplications(
  files: readonly string[],
  { options: { ss_cert, in: first, inform }, passphrases }: Authority,
  context: Context,
): Promise<Application[]> {
  const applications: Application[] = [];
  if (ss_cert !== undefined) applications.push(await loadExactCertificate({ in: ss_cert }, passphrases, context));
  for (const path of first === undefined ? files : [first, ...files])
    applications.push(await loadExactRequest({ in: path, inform }, passphrases, context));
  return applications;
}

function propose(order: Order, ledger: Ledger, signing: Signing, context: Context): Certificate {
  const { authority, terms, counter, isRandom } = signing;
  const isDrawn = counter === undefined || isRandom || (authority.options.create_serial && !ledger.has(counter));
  const serial = isDrawn ? order.random : ledger.peek(counter);
  if (serial !== (order.shownSerial ?? serial))
    context.warn(`note: another run came first, so the serial number is ${signedHex(serial)}`);
  detail(authority, context, `next serial number is ${signedHex(serial)}`);
  const certificate = certify(order.application, serial, terms, authority, context);
  detail(authority, context, 'The subject name appears to be ok, checking database for clashes');
  ledger.index.requireRoomFor(rowFor(certificate, authority.settings.config.shortName));
  context.notify(`Certificate is to be certified until ${terms.expiryText}`);
  return certificate;
}

function record(certificate: Certificate, ledger: Ledger, { authority, counter }: Signing): void {
  ledger.index.add(rowFor(certificate, authority.settings.config.shortName));
  if (counter !== undefined) ledger.spend(counter, certificate.serial);
}

/** A rehearsal on a copy of the database, which is not locked while the user thinks. Returns what was agreed to. */
function interview(orders: readonly Order[], signing: Signing, context: Context): readonly Order[] | 'cancelled' {
  const ledger = new Ledger(signing.authority.settings, context);
  if (signing.authority.options.updatedb) ledger.index.expire(Date.now());
  const agreed = orders.flatMap((order) => {
    // Even with -quiet, nobody should have to agree to what is not shown.
    const certificate = propose(order, ledger, signing, { ...context, notify: context.warn });
    if (!confirms('Sign the certificate? [y/n]:', 'CERTIFICATE WILL NOT BE CERTIFIED', context)) return [];
    record(certificate, ledger, signing);
    context.warn('');
    return { ...order, shownSerial: certificate.serial };
  });
  const question = `\n${agreed.length} out of ${orders.length} certificate requests certified, commit? [y/n]`;
  return agreed.length === 0 || confirms(question, 'CERTIFICATION CANCELED', context) ? agreed : 'cancelled';
}

function confirms(question: string, refusal: string, context: Context): boolean {
  context.stderr.write(Buffer.from(question));
  const answer = readLine(context.stdin);
  if (/^y/i.test(answer ?? '')) return true;
  context.warn(answer === undefined ? `${refusal}: I/O error` : refusal);
  return false;
}

function deliver(certificate: Certificate, desk: Desk, { authority, terms }: Signing, context: Context): void {
  const path = `${terms.folder}/${signedHex(certificate.serial)}.pem`;
  detail(authority, context, `writing ${shown(path)}`);
  const copy = new Output({ out: path }, context);
  desk.copies.push(copy);
  const text = authority.options.notext ? '' : certificateText(certificate, { names: SLASHES });
  for (const output of [copy, desk.output()]) {
    output.addQuotedText(text);
    output.addItem('certificate', 'CERTIFICATE', certificate.bytes);
  }
}
