/**
 * OpenSSL's index.txt has a line for each certificate, with six tab-separated fields:
 *
 *     STATUS  EXPIRY  REVOCATION  SERIAL  FILE  SUBJECT
 */
import { signedHex } from '../asn1/text.ts';
import { asByteString, NO_BYTES, type ByteString } from '../base/byte-string.ts';
import { quotedBytes } from '../base/display.ts';
import { TslError, usageError } from '../base/errors.ts';
import { withLocation } from '../config/config.ts';
import type { CertificateBody } from '../x509/certificate.ts';
import { slashedName } from '../x509/names/distinguished-text.ts';
import { instantOf } from '../x509/time.ts';
import { parseIndexTime, parseRevocation } from './revocation.ts';

export const STATUS_NAMES = { V: 'Valid', R: 'Revoked', E: 'Expired', S: 'Suspended' } as const;

/** An IndexRow holds a line's fields as they are written, so that an unchanged line keeps its exact bytes. */
export interface IndexRow {
  status: keyof typeof STATUS_NAMES;
  readonly expiry: string;
  revocation: string;
  readonly serial: string;
  readonly file: string;
  readonly subject: string;
}

/** Returns the row for a valid certificate. The serial number replaces an empty subject, which makes it unique. */
export function rowFor(
  { serial, subject, notAfter }: Pick<CertificateBody, 'serial' | 'subject' | 'notAfter'>,
  nameOf: (oid: string) => string,
): IndexRow {
  const hex = signedHex(serial);
  const expiry = parseIndexTime(notAfter.text).text;
  const name = slashedName(subject, nameOf) || hex;
  return { status: 'V', expiry, revocation: '', serial: hex, file: 'unknown', subject: name };
}

/** A tab separates two fields, unless a backslash escapes it. */
const SEPARATOR = /(?<!\\)\t/;

const isStatus = (text: string): text is IndexRow['status'] => Object.hasOwn(STATUS_NAMES, text);
const damagedError = (message: string, hint?: string): TslError => new TslError('damaged', message, hint);
const serialKey = (serial: string): string => serial.replace(/^(-?)0+/, '$1').toUpperCase();

function parseRow(line: ByteString): IndexRow {
  const fields = line.split(SEPARATOR, 7);
  if (fields.length > 6 && line.trimEnd().split(SEPARATOR, 7).length <= 6)
    throw damagedError('it has a trailing tab, which starts a seventh field', 'remove that tab');
  if (fields.length !== 6) throw damagedError('it does not have six fields', 'they stand between tabs, not spaces');
  const [status = NO_BYTES, expiry = '', revocation = '', serial = NO_BYTES, file = '', subject = ''] = fields;
  if (!isStatus(status)) throw damagedError(`the status ${quotedBytes(status)} is none of V, R, E and S`);
  parseIndexTime(expiry);
  if (status === 'R') parseRevocation(revocation);
  else if (revocation) throw damagedError('it has a revocation date, and is not marked R');
  if (!/^-?[0-9a-f]+$/i.test(serial) || serial.replace('-', '').length % 2 !== 0)
    throw damagedError(`the serial number ${quotedBytes(serial)} is not an even number of hex digits`);
  return { status, expiry, revocation, serial, file, subject };
}

function rowText({ status, expiry, revocation, serial, file, subject }: IndexRow): string {
  return `${status}\t${expiry}\t${revocation}\t${serial}\t${file}\t${subject}\n`;
}

/** An Index is an index.txt in memory, with lookup by serial number. */
export class Index {
  /** If subjects are unique, each may have only one valid certificate. */
  readonly hasUniqueSubjects: boolean;
  /** The map keeps the rows in the order of the file. */
  readonly #bySerial = new Map<string, IndexRow>();
  readonly #validBySubject = new Map<string, IndexRow>();
  #isChanged = false;

  /** Parses an index. `name` is the file's name for messages, already quoted. */
  constructor({ name, text }: { readonly name: string; readonly text: ByteString }, hasUniqueSubjects: boolean) {
    this.hasUniqueSubjects = hasUniqueSubjects;
    for (let start = 0, number = 1; start < text.length; number++) {
      const end = text.indexOf('\n', start) + 1 || text.length;
      const line = text.slice(start, end).replace(/\r?\n$/, '');
      start = end;
      if (/^[ \t]*$/.test(line) || line.startsWith('#')) continue;
      withLocation({ where: `line ${number} of ${name}` }, () => {
        this.add(parseRow(line));
      });
    }
    this.#isChanged = false;
  }

  get isChanged(): boolean {
    return this.#isChanged;
  }

  get rows(): readonly Readonly<IndexRow>[] {
    return [...this.#bySerial.values()];
  }

  find(serial: string): Readonly<IndexRow> | undefined {
    return this.#bySerial.get(serialKey(serial));
  }

  /**
   * Throws if the row's serial number is taken, or its subject is and must be unique. Scripts match the first words of
   * these messages.
   */
  requireNoConflict({ status, serial, subject }: IndexRow): void {
    const sameSubject = status === 'V' ? this.#validBySubject.get(subject) : undefined;
    if (sameSubject)
      throw usageError(
        `ERROR:There is already a certificate for ${subject}`,
        `revoke that one, whose serial number is ${sameSubject.serial}, or put unique_subject = no in the index's .attr file`,
      );
    const earlier = this.find(serial);
    if (earlier)
      throw damagedError(
        `ERROR:Serial number ${serial} has already been issued, to ${earlier.subject}`,
        'the serial file must hold a number above those in the index',
      );
  }

  add(row: IndexRow): void {
    this.requireNoConflict(row);
    this.#bySerial.set(serialKey(row.serial), row);
    if (this.hasUniqueSubjects && row.status === 'V') this.#validBySubject.set(row.subject, row);
    this.#isChanged = true;
  }

  /** Marks a certificate as revoked, and adds it to the index if it is missing. */
  revoke(certificate: IndexRow, revocation: string): void {
    const row = this.#bySerial.get(serialKey(certificate.serial));
    if (!row) this.add({ ...certificate, status: 'R', revocation });
    else if (row.status === 'R') throw usageError(`ERROR:Already revoked, serial number ${row.serial}`);
    else this.#invalidate(row, 'R', revocation);
  }

  /** Marks the valid certificates that have expired by `now`, and returns them. */
  expire(now: number): readonly Readonly<IndexRow>[] {
    const expired = this.rows.filter(
      ({ status, expiry }) => status === 'V' && (instantOf(parseIndexTime(expiry)) ?? Infinity) <= now,
    );
    for (const row of expired) this.#invalidate(row, 'E', '');
    return expired;
  }

  #invalidate(row: IndexRow, status: 'R' | 'E', revocation: string): void {
    if (row.status === 'V') this.#validBySubject.delete(row.subject);
    [row.status, row.revocation, this.#isChanged] = [status, revocation, true];
  }

  text(): ByteString {
    return asByteString(this.rows.map(rowText).join(''));
  }
}
