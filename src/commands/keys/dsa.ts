import { upperHex } from '../../base/display.ts';
import { publicPart } from '../../keys/model.ts';
import { opensslCommand } from '../steps/common.ts';
import { KEY_CONVERSION, KEY_INPUT, PRINTING, PVK_LEVELS } from '../steps/flags.ts';
import { requireNoFailures } from '../steps/keys/check.ts';
import { loadKey, requireType, keyKindNeeded } from '../steps/load.ts';
import { Passphrases } from '../steps/passphrases.ts';
import { Output } from '../steps/save.ts';

export const dsa = opensslCommand({
  flags: {
    ...KEY_INPUT,
    ...KEY_CONVERSION,
    ...PRINTING,
    modulus: { help: 'print the public key value y' },
    check: { help: 'check the key and its parameters' },
    ...PVK_LEVELS,
  },
  examples: [
    'dsa -in key.pem -pubout -out public.pem',
    'dsa -in key.pem -aes256 -out encrypted.pem',
    'dsa -in key.pem -outform DER -out key.der',
    'dsa -in key.pem -text -noout',
  ],

  async run(options, context) {
    const output = new Output(options, context);
    const passphrases = new Passphrases(options, context);
    context.notify('read DSA key');
    const key = requireType(await loadKey(options, keyKindNeeded(options), context, passphrases), 'dsa');

    if (options.text) await output.addKeyText(key);
    if (options.modulus) output.addText(`Public Key=${upperHex(key.y)}\n`);
    if (options.check) {
      const { checkDsaKey } = await import('../../keys/checks/table.ts');
      requireNoFailures(await checkDsaKey(key), 'DSA key not ok');
      output.addText('DSA key ok\n');
    }
    if (!options.noout) {
      context.notify('writing DSA key');
      await output.addKey(options.pubout ? publicPart(key) : key, { structure: 'traditional' }, passphrases);
    }
    return output.commit();
  },
});
