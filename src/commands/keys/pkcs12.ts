import { usageError } from '../../base/errors.ts';
import { EXPORT, EXTRACTION, PKCS12_FLAGS } from './pkcs12/flags.ts';
import { opensslCommand, RANDOM_STATE } from '../steps/common.ts';

export const pkcs12 = opensslCommand({
  flags: { ...PKCS12_FLAGS, ...RANDOM_STATE },
  refused: {
    'it uses one pass phrase for both encryption and the MAC': ['twopass'],
    'it takes certificates only from plain files': ['passcerts'],
  },
  usesProviderSettings: true,
  examples: [
    'pkcs12 -in bundle.p12 -nocerts -nodes -out key.pem',
    'pkcs12 -in bundle.p12 -clcerts -nokeys -out certificate.pem',
    'pkcs12 -export -inkey key.pem -in certificate.pem -certfile chain.pem -name server -out bundle.p12',
    'pkcs12 -export -outform JKS -nokeys -in authorities.pem -out truststore.jks',
  ],

  async run(options, context) {
    if (options.outform !== undefined && !options.export) throw usageError('the flag -outform needs -export');
    for (const [name, value] of Object.entries(options)) {
      if (!(name in (options.export ? EXTRACTION : EXPORT))) continue;
      context.warn(
        `Warning: -${name === 'cipher' ? String(value) : name} option ignored ${options.export ? 'with' : 'without'} -export`,
      );
    }
    if (options.export) return (await import('./pkcs12/export.ts')).exportPkcs12(options, context);
    return (await import('./pkcs12/extract.ts')).extract(options, context);
  },
});
