/** Giving a certificate its serial number, and recording it in the database. */
import { signedHex } from '../asn1/text.ts';
import type { Certificate } from '../x509/certificate.ts';
import { certify, type Application } from './certify.ts';
import { Database } from './database.ts';
import { rowFor } from './index-file.ts';
import type { CaLog } from './log.ts';
import { CaSettings } from './settings.ts';
import type { Terms } from './terms.ts';

/** A Numbering says how a CA chooses serial numbers. */
export interface Numbering {
  /** The path of the serial file is optional, since a CA may use random numbers. */
  readonly counter: string | undefined;
  /** With 'at first', only a CA whose serial file does not exist yet starts at a random number. */
  readonly isRandom: boolean | 'at first';
}

/**
 * Returns how the CA chooses serial numbers. As in OpenSSL, the setting rand_serial applies whatever its value, and
 * random numbers that are chosen through `isRandom` still update the serial file.
 */
export function numberingOf(settings: CaSettings, isRandom: Numbering['isRandom']): Numbering {
  if (settings.get('rand_serial') !== undefined) return { counter: undefined, isRandom: true };
  return { counter: isRandom === true ? settings.optionalPath('serial') : settings.path('serial'), isRandom };
}

/** An Issuance issues certificates on one set of terms. Only its method `record` changes the database. */
export class Issuance {
  readonly numbering: Numbering;
  readonly #settings: CaSettings;
  readonly #terms: Terms;

  constructor(settings: CaSettings, terms: Terms, numbering: Numbering) {
    this.#settings = settings;
    this.#terms = terms;
    this.numbering = numbering;
  }

  /** Returns the serial number of the next certificate, which is `random` unless it comes from the serial file. */
  nextSerial(database: Database, random: bigint): bigint {
    const { counter, isRandom } = this.numbering;
    const usesRandom = counter === undefined || (isRandom === 'at first' ? !database.hasCounter(counter) : isRandom);
    return usesRandom ? random : database.nextNumber(counter);
  }

  /** Signs a certificate, and throws if the database has its serial number or its subject already. */
  async propose(application: Application, serial: bigint, database: Database, log: CaLog): Promise<Certificate> {
    log.detail?.(`next serial number is ${signedHex(serial)}`);
    const certificate = await certify(application, serial, this.#terms, log);
    log.detail?.('The subject name appears to be ok, checking database for clashes');
    database.index.requireNoConflict(rowFor(certificate, this.#settings.config.shortName));
    log.notify(`Certificate is to be certified until ${this.#terms.expiryText}`);
    return certificate;
  }

  /** Adds a certificate to the index, and advances the serial file if there is one. */
  record(certificate: Certificate, database: Database): void {
    database.index.add(rowFor(certificate, this.#settings.config.shortName));
    if (this.numbering.counter !== undefined) database.useNumber(this.numbering.counter, certificate.serial);
  }
}
