import { parseCount } from '../../base/values.ts';
import { generateDsaKey } from '../../generate/dsa-key.ts';
import { dsaSizes, generateDsaParameters } from '../../generate/dsa.ts';
import { checkDsaParameters } from '../../keys/checks/dsa.ts';
import { parametersText } from '../../keys/text/table.ts';
import { opensslCommand, RANDOM_STATE } from '../steps/common.ts';
import { compatOf } from '../steps/compat.ts';
import { PARAMETER_FILES, PEM_OR_DER, VERBOSE } from '../steps/flags.ts';
import { requireNoFailures } from '../steps/keys/check.ts';
import { withProgress } from '../steps/keys/generation.ts';
import { loadParameters } from '../steps/load.ts';
import { Output } from '../steps/save.ts';

export const dsaparam = opensslCommand({
  operands: {
    '[numbits]': 'the size of the prime p in bits; if omitted, parameters or a key are read from the input',
    '[numqbits]': 'the size of q: 160, 224 or 256 (default: 160 below 2048 bits, 224 at 2048, 256 above)',
  },
  flags: {
    ...PARAMETER_FILES,
    check: { help: 'check that p and q are prime, that q divides p - 1 and that g has order q' },
    genkey: { help: 'also make a private key, which is not encrypted' },
    ...VERBOSE,
    ...RANDOM_STATE,
  },
  examples: [
    'dsaparam -out parameters.pem 2048',
    'dsaparam -in parameters.pem -check -text -noout',
    'dsaparam -genkey -noout -out key.pem 3072',
  ],

  async run(options, context, [numbits, numqbits]) {
    const sizes =
      numbits === undefined ? undefined : dsaSizes(parseCount(numbits, 'numbits'), parseCount(numqbits, 'numqbits'));
    const output = new Output(options, context, PEM_OR_DER).requireWritable();
    const parameters = sizes
      ? await withProgress('DSA parameters', sizes.bits, options, context, (listener) =>
          generateDsaParameters(sizes, listener),
        )
      : await loadParameters(options, 'dsa', context);

    if (options.text) output.addText(parametersText(parameters));
    if (options.check) {
      requireNoFailures(await checkDsaParameters(parameters), 'DSA parameters not ok');
      output.addText('DSA parameters ok\n');
    }
    // A DER file holds only one structure, and the key already contains the parameters.
    const isDerKey = options.genkey && output.format === 'DER';
    if (!options.noout && !isDerKey) output.addParameters(parameters);
    if (options.genkey) {
      const structure = isDerKey ? 'traditional' : compatOf(context).generated;
      await output.addKey(await generateDsaKey(parameters), { structure });
    }
    return output.commit();
  },
});
