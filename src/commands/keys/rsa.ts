import { usageError } from '../../base/errors.ts';
import { publicPart } from '../../keys/model.ts';
import { upperHex } from '../../base/display.ts';
import { requireValidKey } from '../steps/keys/check.ts';
import { opensslCommand } from '../steps/common.ts';
import { compatOf } from '../steps/compat.ts';
import { KEY_CONVERSION, KEY_INPUT, PRINTING, PVK_LEVELS } from '../steps/flags.ts';
import { loadKey, requireType, keyKindNeeded } from '../steps/load.ts';
import { Passphrases } from '../steps/passphrases.ts';
import { Output } from '../steps/save.ts';

export const rsa = opensslCommand({
  flags: {
    ...KEY_INPUT,
    ...KEY_CONVERSION,
    RSAPublicKey_in: { group: KEY_CONVERSION.pubin.group, help: 'the same as -pubin, which detects an RSAPublicKey' },
    RSAPublicKey_out: { group: KEY_CONVERSION.pubout.group, help: 'write the public key as an RSAPublicKey' },
    ...PRINTING,
    modulus: { help: 'print the modulus' },
    check: { help: "check that the private key's numbers are consistent and that its factors are prime" },
    sgckey: { help: 'use the key derivation of SGC keys for the NET format' },
    ...PVK_LEVELS,
  },
  examples: [
    'rsa -in key.pem -pubout -out public.pem',
    'rsa -in key.pem -aes256 -out encrypted.pem',
    'rsa -in key.pem -outform DER -out key.der',
    'rsa -in key.pem -text -check -noout',
  ],

  async run(options, context) {
    const pubin = options.pubin ?? options.RSAPublicKey_in;
    const pubout = options.pubout ?? options.RSAPublicKey_out;
    if (options.check && pubin)
      throw usageError('Only private keys can be checked', 'pkey -pubin -pubcheck checks a public key');
    const output = new Output(options, context);
    const passphrases = new Passphrases(options, context);
    const key = requireType(
      await loadKey(options, keyKindNeeded({ ...options, pubin, pubout }), context, passphrases),
      'rsa',
    );

    if (options.text) await output.addKeyText(key);
    if (options.modulus) output.addText(`Modulus=${upperHex(key.n)}\n`);
    if (options.check) {
      await requireValidKey(key, 'RSA key not ok');
      output.addText('RSA key ok\n');
    }
    if (!options.noout) {
      context.notify('writing RSA key');
      const style = { structure: compatOf(context).rsa, rsaPublicKey: options.RSAPublicKey_out };
      await output.addKey(pubout ? publicPart(key) : key, style, passphrases);
    }
    return output.commit();
  },
});
