import { existsSync } from 'node:fs';
import { usageError } from '../../base/errors.ts';
import { generateDsaKey } from '../../generate/dsa-key.ts';
import { bitLength } from '../../base/bigint.ts';
import { opensslCommand, RANDOM_STATE } from '../steps/common.ts';
import { compatOf } from '../steps/compat.ts';
import { PRIVATE_OUTPUT, VERBOSE } from '../steps/flags.ts';
import { announce, prepareEncryption } from '../steps/keys/generation.ts';
import { loadParameters } from '../steps/load.ts';
import { Passphrases } from '../steps/passphrases.ts';
import { Output } from '../steps/save.ts';

export const gendsa = opensslCommand({
  operands: { '<paramfile>': 'a file with DSA parameters, from dsaparam' },
  flags: { ...PRIVATE_OUTPUT, ...VERBOSE, ...RANDOM_STATE },
  usesProviderSettings: true,
  examples: ['gendsa -out key.pem parameters.pem', 'gendsa -aes256 -out key.pem parameters.pem'],

  async run(options, context, [paramfile = '']) {
    if (/^\d+$/.test(paramfile) && !existsSync(paramfile))
      throw usageError(
        'gendsa takes a file of parameters, not a size',
        `dsaparam -genkey -noout ${paramfile} makes a key in one step`,
      );
    const output = new Output(options, context).requireWritable();
    const passphrases = new Passphrases(options, context);
    const parameters = await loadParameters({ in: paramfile }, 'dsa', context);
    const structure = compatOf(context).generated;
    await prepareEncryption(options, structure, passphrases);

    announce('DSA key', bitLength(parameters.p), options, context);
    await output.addKey(await generateDsaKey(parameters), { structure }, passphrases);
    return output.commit();
  },
});
