import { decodeDhParameters } from '../../codecs/der/dh.ts';
import { checkDhParameters } from '../../keys/checks/dh.ts';
import { checkDsaParameters } from '../../keys/checks/dsa.ts';
import type { AnyParameters } from '../../keys/dh.ts';
import { parametersText } from '../../keys/text/table.ts';
import type { Item } from '../../reading/items.ts';
import { ACCEPTED_KINDS, parametersIn } from '../../reading/keys.ts';
import type { Context } from '../command.ts';
import { opensslCommand } from '../steps/common.ts';
import { PARAMETER_FILES, PRINTING } from '../steps/flags.ts';
import { forbidOverwrite } from '../steps/inputs.ts';
import { requireNoFailures } from '../steps/keys/check.ts';
import { firstOfKinds, loader, type InputOptions } from '../steps/load.ts';
import { Output } from '../steps/save.ts';

export const pkeyparam = opensslCommand({
  flags: { in: PARAMETER_FILES.in, out: PARAMETER_FILES.out, ...PRINTING, check: { help: 'check the parameters' } },
  examples: ['pkeyparam -in parameters.pem -check -text -noout'],

  async run(options, context) {
    const output = new Output(options, context);
    const parameters = await loadAnyParameters(options, context);

    if (options.check) {
      requireNoFailures(await failuresOf(parameters), 'Parameters are invalid');
      output.addText('Parameters are valid\n');
    }
    if (!options.noout) output.addParameters(parameters);
    if (options.text) output.addText(parametersText(parameters));
    return output.commit();
  },
});

function loadAnyParameters(options: InputOptions, context: Context): Promise<AnyParameters> {
  const query = { what: 'key parameters', read: firstOfKinds('parameters', 'dh', ...ACCEPTED_KINDS.parameters) };
  const load = loader<Item, AnyParameters>(query, ([item], readOptions) => {
    if (item.kind === 'dh') return decodeDhParameters(item.der);
    // The parameters of a key are no conversion of it, and must not replace it.
    if (item.kind !== 'parameters') forbidOverwrite(options.in, context);
    return parametersIn(item, readOptions);
  });
  return load(options, context);
}

async function failuresOf(parameters: AnyParameters): Promise<string[]> {
  if (!('type' in parameters)) return checkDhParameters(parameters);
  // The decoder has already matched explicit EC parameters to a named curve, and rejected any that match none.
  return parameters.type === 'dsa' ? checkDsaParameters(parameters) : [];
}
