/** Loading the CA that the flags name: its configuration, its key, its certificate and its database. */
import { existsSync } from 'node:fs';
import { dirname } from 'node:path';
import { quoted } from '../../../base/display.ts';
import { TslError } from '../../../base/errors.ts';
import type { Authority } from '../../../ca/authority.ts';
import { Database } from '../../../ca/database.ts';
import type { CaLog } from '../../../ca/log.ts';
import { CaSettings } from '../../../ca/settings.ts';
import { readRecord } from '../../../io/database.ts';
import { plainText } from '../../../reading/unwrappers/characters.ts';
import type { Certificate } from '../../../x509/certificate.ts';
import { requireMatchingKey } from '../../../x509/issuing/issue.ts';
import type { Context } from '../../command.ts';
import { announceConfig, loadConfig } from '../../steps/certificates/config.ts';
import { loadCounter } from '../../steps/certificates/issuing.ts';
import { loadCertificateAt } from '../../steps/certificates/load.ts';
import { compatOf } from '../../steps/compat.ts';
import { forbidOverwrite } from '../../steps/inputs.ts';
import { loadKeyAt, type Run } from '../../steps/load.ts';
import { Passphrases } from '../../steps/passphrases.ts';
import { optionalArgumentBytes } from '../../steps/values.ts';
import type { CaOptions } from './flags.ts';

/** A CaRun holds the state that all steps of one run of `ca` share. */
export interface CaRun extends Run<CaOptions> {
  readonly authority: Authority;
  readonly log: CaLog;
}

export function loadSettings({ config, name, section }: CaOptions, context: Context): CaSettings {
  announceConfig(config, context);
  return new CaSettings(loadConfig(config, context), optionalArgumentBytes(name ?? section, context));
}

/** Loads the CA's key and, if the run needs it, the CA's certificate. Throws unless the two match. */
export async function startRun(options: CaOptions, settings: CaSettings, context: Context): Promise<CaRun> {
  const passin = options.key === undefined ? options.passin : `pass:${options.key}`;
  const run = { options, context, passphrases: new Passphrases({ passin, keypass: options.keypass }, context) };
  const keyPath = options.keyfile ?? settings.path('private_key');
  const key = await loadKeyAt(keyPath, 'private', run);
  forbidOverwrite(keyPath, context);

  let certificate: Certificate | undefined;
  if (!options.selfsign || options.ss_cert !== undefined || options.gencrl) {
    const path = options.cert ?? settings.path('certificate');
    certificate = await loadCertificateAt(path, run, keyPath);
    forbidOverwrite(path, context);
    requireMatchingKey(certificate, { key });
  }
  const signature = { digest: options.md, sigopt: options.sigopt, pssSaltLength: compatOf(context).pssSaltLength };
  const authority = { settings, key, certificate, signature };
  return { ...run, authority, log: logTo(context.notify, options) };
}

/** Returns a log that passes its lines to `write`, and includes the details only with -verbose. */
export function logTo(write: (line: string) => void, { verbose }: CaOptions): CaLog {
  return { notify: write, detail: verbose && write };
}

export function loadDatabase(settings: CaSettings, context: Context): Database {
  return new Database(settings, {
    exists: existsSync,
    readIndex: (path) => plainText(readRecord(path, context)),
    readAttributes: (path) => loadConfig(path, context),
    readCounter: (path) => loadCounter(path, context),
  });
}

/** If a file could not be opened and the CA has no index, returns the error with a hint on setting up a CA. */
export function withSetupHint(error: unknown, settings: CaSettings): unknown {
  const index = settings.optionalPath('database');
  if (!(error instanceof TslError) || error.code !== 'io' || index === undefined || existsSync(index)) return error;
  const path = (name: string): string => quoted(settings.optionalPath(name) ?? name);
  const keyFolder = quoted(dirname(settings.optionalPath('private_key') ?? index));
  const hint =
    `no CA is set up: make the folders ${path('new_certs_dir')} and ${keyFolder} and the empty file ${quoted(index)}, run ` +
    `tsl req -x509 -newkey rsa:3072 -keyout ${path('private_key')} -out ${path('certificate')}, and add -create_serial`;
  return new TslError(error.code, error.message, hint);
}
