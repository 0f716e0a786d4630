/** Generating a CRL with `ca -gencrl`. */
import { parseCount } from '../../../base/values.ts';
import { crlTerms, issueCrl } from '../../../ca/crl.ts';
import type { Certificate } from '../../../x509/certificate.ts';
import { optionalArgumentBytes } from '../../steps/values.ts';
import type { CaOptions } from './flags.ts';
import type { CaRun } from './load.ts';
import type { TransactionStep } from './transaction.ts';

/** Returns the step for -gencrl, which issues a CRL from the index. `certificate` is the CA's own. */
export function crlStep(certificate: Certificate, { options, context, authority, log }: CaRun): TransactionStep {
  const terms = crlTerms(authority, certificate, {
    extensions: optionalArgumentBytes(options.crlexts, context),
    thisUpdate: options.crl_lastupdate,
    nextUpdate: options.crl_nextupdate,
    secondsUntilNext: secondsUntilNext(options),
  });
  return {
    changes: terms.counter === undefined ? [] : [terms.counter],
    async apply({ database, output }) {
      const { bytes } = await issueCrl(database, terms, log);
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
