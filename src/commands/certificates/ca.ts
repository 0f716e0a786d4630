import { opensslCommand, RANDOM_STATE } from '../steps/common.ts';
import { crlStep, expiryStep, markingStep, reportStatus } from './ca/entries.ts';
import { CA_FLAGS } from './ca/flags.ts';
import { loadSettings, startRun, withSetupHint } from './ca/load.ts';
import { signingStep } from './ca/sign.ts';
import { commitSteps, requireOutputOutsideDatabase } from './ca/transaction.ts';

export const ca = opensslCommand({
  flags: { ...CA_FLAGS, ...RANDOM_STATE },
  operands: { '[requests...]': 'files with more requests to sign, in addition to -in' },
  refused: {
    "it does not read Netscape's SPKAC": ['spkac'],
    'it does not change the string types of a request': ['msie_hack'],
    'none of its signature schemes takes a verification option': ['vfyopt'],
  },
  examples: [
    'ca -config ca.cnf -batch -notext -in request.pem -out certificate.pem',
    'ca -config ca.cnf -revoke certificate.pem -crl_reason keyCompromise',
    'ca -config ca.cnf -gencrl -out crl.pem',
  ],

  async run(options, context, requests) {
    const settings = loadSettings(options, context);
    try {
      if (options.status !== undefined) return reportStatus(options.status, settings, context);

      const run = await startRun(options, settings, context);
      const { certificate } = run.authority;
      const signs = (options.in ?? options.ss_cert ?? requests[0]) !== undefined;
      if (signs || options.gencrl) requireOutputOutsideDatabase(run);

      const pathToMark = options.revoke ?? options.valid;
      const expiry = options.updatedb && expiryStep(run);
      const crl = options.gencrl && certificate && crlStep(certificate, run);
      const marking = pathToMark === undefined ? undefined : await markingStep(pathToMark, run);
      const signing = signs ? await signingStep(requests, run) : undefined;
      if (signing === 'cancelled') return 0;
      if (crl && options.revoke !== undefined)
        context.warn('warning: as in OpenSSL, the CRL is made before -revoke takes effect; run -gencrl again');

      const steps = [expiry, signing, crl, marking].filter((step) => step !== undefined);
      await commitSteps(steps, run);
      return 0;
    } catch (error) {
      throw withSetupHint(error, settings);
    }
  },
});
