/** `ca` where it only reads or marks the index: -status, -updatedb, -revoke and -valid. */
import { shown } from '../../../base/display.ts';
import { usageError } from '../../../base/errors.ts';
import { rowFor, STATUS_NAMES, type Index, type Row } from '../../../ca/index-file.ts';
import { parseCause, revocationField, type Cause } from '../../../ca/revocation.ts';
import { timeAt } from '../../../x509/time.ts';
import type { Context } from '../../command.ts';
import { loadExactCertificate } from '../../steps/certificates/exact.ts';
import type { Authority } from './authority.ts';
import type { CaOptions } from './flags.ts';
import { detail, type Job } from './job.ts';
import { Ledger } from './ledger.ts';
import type { CaSettings } from './settings.ts';

/** OpenSSL says it on standard error, and exits 1 whatever the answer is. */
export function reportStatus(given: string, settings: CaSettings, context: Context): number {
  const serial = (given.length % 2 === 0 ? given : `0${given}`).toUpperCase();
  const row = new Ledger(settings, context).index.find(serial);
  if (row) context.warn(`${serial}=${STATUS_NAMES[row.status]} (${row.status})`);
  else {
    context.warn(`Serial ${shown(serial)} not present in db.`);
    context.warn(`Error verifying serial ${shown(given)}!`);
  }
  return 1;
}

export function expiryJob(authority: Authority, context: Context): Job {
  const path = authority.settings.path('database');
  return {
    changes: [path],
    run({ ledger }) {
      detail(authority, context, `Updating ${shown(path)} ...`);
      const expired = ledger.index.expire(Date.now());
      for (const { serial } of expired) context.notify(`${serial}=Expired`);
      const count = expired.length;
      detail(
        authority,
        context,
        count ? `Done. ${count} entries marked as expired` : 'No entries found to mark expired',
      );
    },
  };
}

/** For -revoke or -valid, whose certificate is at `path`. */
export async function entryJob(path: string, authority: Authority, context: Context): Promise<Job> {
  const { options, settings, passphrases } = authority;
  const cause = causeOf(options);
  const row = rowFor(await loadExactCertificate({ in: path }, passphrases, context), settings.config.shortName);
  return {
    changes: [settings.path('database')],
    farewell: 'Database updated',
    run({ ledger: { index } }) {
      const isKnown = isIn(index, row);
      if (!isKnown) context.notify(`Adding Entry with serial number ${row.serial} to DB for ${row.subject}`);
      if (options.revoke !== undefined) {
        index.revoke(row, revocationField(timeAt(Date.now()), cause));
        context.notify(`Revoking Certificate ${row.serial}.`);
      } else if (isKnown) throw usageError(`ERROR:Already present, serial number ${row.serial}`);
      else index.add(row);
    },
  };
}

/** It throws where the index has the serial number for someone else. */
function isIn(index: Index, { serial, subject }: Row): boolean {
  const known = index.find(serial);
  if (!known || known.subject === subject) return known !== undefined;
  const hint = `the index has serial number ${serial} for ${known.subject}`;
  throw usageError(`ERROR:name does not match ${subject}`, hint);
}

function causeOf({ crl_reason, crl_hold, crl_compromise, crl_CA_compromise }: CaOptions): Cause | undefined {
  if (crl_hold !== undefined) return parseCause('holdInstruction', crl_hold);
  if (crl_compromise !== undefined) return parseCause('keyTime', crl_compromise);
  if (crl_CA_compromise !== undefined) return parseCause('CAkeyTime', crl_CA_compromise);
  return crl_reason === undefined ? undefined : parseCause(crl_reason);
}
