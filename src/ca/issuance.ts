/** Giving a certificate its serial number, and recording it in the database. */
import { signedHex } from '../asn1/text.ts';
import type { Certificate } from '../x509/certificate.ts';
import { certify, type Application } from './certify.ts';
import { Database } from './database.ts';
import { rowFor } from './index-file.ts';
import type { CaLog } from './log.ts';
import { CaSettings } from './settings.ts';
import type { Terms } from './terms.ts';

/** An Issuance issues certificates on one set of terms. Only its method `record` changes the database. */
export class Issuance {
  /** The path of the serial file is optional, since a CA may use random numbers. */
  readonly counter: string | undefined;
  /** With 'at first', only a CA whose serial file does not exist yet starts at a random number. */
  readonly #isRandom: boolean | 'at first';
  readonly #settings: CaSettings;
  readonly #terms: Terms;

  /**
   * As in OpenSSL, the setting rand_serial applies whatever its value, and random numbers that are chosen through
   * `isRandom` still update the serial file.
   */
  constructor(settings: CaSettings, terms: Terms, isRandom: boolean | 'at first') {
    if (settings.get('rand_serial') === undefined)
      this.counter = isRandom === true ? settings.optionalPath('serial') : settings.path('serial');
    this.#isRandom = isRandom;
    this.#settings = settings;
    this.#terms = terms;
  }

  /** Returns the serial number of the next certificate, which is `random` unless it comes from the serial file. */
  nextSerial(database: Database, random: bigint): bigint {
    const { counter } = this;
    const usesRandom =
      counter === undefined || (this.#isRandom === 'at first' ? !database.hasCounter(counter) : this.#isRandom);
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
    if (this.counter !== undefined) database.useNumber(this.counter, certificate.serial);
  }
}
