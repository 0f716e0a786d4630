/**
 * OpenSSL's index.txt: a line for each certificate, with six fields between tabs.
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

/** The fields as they are written, so that a line which does not change keeps its bytes. */
export interface IndexRow {
  status: keyof typeof STATUS_NAMES;
  readonly expiry: string;
  revocation: string;
  readonly serial: string;
  readonly file: string;
  readonly subject: string;
}

/** The serial number stands in for an empty subject, which is thereby always unique. */
export function rowFor(
  { serial, subject, notAfter }: Pick<CertificateBody, 'serial' | 'subject' | 'notAfter'>,
  nameOf: (oid: string) => string,
): IndexRow {
  const [hex, expiry] = [signedHex(serial), parseIndexTime(notAfter.text).text];
  const name = slashedName(subject, nameOf) || hex;
  return { status: 'V', expiry, revocation: '', serial: hex, file: 'unknown', subject: name };
}

const isStatus = (text: string): text is IndexRow['status'] => Object.hasOwn(STATUS_NAMES, text);
const fault = (message: string, hint?: string): TslError => new TslError('damaged', message, hint);
const serialKey = (serial: string): string => serial.replace(/^(-?)0+/, '$1').toUpperCase();

function parseRow(line: ByteString): IndexRow {
  const fields = line.split(/(?<!\\)\t/, 7);
  if (fields.length !== 6) throw fault('it does not have six fields', 'they stand between tabs, not spaces');
  const [status = NO_BYTES, expiry = '', revocation = '', serial = NO_BYTES, file = '', subject = ''] = fields;
  if (!isStatus(status)) throw fault(`the status ${quotedBytes(status)} is none of V, R, E and S`);
  parseIndexTime(expiry);
  if (status === 'R') parseRevocation(revocation);
  else if (revocation) throw fault('it has a revocation date, and is not marked R');
  if (!/^-?[0-9a-f]+$/i.test(serial) || serial.replace('-', '').length % 2 !== 0)
    throw fault(`the serial number ${quotedBytes(serial)} is not an even number of hex digits`);
  return { status, expiry, revocation, serial, file, subject };
}

function rowText({ status, expiry, revocation, serial, file, subject }: IndexRow): string {
  return `${status}\t${expiry}\t${revocation}\t${serial}\t${file}\t${subject}\n`;
}

export class Index {
  /** Whether a subject may have only one valid certificate. */
  readonly hasUniqueSubjects: boolean;
  /** In the order of the file. */
  readonly #bySerial = new Map<string, IndexRow>();
  readonly #validBySubject = new Map<string, IndexRow>();
  #isChanged = false;

  /** `name` is for messages, with its quotes. */
  constructor({ name, text }: { readonly name: string; readonly text: ByteString }, hasUniqueSubjects: boolean) {
    this.hasUniqueSubjects = hasUniqueSubjects;
    for (let start = 0, number = 1; start < text.length; number++) {
      const end = text.indexOf('\n', start) + 1 || text.length;
      const line = text.slice(start, end).replace(/\r?\n$/, '');
      start = end;
      if (line === '' || line.startsWith('#')) continue;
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

  /** Scripts match the first words. */
  requireRoomFor({ status, serial, subject }: IndexRow): void {
    const namesake = status === 'V' ? this.#validBySubject.get(subject) : undefined;
    if (namesake)
      throw usageError(
        `ERROR:There is already a certificate for ${subject}`,
        `revoke that one, whose serial number is ${namesake.serial}, or put unique_subject = no in the index's .attr file`,
      );
    const earlier = this.find(serial);
    if (earlier)
      throw fault(
        `ERROR:Serial number ${serial} has already been issued, to ${earlier.subject}`,
        'the serial file must hold a number above those in the index',
      );
  }

  add(row: IndexRow): void {
    this.requireRoomFor(row);
    this.#bySerial.set(serialKey(row.serial), row);
    if (this.hasUniqueSubjects && row.status === 'V') this.#validBySubject.set(row.subject, row);
    this.#isChanged = true;
  }

  /** A certificate that the index lacks is added to it. */
  revoke(certificate: IndexRow, revocation: string): void {
    const row = this.#bySerial.get(serialKey(certificate.serial));
    if (!row) this.add({ ...certificate, status: 'R', revocation });
    else if (row.status === 'R') throw usageError(`ERROR:Already revoked, serial number ${row.serial}`);
    else this.#retire(row, 'R', revocation);
  }

  /** Marks the valid certificates whose time has come, and returns them. */
  expire(now: number): readonly Readonly<IndexRow>[] {
    const expired = this.rows.filter(
      ({ status, expiry }) => status === 'V' && (instantOf(parseIndexTime(expiry)) ?? Infinity) <= now,
    );
    for (const row of expired) this.#retire(row, 'E', '');
    return expired;
  }

  #retire(row: IndexRow, status: 'R' | 'E', revocation: string): void {
    if (row.status === 'V') this.#validBySubject.delete(row.subject);
    [row.status, row.revocation, this.#isChanged] = [status, revocation, true];
  }

  text(): ByteString {
    return asByteString(this.rows.map(rowText).join(''));
  }
}
