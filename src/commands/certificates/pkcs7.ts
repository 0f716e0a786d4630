import { asByteString } from '../../base/byte-string.ts';
import { decodeBundle, withDefiniteLengths, type Bundle } from '../../cms/bundle.ts';
import { contentInfoOf } from '../../cms/message.ts';
import { armor } from '../../codecs/pem/armor.ts';
import { nameLine, SLASHES } from '../../x509/names/distinguished-text.ts';
import type { Context } from '../command.ts';
import { ITEM_FILES } from '../steps/certificates/flags.ts';
import { nameStyle } from '../steps/certificates/print.ts';
import { opensslCommand } from '../steps/common.ts';
import { compatOf } from '../steps/compat.ts';
import { PEM_OR_DER } from '../steps/flags.ts';
import { DETECT_FORMAT, firstOfKinds, loader, type ItemQuery } from '../steps/load.ts';
import { Output } from '../steps/save.ts';

const PKCS7: ItemQuery = {
  what: 'PKCS#7 structure',
  mayBeLarge: true,
  read: firstOfKinds('pkcs7'),
  hints: {
    'wrong-type': 'crl2pkcs7 -nocrl -certfile packs certificates as PKCS#7',
    'wrong-format': DETECT_FORMAT,
  },
};

export const pkcs7 = opensslCommand({
  flags: {
    ...ITEM_FILES,
    print_certs: { help: "write the file's certificates and CRLs in PEM, each below its subject or issuer lines" },
    text: { help: 'with -print_certs: print each certificate in full as text' },
  },
  refused: { 'asn1parse -i shows every field': ['print'] },
  examples: ['pkcs7 -in chain.p7b -print_certs -out chain.pem', 'pkcs7 -in chain.p7b -outform DER -out chain.der'],

  async run(options, context) {
    const output = new Output(options, context, PEM_OR_DER);
    const load = <T>(decode: (der: Buffer) => T): Promise<T> =>
      loader(PKCS7, ([item]) => decode(contentInfoOf(item)))(options, context);

    if (options.print_certs) await addContents(await load(decodeBundle), options, output, context);
    else {
      const bytes = await load(withDefiniteLengths);
      if (!options.noout) output.addItem('pkcs7', 'PKCS7', bytes);
    }
    return output.commit();
  },
});

/** Adds the certificates and CRLs of a bundle to the output, for -print_certs. */
async function addContents(
  { certificates, crls }: Bundle,
  { text, noout, quiet }: Partial<Record<'text' | 'noout' | 'quiet', boolean>>,
  output: Output,
  context: Context,
): Promise<void> {
  const { textLayout: layout, quietOmitsNames } = compatOf(context);
  const names = nameStyle({}, context);
  const add = (heading: Iterable<string>, kind: 'certificate' | 'crl', label: string, bytes: Buffer): void => {
    for (const chunk of heading) output.addUntrustedText(asByteString(chunk));
    if (!noout) output.addEncoded(armor({ label, bytes }), [kind]);
    output.addText('\n');
  };
  const printers = text || crls.length > 0 ? await import('../../x509/text/items.ts') : undefined;
  for (const certificate of certificates) {
    const { subject, issuer, bytes } = certificate;
    const fullText = text ? printers?.certificateText(certificate, { names: SLASHES, layout }) : undefined;
    const nameLines =
      quiet && quietOmitsNames ? '' : nameLine('subject=', subject, names) + nameLine('issuer=', issuer, names);
    add([fullText ?? nameLines], 'certificate', 'CERTIFICATE', bytes);
  }
  for (const crl of crls) add(printers?.crlText(crl, { names, layout }) ?? [], 'crl', 'X509 CRL', crl.bytes);
}
