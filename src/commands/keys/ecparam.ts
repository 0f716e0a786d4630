import { EC_CURVE_NAMES, ecCurve, ecCurveNamed, type EcCurveName } from '../../keys/curves.ts';
import { generateEcKey } from '../../keys/generate-ec.ts';
import type { EcParameters } from '../../keys/model.ts';
import { parametersText } from '../../keys/text/table.ts';
import { hasCurve } from '../../math/elliptic.ts';
import { opensslCommand, RANDOM_STATE } from '../steps/common.ts';
import { PARAMETER_FILES, PEM_OR_DER } from '../steps/flags.ts';
import { PARAMETER_ENCODING, POINT_FORM, reencode } from '../steps/keys/ec-encoding.ts';
import { loadParameters } from '../steps/load.ts';
import { Output } from '../steps/save.ts';

function listLine(name: EcCurveName): string {
  const { standard, fieldBits, field } = ecCurve(name);
  return `  ${name.padEnd(10)}: ${standard} curve over a ${fieldBits} bit ${field} field\n`;
}

export const ecparam = opensslCommand({
  flags: {
    name: {
      value: 'curve',
      choices: EC_CURVE_NAMES,
      help: 'the curve, from -list_curves or by its NIST name; without it, parameters or a key are read from the input',
    },
    list_curves: { help: 'list the curves' },
    ...PARAMETER_FILES,
    check: { help: 'check that the parameters are those of a named curve' },
    check_named: { help: 'the same as -check' },
    genkey: { help: 'also make a private key, which is not encrypted' },
    conv_form: { ...POINT_FORM, help: 'how the generator of an explicit curve is written' },
    param_enc: PARAMETER_ENCODING,
    no_seed: { help: 'leave the seed out of an explicit curve' },
    ...RANDOM_STATE,
  },
  examples: ['ecparam -name prime256v1 -genkey -noout -out key.pem', 'ecparam -list_curves'],

  async run(options, context) {
    const output = new Output(options, context, PEM_OR_DER);
    if (options.list_curves) {
      output.addText(EC_CURVE_NAMES.filter(hasCurve).map(listLine).join(''));
      return output.commit();
    }
    const given: EcParameters =
      options.name !== undefined
        ? { type: 'ec', curve: ecCurveNamed(options.name) }
        : await loadParameters(options, 'ec', context);
    if (options.name !== undefined && options.name === ecCurve(given.curve).alias)
      context.notify(`using curve name ${given.curve} instead of ${options.name}`);
    let parameters = reencode(given, options.conv_form, options.param_enc);
    if (options.no_seed && parameters.explicit)
      parameters = { ...parameters, explicit: { ...parameters.explicit, seed: undefined } };

    if (options.text) output.addText(parametersText(parameters));
    // The decoder has already matched explicit parameters to a named curve, and rejected any that match none.
    if (options.check ?? options.check_named) context.warn('checking elliptic curve parameters: ok');
    // A DER file holds only one structure, and the key already contains the parameters.
    if (!options.noout && !(options.genkey && output.format === 'DER')) output.addParameters(parameters);
    if (options.genkey) await output.addKey(generateEcKey(parameters), { structure: 'traditional' });
    return output.commit();
  },
});
