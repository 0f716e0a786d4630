import { usageError } from '../../base/errors.ts';
import { enforceGeneratedBits } from '../../base/limits.ts';
import { parseCount } from '../../base/values.ts';
import { decodeDhParameters, encodeDhParameters } from '../../codecs/der/dh.ts';
import { generateDhParameters } from '../../generate/dh.ts';
import { generateDsaParameters } from '../../generate/dsa.ts';
import { checkDhParameters } from '../../keys/checks/dh.ts';
import { dhText, type DhParameters } from '../../keys/dh.ts';
import { indented } from '../../x509/text/layout.ts';
import type { Context, Flags, Options } from '../command.ts';
import { opensslCommand, RANDOM_STATE } from '../steps/common.ts';
import { compatOf } from '../steps/compat.ts';
import { PEM_OR_DER, PEM_OR_DER_FILES, PRINTING, VERBOSE } from '../steps/flags.ts';
import { requireNoFailures } from '../steps/keys/check.ts';
import { withProgress } from '../steps/keys/generation.ts';
import { firstOfKinds, loader, loadParameters } from '../steps/load.ts';
import { Output } from '../steps/save.ts';

const DEFAULT_BITS = 2048;
/** With -dsaparam, OpenSSL 3.0 generates a q of this size, regardless of the size of p. */
const SUBGROUP_BITS = 224;

const FLAGS = {
  ...PEM_OR_DER_FILES,
  ...PRINTING,
  check: { help: 'check that p is a safe prime, or that g has the prime order q' },
  dsaparam: { help: 'read or generate DSA parameters, and write them as X9.42 parameters' },
  2: { group: 'generator', help: `generate with g = 2 (the default), at ${DEFAULT_BITS} bits if no size is given` },
  3: { group: 'generator', help: 'generate with g = 3' },
  5: { group: 'generator', help: 'generate with g = 5' },
  ...VERBOSE,
  ...RANDOM_STATE,
} as const satisfies Flags;

type DhOptions = Options<typeof FLAGS>;

const generatorOf = (options: DhOptions): 2 | 3 | 5 | undefined => ([2, 3, 5] as const).find((g) => options[g]);

async function generate(bits: number, options: DhOptions, context: Context): Promise<DhParameters> {
  enforceGeneratedBits('DH', bits);
  if (options.in !== undefined) context.warn('warning: -in is ignored when parameters are generated');
  return withProgress('DH parameters', bits, options, context, async (listener) =>
    options.dsaparam
      ? generateDsaParameters({ bits, qBits: SUBGROUP_BITS }, listener)
      : generateDhParameters(bits, generatorOf(options) ?? 2, compatOf(context).statesDhPrivateLength, listener),
  );
}

const loadDhParameters = loader(
  { what: 'DH parameters', read: firstOfKinds('dh'), hints: { 'wrong-type': 'for DSA parameters, add -dsaparam' } },
  ([{ der }]) => decodeDhParameters(der),
);

/** DSA parameters have the p, q and g of X9.42 parameters. */
function load(options: DhOptions, context: Context): Promise<DhParameters> {
  return options.dsaparam ? loadParameters(options, 'dsa', context) : loadDhParameters(options, context);
}

export const dhparam = opensslCommand({
  operands: { '[numbits]': 'the size of the prime p in bits; if omitted, parameters are read from the input' },
  flags: FLAGS,
  refused: { 'it follows OpenSSL 3.0, which dropped this flag': ['C'] },
  examples: ['dhparam -out dh.pem 2048', 'dhparam -in dh.pem -check -text -noout'],

  async run(options, context, [numbits]) {
    const hasGenerator = generatorOf(options) !== undefined;
    if (hasGenerator && options.dsaparam)
      throw usageError('DSA parameters come with their own generator', 'leave out -2, -3 and -5');
    const bits = parseCount(numbits, 'numbits') ?? (hasGenerator ? DEFAULT_BITS : undefined);
    const output = new Output(options, context, PEM_OR_DER).requireWritable();
    const parameters = bits === undefined ? await load(options, context) : await generate(bits, options, context);

    if (options.text) output.addText(indented(dhText(parameters), 4));
    if (options.check) {
      requireNoFailures(await checkDhParameters(parameters), 'DH parameters not ok');
      context.notify('DH parameters appear to be ok.');
    }
    const { label, bytes } = encodeDhParameters(parameters);
    if (!options.noout) output.addItem('dh', label, bytes);
    return output.commit();
  },
});
