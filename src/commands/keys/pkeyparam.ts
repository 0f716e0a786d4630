import { checkDsaParameters } from '../../keys/checks/dsa.ts';
import { parametersText } from '../../keys/text/table.ts';
import { opensslCommand } from '../steps/common.ts';
import { PARAMETER_FILES, PRINTING } from '../steps/flags.ts';
import { requireNoFailures } from '../steps/keys/check.ts';
import { loadParameters } from '../steps/load.ts';
import { Output } from '../steps/save.ts';

export const pkeyparam = opensslCommand({
  flags: { in: PARAMETER_FILES.in, out: PARAMETER_FILES.out, ...PRINTING, check: { help: 'check the parameters' } },
  examples: ['pkeyparam -in parameters.pem -check -text -noout'],

  async run(options, context) {
    const output = new Output(options, context);
    const parameters = await loadParameters(options, undefined, context);

    if (options.check) {
      // The decoder has already matched explicit EC parameters to a named curve, and rejected any that match none.
      if (parameters.type === 'dsa') requireNoFailures(await checkDsaParameters(parameters), 'Parameters are invalid');
      output.addText('Parameters are valid\n');
    }
    if (!options.noout) output.addParameters(parameters);
    if (options.text) output.addText(parametersText(parameters));
    return output.commit();
  },
});
