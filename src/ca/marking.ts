/** Changing what the index says of certificates that exist already. */
import { usageError } from '../base/errors.ts';
import { timeAt } from '../x509/time.ts';
import { Index, type IndexRow } from './index-file.ts';
import type { CaLog } from './log.ts';
import { revocationField, type RevocationCause } from './revocation.ts';

/** Marks the certificates that have expired by now. */
export function markExpired(index: Index, log: CaLog): void {
  const expired = index.expire(Date.now());
  for (const { serial } of expired) log.notify(`${serial}=Expired`);
  const count = expired.length;
  log.detail?.(count ? `Done. ${count} entries marked as expired` : 'No entries found to mark expired');
}

/** Marks a certificate as revoked from now, and adds it to the index if it is missing. */
export function markRevoked(index: Index, row: IndexRow, cause: RevocationCause | undefined, log: CaLog): void {
  if (!isInIndex(index, row)) logAddition(row, log);
  index.revoke(row, revocationField(timeAt(Date.now()), cause));
  log.notify(`Revoking Certificate ${row.serial}.`);
}

/** Adds a certificate to the index as valid, and throws if it is already there. */
export function markValid(index: Index, row: IndexRow, log: CaLog): void {
  if (isInIndex(index, row)) throw usageError(`ERROR:Already present, serial number ${row.serial}`);
  logAddition(row, log);
  index.add(row);
}

function logAddition({ serial, subject }: IndexRow, log: CaLog): void {
  log.notify(`Adding Entry with serial number ${serial} to DB for ${subject}`);
}

/** Reports whether the index has this certificate, and throws if its serial number belongs to another subject. */
function isInIndex(index: Index, { serial, subject }: IndexRow): boolean {
  const known = index.find(serial);
  if (!known || known.subject === subject) return known !== undefined;
  const hint = `the index has serial number ${serial} for ${known.subject}`;
  throw usageError(`ERROR:name does not match ${subject}`, hint);
}
