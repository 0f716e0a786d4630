/** Extracting the keys and certificates of a PKCS#12 file as PEM, which `pkcs12` does without -export. */
import { KEY_ATTRIBUTES, PRIVATE_KEY_INFO } from '../../../asn1/modules/keys.ts';
import * as asn from '../../../asn1/schema.ts';
import { asByteString } from '../../../base/byte-string.ts';
import { printable } from '../../../base/display.ts';
import { derOf, type Kind } from '../../../codecs/codec.ts';
import { decodePkcs8 } from '../../../codecs/der/pkcs8.ts';
import { BAG, TYPED_VALUE } from '../../../codecs/pkcs12/bags.ts';
import { belongsToKey, decodePfx, type Bag } from '../../../codecs/pkcs12/read.ts';
import { attributesText, valueText } from '../../../codecs/pkcs12/text.ts';
import { certificatePem, decodeCertificate } from '../../../x509/certificate.ts';
import { nameText, parseNameStyle } from '../../../x509/names/distinguished-text.ts';
import { anyGiven, type Context } from '../../command.ts';
import { compatOf } from '../../steps/compat.ts';
import { firstOfKinds, loader } from '../../steps/load.ts';
import { Passphrases } from '../../steps/passphrases.ts';
import { Output } from '../../steps/save.ts';
import type { Pkcs12Options } from './flags.ts';

export async function extract(options: Pkcs12Options, context: Context): Promise<number> {
  const cipher =
    (options.nodes ?? options.noenc) ? undefined : (options.cipher ?? (options.legacy ? 'des3' : 'aes256'));
  const output = new Output({ ...options, cipher }, context);
  const passphrases = new Passphrases({ ...options, passin: options.password ?? options.passin }, context);
  const info = (line: string): void => {
    if (options.info) context.warn(line);
  };
  // Names and attributes come from the file, so they are escaped on a terminal. Pipes and files get OpenSSL's bytes.
  const escape = (line: string): string => (/[^ -~]/.test(line) && output.isShown ? printable(line) : line);
  // The steps write the bags. They run only after the whole file has been read.
  const steps: (() => Promise<void> | void)[] = [];
  const print = (lines: readonly string[]): void => {
    steps.push(() => {
      output.addBytes(asByteString(lines.map((line) => `${escape(line)}\n`).join('')), { secret: true });
    });
  };

  const style = parseNameStyle([compatOf(context).nameOptions]);
  const taken: Kind[] = [];

  /** Opens a bag, and adds the steps that write it. */
  async function unpack(bag: Bag): Promise<void> {
    const heading = attributesText('Bag Attributes', bag.attributes);
    if (bag.kind === 'key') {
      taken.push('private');
      info(bag.scheme ? `Shrouded Keybag: ${bag.scheme.description}` : 'Key bag');
      if (options.nokeys ?? options.noout) return;
      const der = await bag.open();
      const key = await decodePkcs8(der);
      const own = asn.decode(PRIVATE_KEY_INFO, der).attributes;
      print([...heading, ...attributesText('Key Attributes', own && asn.decode(KEY_ATTRIBUTES, own))]);
      steps.push(() => output.addKey(key, { structure: 'pkcs8' }, passphrases));
    } else if (bag.kind === 'certificate') {
      taken.push('certificate');
      info('Certificate bag');
      if (anyGiven(options, 'nocerts', 'noout', belongsToKey(bag) ? 'cacerts' : 'clcerts')) return;
      print(heading);
      const element = bag.open();
      if (!element) return;
      const certificate = decodeCertificate(element);
      print([`subject=${nameText(certificate.subject, style)}`, `issuer=${nameText(certificate.issuer, style)}`]);
      steps.push(() => {
        output.addEncoded(certificatePem(certificate), ['certificate']);
      });
    } else if (bag.kind === 'nested') {
      info('Safe Contents bag');
      print(heading);
      for (const inner of bag.bags) await unpack(inner);
    } else if (bag.oid === BAG.secret) {
      info('Secret bag');
      print([...heading, valueText(asn.decode(TYPED_VALUE, bag.value).value)]);
    } else context.warn(`Warning unsupported bag type: ${bag.oid === BAG.crl ? 'crlBag' : bag.oid}`);
  }

  const hints = {
    'wrong-type': 'pkcs12 -export makes one; pkey reads a key in any format',
    'wrong-passphrase': passphrases.given ? undefined : 'a script gives it with -passin',
  };
  const load = loader({ what: 'PKCS#12 data', read: firstOfKinds('pkcs12'), hints }, async ([item]) => {
    // As in OpenSSL, a pass phrase is always asked for, and only the right one is accepted. Scripts rely on both.
    const access = { unlocker: passphrases.unlocker('Enter Import Password:', { emptyAtEnd: true }), orEmpty: false };
    const pfx = decodePfx(derOf(item), access);
    pfx.mac?.description.forEach(info);
    if (!options.nomacver) {
      if (!pfx.mac) context.warn('Warning: MAC is absent!');
      await pfx.verifyMac();
    }
    for (const safe of pfx.safes) {
      info(safe.scheme ? `PKCS7 Encrypted data: ${safe.scheme.description}` : 'PKCS7 Data');
      for (const bag of await safe.open()) await unpack(bag);
    }
    // Overwriting the file would lose its bags, so they are recorded as its contents for the overwrite check.
    context.loaded.unshift({ path: options.in, taken, item, isReadableByOpenssl: item.repairs.length === 0 });
  });
  await load({ in: options.in }, context, passphrases);
  for (const step of steps) await step();
  return output.commit();
}
