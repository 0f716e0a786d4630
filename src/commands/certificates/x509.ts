import { usageError } from '../../base/errors.ts';
import { encodeTrusted, type Certificate } from '../../x509/certificate.ts';
import { withBadSignature } from '../../x509/signed.ts';
import { anyGiven } from '../command.ts';
import { loadCertificate, loadUndisputedCertificate } from '../steps/certificates/load.ts';
import { opensslCommand, RANDOM_STATE } from '../steps/common.ts';
import { compatOf } from '../steps/compat.ts';
import { PEM_OR_DER } from '../steps/flags.ts';
import { Passphrases } from '../steps/passphrases.ts';
import { Output } from '../steps/save.ts';
import { X509_FLAGS } from './x509/flags.ts';
import { onlyNamedExtensions, withTrustSettings } from './x509/modify.ts';
import { checkExpiry, printChecks, printFields } from './x509/print.ts';

export const x509 = opensslCommand({
  flags: { ...X509_FLAGS, ...RANDOM_STATE },
  refused: {
    'none of its signature schemes takes a verification option': ['vfyopt'],
    'it writes no C source': ['C'],
    'it follows OpenSSL 3.0 and 3.5, which lack this flag': ['multi'],
  },
  examples: [
    'x509 -in certificate.pem -noout -subject -dates',
    'x509 -in certificate.pem -outform DER -out certificate.der',
    'x509 -req -in request.pem -CA ca.pem -CAkey ca-key.pem -days 90 -copy_extensions copy -out certificate.pem',
  ],

  async run(options, context) {
    const output = new Output(options, context, PEM_OR_DER);
    const passphrases = new Passphrases(options, context);
    const signs = anyGiven(options, 'req', 'new', 'x509toreq', 'key', 'signkey', 'CA');
    const flagNeedingSignature = (
      [
        'subj',
        'set_subject',
        'set_issuer',
        'not_before',
        'not_after',
        'set_serial',
        'force_pubkey',
        'clrext',
        'extfile',
      ] as const
    ).find((flag) => options[flag] !== undefined);
    if (flagNeedingSignature && !signs)
      throw usageError(
        `with -${flagNeedingSignature} the certificate has to be signed again`,
        'add -key, or -CA and -CAkey',
      );

    let certificate: Certificate;
    const others: Output[] = [];
    const checks = anyGiven(options, 'checkend', 'checkhost', 'checkemail', 'checkip');
    if (!signs)
      certificate = await (checks ? loadUndisputedCertificate : loadCertificate)(options, context, passphrases);
    else certificate = await (await import('./x509/sign.ts')).sign({ options, context, passphrases }, output, others);
    certificate = withTrustSettings(certificate, options, context);

    // Signing has applied -ext already.
    const extensions = signs ? certificate.extensions : onlyNamedExtensions(certificate.extensions, options);
    await printFields({ ...certificate, extensions }, options, output, context);
    if (options.checkend !== undefined)
      return output.commit(checkExpiry(certificate, options.checkend, output), others);
    const status = (await printChecks(certificate, options, output, context)) ? 0 : compatOf(context).mismatchStatus;
    if (status !== 0) return output.commit(status, others);

    if (!anyGiven(options, 'noout', 'nocert', 'x509toreq')) {
      const bytes = options.badsig ? withBadSignature(certificate.bytes) : certificate.bytes;
      const writesTrustSettings =
        output.format === 'PEM' && anyGiven(options, 'trustout', 'setalias', 'addtrust', 'addreject');
      if (!writesTrustSettings) output.addItem('certificate', 'CERTIFICATE', bytes);
      else output.addItem('certificate', 'TRUSTED CERTIFICATE', encodeTrusted(bytes, certificate.trust));
    }
    return output.commit(0, others);
  },
});
