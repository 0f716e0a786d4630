import { encodeBundle } from '../../cms/bundle.ts';
import type { Certificate } from '../../x509/certificate.ts';
import { ITEM_FILES } from '../steps/certificates/flags.ts';
import { loadCertificates, loadCrl } from '../steps/certificates/load.ts';
import { opensslCommand } from '../steps/common.ts';
import { PEM_OR_DER } from '../steps/flags.ts';
import { Output } from '../steps/save.ts';

export const crl2pkcs7 = opensslCommand({
  flags: {
    in: { ...ITEM_FILES.in, help: 'the CRL (default: standard input)' },
    inform: ITEM_FILES.inform,
    nocrl: { help: 'pack only certificates, and read no CRL' },
    certfile: { value: 'file', repeats: true, help: 'certificates to pack; may be given again' },
    out: ITEM_FILES.out,
    outform: ITEM_FILES.outform,
  },
  examples: [
    'crl2pkcs7 -nocrl -certfile server.crt -certfile ca.crt -out chain.p7b',
    'crl2pkcs7 -in ca.crl -certfile ca.crt -outform DER -out ca.p7b',
  ],

  async run(options, context) {
    const output = new Output(options, context, PEM_OR_DER);
    const crls = options.nocrl ? [] : [await loadCrl(options, context)];
    const lists: Certificate[][] = [];
    for (const path of options.certfile ?? []) lists.push(await loadCertificates({ in: path }, context));
    output.addItem('pkcs7', 'PKCS7', encodeBundle({ certificates: lists.flat(), crls }));
    return output.commit();
  },
});
