/** `ca -gencrl`. */
import { usageError } from '../../../base/errors.ts';
import { parseCount } from '../../../base/values.ts';
import { issueCrl } from '../../../ca/crl.ts';
import type { Certificate } from '../../../x509/certificate.ts';
import { timeAt } from '../../../x509/time.ts';
import type { Context } from '../../command.ts';
import { signerFor, type Authority } from './authority.ts';
import { detail, type Job } from './job.ts';
import { parseDate } from './settings.ts';

export function crlJob(certificate: Certificate, authority: Authority, context: Context): Job {
  const { options, settings } = authority;
  const issuer = { certificate, ...signerFor(authority) };
  const section = settings.get('crl_extensions', options.crlexts);
  const profile = section === undefined ? undefined : settings.profile(section);
  const counter = settings.optionalPath('crlnumber');
  const thisUpdate = parseDate(options.crl_lastupdate, 'date of the CRL');
  const nextUpdate = parseDate(options.crl_nextupdate, 'date of the next CRL');
  const seconds = secondsUntilNext(authority);
  if (!nextUpdate && seconds === 0)
    throw usageError('cannot lookup how long until next CRL is issued', 'add -crldays, or set default_crl_days');

  return {
    changes: counter === undefined ? [] : [counter],
    run({ ledger, output }) {
      detail(authority, context, 'making CRL');
      const [now, number] = [Date.now(), counter === undefined ? undefined : ledger.peek(counter)];
      const dates = { thisUpdate: thisUpdate ?? timeAt(now), nextUpdate: nextUpdate ?? timeAt(now + 1000 * seconds) };
      detail(authority, context, 'signing CRL');
      output().addItem('crl', 'X509 CRL', issueCrl(ledger.index, { ...dates, number, profile }, issuer).bytes);
      if (counter !== undefined && number !== undefined) ledger.spend(counter, number);
    },
  };
}

/** Any one of the flags sets both settings aside. */
function secondsUntilNext({ options, settings }: Authority): number {
  const given = (['crldays', 'crlhours', 'crlsec'] as const).map((flag) => parseCount(options[flag], `-${flag}`));
  const [days = 0, hours = 0, seconds = 0] = given.some(Boolean)
    ? given
    : [settings.number('default_crl_days'), settings.number('default_crl_hours')];
  return (24 * days + hours) * 3600 + seconds;
}
