import { publicPart, type EcKey } from '../../keys/model.ts';
import { parametersOf } from '../../keys/types.ts';
import { requireValidKey } from '../steps/keys/check.ts';
import { opensslCommand } from '../steps/common.ts';
import { PARAMETER_ENCODING, POINT_FORM, reencode } from '../steps/keys/ec-encoding.ts';
import { KEY_CONVERSION, KEY_INPUT, PRINTING, RAW_ALGORITHM } from '../steps/flags.ts';
import { loadKey, requireType, keyKindNeeded } from '../steps/load.ts';
import { Passphrases } from '../steps/passphrases.ts';
import { Output } from '../steps/save.ts';

export const ec = opensslCommand({
  flags: {
    ...KEY_INPUT,
    ...RAW_ALGORITHM,
    ...KEY_CONVERSION,
    ...PRINTING,
    check: { help: 'check that the public key matches the private key' },
    conv_form: POINT_FORM,
    param_enc: PARAMETER_ENCODING,
    param_out: { help: 'write the parameters in place of the key' },
    no_public: { help: 'leave the public point out of the private key' },
  },
  usesProviderSettings: true,
  examples: [
    'ec -in key.pem -pubout -out public.pem',
    'ec -in key.pem -pubout -conv_form compressed',
    'ec -in key.pem -text -noout',
  ],

  async run(options, context) {
    const output = new Output(options, context);
    const passphrases = new Passphrases(options, context);
    context.notify('read EC key');
    const loaded = requireType(await loadKey(options, keyKindNeeded(options), context, passphrases), 'ec');
    const secret = loaded.secret && { d: loaded.secret.d, omitsPoint: options.no_public };
    const key: EcKey = { ...reencode(loaded, options.conv_form, options.param_enc), secret };

    if (options.text) await output.addKeyText(key);
    if (options.check) {
      await requireValidKey(key, 'EC Key Invalid');
      context.warn('EC Key valid.');
    }
    if (!options.noout) {
      context.notify('writing EC key');
      const parameters = options.param_out && parametersOf(key);
      if (parameters) output.addParameters(parameters);
      else await output.addKey(options.pubout ? publicPart(key) : key, { structure: 'traditional' }, passphrases);
    }
    return output.commit();
  },
});
