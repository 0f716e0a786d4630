/** The modes of `ca` that work on the entries of the index: -status, -updatedb, -revoke, -valid and -gencrl. */
import { shown } from '../../../base/display.ts';
import { parseCount } from '../../../base/values.ts';
import { prepareCrl } from '../../../ca/crl.ts';
import { rowFor, STATUS_NAMES } from '../../../ca/index-file.ts';
import { markExpired, markRevoked, markValid } from '../../../ca/marking.ts';
import { parseCause, type RevocationCause } from '../../../ca/revocation.ts';
import { CaSettings } from '../../../ca/settings.ts';
import type { Certificate } from '../../../x509/certificate.ts';
import type { Context } from '../../command.ts';
import { loadExactCertificate } from '../../steps/certificates/exact.ts';
import { optionalArgumentBytes } from '../../steps/values.ts';
import type { CaOptions } from './flags.ts';
import { loadDatabase, type CaRun } from './load.ts';
import type { TransactionStep } from './transaction.ts';

/** Answers -status. As in OpenSSL, the answer goes to standard error, and the exit status is always 1. */
export function reportStatus(given: string, settings: CaSettings, context: Context): number {
  const serial = (given.length % 2 === 0 ? given : `0${given}`).toUpperCase();
  const row = loadDatabase(settings, context).index.find(serial);
  if (row) context.warn(`${serial}=${STATUS_NAMES[row.status]} (${row.status})`);
  else {
    context.warn(`Serial ${shown(serial)} not present in db.`);
    context.warn(`Error verifying serial ${shown(given)}!`);
  }
  return 1;
}

/** Returns the step for -updatedb, which marks expired certificates in the index. */
export function expiryStep({ authority, log }: CaRun): TransactionStep {
  const path = authority.settings.path('database');
  return {
    changes: [path],
    apply({ database }) {
      log.detail?.(`Updating ${shown(path)} ...`);
      markExpired(database.index, log);
    },
  };
}

/** Returns the step for -revoke or -valid, which marks the certificate at `path` in the index. */
export async function markingStep(path: string, run: CaRun): Promise<TransactionStep> {
  const { options, context, passphrases, authority, log } = run;
  const cause = causeOf(options);
  const certificate = await loadExactCertificate({ in: path }, context, passphrases);
  const row = rowFor(certificate, authority.settings.config.shortName);
  return {
    changes: [authority.settings.path('database')],
    successMessage: 'Database updated',
    apply({ database }) {
      if (options.revoke === undefined) markValid(database.index, row, log);
      else markRevoked(database.index, row, cause, log);
    },
  };
}

function causeOf({ crl_reason, crl_hold, crl_compromise, crl_CA_compromise }: CaOptions): RevocationCause | undefined {
  if (crl_hold !== undefined) return parseCause('holdInstruction', crl_hold);
  if (crl_compromise !== undefined) return parseCause('keyTime', crl_compromise);
  if (crl_CA_compromise !== undefined) return parseCause('CAkeyTime', crl_CA_compromise);
  return crl_reason === undefined ? undefined : parseCause(crl_reason);
}

/** Returns the step for -gencrl, which issues a CRL from the index. `certificate` is the CA's own. */
export function crlStep(certificate: Certificate, { options, context, authority, log }: CaRun): TransactionStep {
  const issueCrl = prepareCrl(authority, certificate, {
    extensions: optionalArgumentBytes(options.crlexts, context),
    thisUpdate: options.crl_lastupdate,
    nextUpdate: options.crl_nextupdate,
    secondsUntilNext: secondsUntilNext(options),
  });
  const counter = authority.settings.optionalPath('crlnumber');
  return {
    changes: counter === undefined ? [] : [counter],
    async apply({ database, output }) {
      const { bytes } = await issueCrl(database, log);
      output().addItem('crl', 'X509 CRL', bytes);
    },
  };
}

/** Adds up -crldays, -crlhours and -crlsec. If any of them is given, the total overrides the CA's configuration. */
function secondsUntilNext(options: CaOptions): number | undefined {
  const given = (['crldays', 'crlhours', 'crlsec'] as const).map((flag) => parseCount(options[flag], `-${flag}`));
  const [days = 0, hours = 0, seconds = 0] = given;
  return given.some(Boolean) ? (24 * days + hours) * 3600 + seconds : undefined;
}
