import { usageError } from '../../base/errors.ts';
import { Settings } from '../../base/values.ts';
import { dhRecipe } from '../../generate/recipes/dh.ts';
import type { Recipe } from '../../generate/recipes/recipe.ts';
import { GENERATED_ALGORITHMS, keyRecipe, keyRecipeFrom, parametersRecipe } from '../../generate/recipes/table.ts';
import { isSameDestination } from '../../io/destination.ts';
import type { AnyParameters } from '../../keys/dh.ts';
import { publicPart, type Key } from '../../keys/model.ts';
import { parametersText } from '../../keys/text/table.ts';
import { isKey } from '../../keys/types.ts';
import { announceConfig, applySystemProviders, loadConfig } from '../steps/certificates/config.ts';
import { opensslCommand, RANDOM_STATE } from '../steps/common.ts';
import { compatOf } from '../steps/compat.ts';
import { KEY_OUTPUT, PEM_OR_DER, PRINTING, VERBOSE } from '../steps/flags.ts';
import { retainsSeed } from '../steps/keys/forms.ts';
import { prepareEncryption, runRecipe } from '../steps/keys/generation.ts';
import { loadParameters } from '../steps/load.ts';
import { Passphrases } from '../steps/passphrases.ts';
import { Output } from '../steps/save.ts';

export const genpkey = opensslCommand({
  flags: {
    algorithm: {
      value: 'name',
      choices: [...GENERATED_ALGORITHMS, 'DH'],
      help: 'the key algorithm, such as RSA, EC or Ed25519',
    },
    pkeyopt: {
      value: 'name:value',
      repeats: true,
      help: 'a generation option, such as rsa_keygen_bits:3072, ec_paramgen_curve:P-256 or dsa_paramgen_bits:2048',
    },
    genparam: { help: 'make DSA, EC or DH parameters in place of a key' },
    paramfile: { value: 'file', help: 'make a key for the parameters in this file' },
    out: KEY_OUTPUT.out,
    outpubkey: { value: 'file', help: 'also write the public key, to this file' },
    outform: { ...KEY_OUTPUT.outform, choices: PEM_OR_DER },
    pass: KEY_OUTPUT.passout,
    cipher: KEY_OUTPUT.cipher,
    traditional: KEY_OUTPUT.traditional,
    text: PRINTING.text,
    config: {
      value: 'file',
      help: 'a configuration file, whose output_formats and retain_seed apply to ML-DSA and ML-KEM keys',
    },
    ...VERBOSE,
    ...RANDOM_STATE,
  },
  examples: [
    'genpkey -algorithm RSA -pkeyopt rsa_keygen_bits:3072 -out key.pem',
    'genpkey -algorithm EC -pkeyopt ec_paramgen_curve:P-256 -out key.pem',
    'genpkey -algorithm Ed25519 -out key.pem -outpubkey public.pem',
    'genpkey -genparam -algorithm DH -pkeyopt group:ffdhe2048 -out dh.pem',
  ],

  async run(options, context) {
    const { algorithm, paramfile, genparam = false, out, outpubkey } = options;
    const output = new Output(options, context, PEM_OR_DER).requireWritable();
    const publicOutput =
      outpubkey === undefined
        ? undefined
        : new Output({ out: outpubkey, outform: options.outform }, context).requireWritable();
    if (genparam && (options.cipher ?? paramfile ?? outpubkey))
      throw usageError('with -genparam there is no key for a cipher, -paramfile or -outpubkey');
    if (options.cipher && output.format === 'DER')
      throw usageError(
        'a new key can be encrypted only in PEM, not in DER',
        'pkcs8 -topk8 -outform DER writes encrypted DER',
      );
    if (outpubkey !== undefined && isSameDestination(out, outpubkey, context))
      throw usageError('the file of -outpubkey is that of -out, which keeps the private key');
    if (options.config === undefined) applySystemProviders(context);
    else {
      announceConfig(options.config, context);
      loadConfig(options.config, context);
    }
    const passphrases = new Passphrases({ passout: options.pass }, context, '-pass');

    const settings = new Settings('-pkeyopt', options.pkeyopt);
    let recipe: Recipe<Key | AnyParameters>;
    if (genparam && algorithm?.toUpperCase() === 'DH')
      recipe = dhRecipe(settings, compatOf(context).statesDhPrivateLength);
    else if (paramfile !== undefined && algorithm === undefined)
      recipe = keyRecipeFrom(await loadParameters({ in: paramfile }, undefined, context), settings);
    else if (algorithm !== undefined && paramfile === undefined)
      recipe = (genparam ? parametersRecipe : keyRecipe)(algorithm, settings);
    else throw usageError('give either -algorithm or -paramfile');
    settings.finish(recipe.what);
    // In DER, OpenSSL 3.0 writes the traditional structure.
    const structure = output.format === 'DER' ? 'traditional' : 'pkcs8';
    await prepareEncryption(options, structure, passphrases);

    const generated = await runRecipe(recipe, options, context);
    if (!('type' in generated) || !isKey(generated)) {
      output.addParameters(generated);
      if (options.text) output.addText(parametersText(generated));
      return output.commit();
    }
    await output.addKey(generated, { structure }, passphrases);
    if (options.text)
      await output.addKeyText(retainsSeed(generated.type, context) ? generated : withoutSeed(generated));
    await publicOutput?.addKey(publicPart(generated), { structure }, passphrases);
    return output.commit(0, publicOutput ? [publicOutput] : []);
  },
});

function withoutSeed(key: Key): Key {
  if ((key.type !== 'ml-dsa' && key.type !== 'ml-kem') || !key.secret) return key;
  return { ...key, secret: { ...key.secret, seed: undefined } };
}
