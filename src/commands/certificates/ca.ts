import { opensslCommand, RANDOM_STATE, TOO_NEW } from '../steps/common.ts';
import { loadAuthority } from './ca/authority.ts';
import { entryJob, expiryJob, reportStatus } from './ca/entries.ts';
import { CA_FLAGS } from './ca/flags.ts';
import { crlJob } from './ca/gencrl.ts';
import { requireOutput, runJobs } from './ca/job.ts';
import { CaSettings } from './ca/settings.ts';
import { signingJob } from './ca/sign.ts';

export const ca = opensslCommand({
  flags: { ...CA_FLAGS, ...RANDOM_STATE },
  operands: { '[requests...]': 'more requests to sign' },
  refused: {
    "it does not read Netscape's SPKAC": ['spkac'],
    'it does not change the string types of a request': ['msie_hack'],
    'it has no signature scheme that takes one': ['vfyopt'],
    [TOO_NEW]: ['not_before', 'not_after'],
  },
  examples: [
    'ca -config ca.cnf -batch -notext -in request.pem -out certificate.pem',
    'ca -config ca.cnf -revoke certificate.pem -crl_reason keyCompromise',
    'ca -config ca.cnf -gencrl -out crl.pem',
  ],

  async run(options, context, requests) {
    const settings = new CaSettings(options, context);
    if (options.status !== undefined) return reportStatus(options.status, settings, context);

    const authority = await loadAuthority(options, settings, context);
    const signs = (options.in ?? options.ss_cert ?? requests[0]) !== undefined;
    if (signs || options.gencrl) requireOutput(authority, context);

    const marked = options.revoke ?? options.valid;
    const expiry = options.updatedb && expiryJob(authority, context);
    const crl = options.gencrl && authority.certificate && crlJob(authority.certificate, authority, context);
    const entry = marked === undefined ? undefined : await entryJob(marked, authority, context);
    const signing = signs ? await signingJob(requests, authority, context) : undefined;
    if (signing === 'cancelled') return 0;
    if (crl && options.revoke !== undefined)
      context.warn('warning: as in OpenSSL, the CRL is made before -revoke takes effect; run -gencrl again');

    const jobs = [expiry, signing, crl, entry].filter((job) => job !== undefined);
    await runJobs(jobs, authority, context);
    return 0;
  },
});
