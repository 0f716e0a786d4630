/**
 * OpenSSL's index.txt has a line for each certificate, with six tab-separated fields:
 *
 *     STATUS  EXPIRY  REVOCATION  SERIAL  FILE  SUBJECT
 */
import { mapList, type List } from '../asn1/schema.ts';
import { signedHex } from '../asn1/text.ts';
import { asByteString, type ByteString } from '../base/byte-string.ts';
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
  readonly status: keyof typeof STATUS_NAMES;
  readonly expiry: string;
  readonly revocation: string;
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

/** Splits a line at each tab that no backslash escapes. A seventh field, which is one too many, takes all the rest. */
function splitFields(line: string): string[] {
  const fields: string[] = [];
  let start = 0;
  for (let tab = line.indexOf('\t'); tab >= 0 && fields.length < 6; tab = line.indexOf('\t', tab + 1)) {
    if (line.charAt(tab - 1) === '\\') continue;
    fields.push(line.slice(start, tab));
    start = tab + 1;
  }
  fields.push(line.slice(start));
  return fields;
}

const isStatus = (text: string): text is IndexRow['status'] => Object.hasOwn(STATUS_NAMES, text);
const damagedError = (message: string, hint?: string): TslError => new TslError('damaged', message, hint);

/** Returns a serial number without leading zeros and in upper case, as most already are. */
const serialKey = (serial: string): string =>
  /^-?0|[^-\dA-F]/.test(serial) ? serial.replace(/^(-?)0+/, '$1').toUpperCase() : serial;

/** Orders two results of serialKey by the numbers that they stand for. */
function compareSerials(a: string, b: string): number {
  const isNegative = a.startsWith('-');
  if (isNegative !== b.startsWith('-')) return isNegative ? -1 : 1;
  const byMagnitude = a.length - b.length || (a < b ? -1 : 1);
  return isNegative ? -byMagnitude : byMagnitude;
}

/** Returns the positions of the serial numbers, from the least number to the greatest. */
function numericOrder(serials: readonly string[]): number[] {
  // Comparing digits is slow, so it is left for the numbers that round to the same floating-point value.
  const rounded = serials.map((serial) => parseInt(serial, 16));
  return serials
    .map((_, position) => position)
    .sort((a, b) => (rounded[a] ?? 0) - (rounded[b] ?? 0) || compareSerials(serials[a] ?? '', serials[b] ?? ''));
}

/** Splits a line into a row, and checks only the number of fields and the status. */
function splitRow(line: string): IndexRow {
  const fields = splitFields(line);
  if (fields.length > 6 && splitFields(line.trimEnd()).length <= 6)
    throw damagedError('it has a trailing tab, which starts a seventh field', 'remove that tab');
  if (fields.length !== 6) throw damagedError('it does not have six fields', 'they stand between tabs, not spaces');
  const [status = '', expiry = '', revocation = '', serial = '', file = '', subject = ''] = fields;
  if (!isStatus(status)) throw damagedError(`the status ${quotedBytes(asByteString(status))} is none of V, R, E and S`);
  return { status, expiry, revocation, serial, file, subject };
}

function checkFields({ status, expiry, revocation, serial }: IndexRow): void {
  parseIndexTime(expiry);
  if (status === 'R') parseRevocation(revocation);
  else if (revocation) throw damagedError('it has a revocation date, and is not marked R');
  if (!/^-?[0-9a-f]+$/i.test(serial) || serial.replace('-', '').length % 2 !== 0)
    throw damagedError(`the serial number ${quotedBytes(asByteString(serial))} is not an even number of hex digits`);
}

function lineOf({ status, expiry, revocation, serial, file, subject }: IndexRow): string {
  return `${status}\t${expiry}\t${revocation}\t${serial}\t${file}\t${subject}`;
}

/** An Index is an index.txt in memory, with lookup by serial number. */
export class Index {
  /** If subjects are unique, each may have only one valid certificate. */
  readonly hasUniqueSubjects: boolean;
  /** The lines are in the order of the file. They are split again on use, since rows take several times the memory. */
  readonly #linesBySerial = new Map<string, string>();
  readonly #validSerialBySubject = new Map<string, string>();
  #isChanged = false;

  /** Parses an index. `name` is the file's name for messages, already quoted. */
  constructor({ name, text }: { readonly name: string; readonly text: ByteString }, hasUniqueSubjects: boolean) {
    this.hasUniqueSubjects = hasUniqueSubjects;
    for (let start = 0, number = 1; start < text.length; number++) {
      const newline = text.indexOf('\n', start);
      const line = text.slice(start, newline < 0 ? undefined : text[newline - 1] === '\r' ? newline - 1 : newline);
      start = newline + 1 || text.length;
      if (/^[ \t]*$/.test(line) || line.startsWith('#')) continue;
      withLocation({ where: `line ${number} of ${name}` }, () => {
        const row = splitRow(line);
        checkFields(row);
        this.#insert(row, line);
      });
    }
  }

  get isChanged(): boolean {
    return this.#isChanged;
  }

  get size(): number {
    return this.#linesBySerial.size;
  }

  find(serial: string): IndexRow | undefined {
    const line = this.#linesBySerial.get(serialKey(serial));
    return line === undefined ? undefined : splitRow(line);
  }

  /** Lists the revoked certificates in the order of their serial numbers. Each row is made when it is reached. */
  revoked(): List<IndexRow> {
    const serials: string[] = [];
    const lines: string[] = [];
    this.#linesBySerial.forEach((line, serial) => {
      if (!line.startsWith('R')) return;
      serials.push(serial);
      lines.push(line);
    });
    return mapList(numericOrder(serials), (position) => splitRow(lines[position] ?? ''));
  }

  /**
   * Throws if the row's serial number is taken, or its subject is and must be unique. Scripts match the first words of
   * these messages.
   */
  requireNoConflict({ status, serial, subject }: IndexRow): void {
    const sameSubject = status === 'V' ? this.#validSerialBySubject.get(subject) : undefined;
    if (sameSubject)
      throw usageError(
        `ERROR:There is already a certificate for ${subject}`,
        `revoke that one, whose serial number is ${sameSubject}, or put unique_subject = no in the index's .attr file`,
      );
    const earlier = this.find(serial);
    if (earlier)
      throw damagedError(
        `ERROR:Serial number ${serial} has already been issued, to ${earlier.subject}`,
        'the serial file must hold a number above those in the index',
      );
  }

  add(row: IndexRow): void {
    this.#insert(row, lineOf(row));
    this.#isChanged = true;
  }

  #insert(row: IndexRow, line: string): void {
    this.requireNoConflict(row);
    this.#linesBySerial.set(serialKey(row.serial), line);
    if (this.hasUniqueSubjects && row.status === 'V') this.#validSerialBySubject.set(row.subject, row.serial);
  }

  /** Marks a certificate as revoked, and adds it to the index if it is missing. */
  revoke(certificate: IndexRow, revocation: string): void {
    const row = this.find(certificate.serial);
    if (!row) this.add({ ...certificate, status: 'R', revocation });
    else if (row.status === 'R') throw usageError(`ERROR:Already revoked, serial number ${row.serial}`);
    else this.#invalidate(row, 'R', revocation);
  }

  /** Marks the valid certificates that have expired by `now`, and returns them. */
  expire(now: number): IndexRow[] {
    const expired = Array.from(this.#linesBySerial.values(), splitRow).filter(
      ({ status, expiry }) => status === 'V' && (instantOf(parseIndexTime(expiry)) ?? Infinity) <= now,
    );
    for (const row of expired) this.#invalidate(row, 'E', '');
    return expired;
  }

  #invalidate(row: IndexRow, status: 'R' | 'E', revocation: string): void {
    if (row.status === 'V') this.#validSerialBySubject.delete(row.subject);
    this.#linesBySerial.set(serialKey(row.serial), lineOf({ ...row, status, revocation }));
    this.#isChanged = true;
  }

  text(): ByteString {
    return asByteString([...this.#linesBySerial.values(), ''].join('\n'));
  }
}
