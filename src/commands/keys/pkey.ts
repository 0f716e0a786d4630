import { usageError } from '../../base/errors.ts';
import { publicPart } from '../../keys/model.ts';
import { requireValidKey } from '../steps/keys/check.ts';
import { opensslCommand } from '../steps/common.ts';
import { PARAMETER_ENCODING, POINT_FORM, reencode } from '../steps/keys/ec-encoding.ts';
import { KEY_CONVERSION, KEY_INPUT, PRINTING, PVK_LEVELS, RAW_ALGORITHM } from '../steps/flags.ts';
import { loadKey, requireType, keyKindNeeded } from '../steps/load.ts';
import { Passphrases } from '../steps/passphrases.ts';
import { Output } from '../steps/save.ts';

export const pkey = opensslCommand({
  flags: {
    ...KEY_INPUT,
    ...RAW_ALGORITHM,
    ...KEY_CONVERSION,
    ...PRINTING,
    text_pub: { help: 'print the public components of the key as text' },
    check: { help: 'check the key' },
    pubcheck: { help: 'check the public part of the key' },
    ec_conv_form: POINT_FORM,
    ec_param_enc: PARAMETER_ENCODING,
    ...PVK_LEVELS,
  },
  usesProviderSettings: true,
  examples: [
    'pkey -in key.pem -pubout',
    'pkey -in key.pem -aes256 -out encrypted.pem',
    'pkey -in id_ed25519 -text -noout',
  ],

  async run(options, context) {
    const { pubout, text_pub, ec_conv_form, ec_param_enc } = options;
    const output = new Output(options, context);
    if ((options.text ?? text_pub) && !options.noout && output.format === 'DER') {
      throw usageError('text output cannot be combined with DER output');
    }
    const passphrases = new Passphrases(options, context);
    let key = await loadKey(options, keyKindNeeded(options), context, passphrases);
    if (ec_conv_form ?? ec_param_enc) key = reencode(requireType(key, 'ec'), ec_conv_form, ec_param_enc);

    if (options.check ?? options.pubcheck) {
      await requireValidKey((options.check ?? key.secret?.flaw) ? key : publicPart(key), 'Key is invalid');
      output.addText('Key is valid\n');
    }
    // In DER, OpenSSL 3.0 writes the traditional structure.
    const structure = output.format === 'DER' ? 'traditional' : 'pkcs8';
    if (!options.noout) await output.addKey(pubout ? publicPart(key) : key, { structure }, passphrases);
    if (options.text ?? text_pub) await output.addKeyText((pubout ?? text_pub) ? publicPart(key) : key);
    return output.commit();
  },
});
